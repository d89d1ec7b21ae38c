"""Our exact solver, and the default referee."""

import math

import numpy as np

import mmbench
from mmbench_solvers.arrays import Ids, Ints, adjacency
from mmbench_solvers.edmonds import maximise
from mmbench_solvers.karp_sipser import karp_sipser

MOST_STRANDED = 3
DENSE_FROM = 0.6
"""From a mean degree of this times ln n, augmenting paths are too short to need a careful start."""


def blossom(graph: mmbench.Graph) -> mmbench.Matching:
    """Return a maximum matching, with a Tutte-Berge set that proves it.

    Leaf removal settles all but the core. Karp-Sipser guesses match nearly all of that, and
    Edmonds' search finishes it. Without the hubs, every vertex outside the core stands alone,
    so the hubs extend the core's Tutte-Berge set to the whole graph. Where a greedy sweep is
    start enough, the search begins from that instead.
    """
    indptr, indices = adjacency(graph)
    mate = np.full(graph.n, -1, np.int32)
    is_dense = 2 * graph.m >= DENSE_FROM * graph.n * math.log(graph.n + 1)
    if _sweep(indptr, indices, mate, graph.n if is_dense else MOST_STRANDED):
        everywhere = np.ones(graph.n, np.bool_)
        return mmbench.Matching(mate, tutte_berge=maximise(indptr, indices, mate, everywhere))
    mate, hubs, in_core = karp_sipser(graph)
    odd_vertices = maximise(indptr, indices, mate, in_core)
    return mmbench.Matching(mate, tutte_berge=np.concatenate((hubs, odd_vertices)))


@mmbench.kernel
def _sweep(indptr: Ids, indices: Ids, mate: Ints, most_stranded: int) -> bool:
    """Match greedily from the last vertex down, unless that strands too many vertices.

    Grids, bands and other graphs that are numbered along their structure need no better start.
    On other sparse ones it soon strands a few vertices, and gives up having cost next to nothing.
    """
    stranded = 0
    for step in range(len(mate)):
        u = np.uint32(len(mate) - 1 - step)
        if mate[u] >= 0:
            continue
        first, i = indptr[u], indptr[u + 1]
        while i > first:
            i = np.uint32(i - 1)
            v = indices[i]
            if mate[v] < 0:
                mate[u], mate[v] = v, u
                break
        else:
            stranded += 1
            if stranded > most_stranded:
                return False
    return True


SOLVER = mmbench.Solver(
    "blossom",
    blossom,
    exact=True,
    libraries=("numba",),
    description="Leaf removal, a Karp-Sipser start, then Edmonds' search; proves its answer",
)
