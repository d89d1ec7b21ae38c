"""The greedy baseline: a maximal matching, so at least half of the maximum. O(n + m)."""

import numpy as np

import mmbench
from mmbench_solvers.arrays import Ids, Ints, adjacency


def greedy(graph: mmbench.Graph) -> Ints:
    """Match each vertex in turn to its lowest unmatched neighbour. Returns the mate array."""
    return _greedy(*adjacency(graph))


@mmbench.kernel
def _greedy(indptr: Ids, indices: Ids) -> Ints:
    mate = np.full(len(indptr) - 1, -1, np.int32)
    for u in range(len(mate)):
        if mate[u] >= 0:
            continue
        for i in range(indptr[u], indptr[u + 1]):
            v = indices[i]
            if mate[v] < 0:
                mate[u], mate[v] = v, u
                break
    return mate


SOLVER = mmbench.Solver("greedy", greedy, description="Baseline: the first free neighbour wins")
