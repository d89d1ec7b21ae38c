"""Leaf removal: delete a vertex of degree 1 with its neighbour, until none is left. O(n + m)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

import mmbench

Ints = NDArray[np.int32]


@dataclass(frozen=True)
class Remainder:
    """What leaf removal leaves. Neither field depends on the order of removal."""

    core: NDArray[np.intp]
    """The vertices that still have neighbours."""
    pairs: int
    """How many leaves went. Each adds one to a maximum matching and to a minimum cover."""


def remove_leaves(graph: mmbench.Graph) -> Remainder:
    degrees = graph.degrees
    pairs = _peel(graph.indptr, graph.indices, degrees)
    return Remainder(np.flatnonzero(degrees > 0), pairs)


@mmbench.kernel
def _peel(indptr: Ints, indices: Ints, degrees: Ints) -> int:
    """Lower `degrees` in place. A vertex that is gone or isolated ends at 0 or less."""
    leaves = np.empty(len(degrees), np.int32)  # degrees only fall, so each vertex enters once
    top = pairs = 0
    for v in range(len(degrees)):
        if degrees[v] == 1:
            leaves[top] = v
            top += 1
    while top:
        top -= 1
        leaf = leaves[top]
        if degrees[leaf] != 1:
            continue
        slot = indptr[leaf]
        while degrees[indices[slot]] <= 0:
            slot += 1
        hub = indices[slot]
        degrees[hub] = 0
        pairs += 1
        for w in indices[indptr[hub] : indptr[hub + 1]]:
            degrees[w] -= 1
            if degrees[w] == 1:
                leaves[top] = w
                top += 1
    return pairs
