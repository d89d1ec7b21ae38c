"""Our exact solver, and the default referee."""

import numpy as np

import mmbench
from mmbench_solvers.arrays import adjacency
from mmbench_solvers.edmonds import maximise
from mmbench_solvers.karp_sipser import karp_sipser


def blossom(graph: mmbench.Graph) -> mmbench.Matching:
    """Return a maximum matching, with a Tutte-Berge set that proves it.

    Leaf removal settles all but the core. Karp-Sipser guesses match nearly all of that, and
    Edmonds' search finishes it. Without the hubs, every vertex outside the core stands alone,
    so the hubs extend the core's Tutte-Berge set to the whole graph.
    """
    mate, hubs, in_core = karp_sipser(graph)
    odd_vertices = maximise(*adjacency(graph), mate, in_core)
    return mmbench.Matching(mate, tutte_berge=np.concatenate((hubs, odd_vertices)))


SOLVER = mmbench.Solver(
    "blossom",
    blossom,
    exact=True,
    libraries=("numba",),
    description="Leaf removal, a Karp-Sipser start, then Edmonds' search; proves its answer",
)
