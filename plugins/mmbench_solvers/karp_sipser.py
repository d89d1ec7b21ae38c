"""Karp and Sipser's heuristic: match a leaf if there is one, else guess an edge. O(n + m).

Matching a leaf never spoils a maximum, so everything before the first guess is exact. What is
left at that point is the core.
"""

from typing import NamedTuple

import numpy as np

import mmbench
from mmbench_solvers.arrays import Ids, Ints, Mask, Vertex, adjacency
from mmbench_solvers.prefetching import prefetch

# Each vertex keeps its live degree beside the XOR of its live neighbours. For a leaf, that XOR
# is its one neighbour, found without reading its adjacency list. A removed vertex has a degree
# of 0 or less, so that lowering it again is harmless and needs no test.
DEGREE, NEIGHBOURS = 0, 1
MATCHED = -1  # the degree that the core's matched vertices start from; a stranded one stays at 0

# Below these many vertices the arrays stay in cache, and prefetching only costs time.
PREFETCH_LEAVES_FROM = 200_000
PREFETCH_CORE_FROM = 50_000
GROUP = 24
MOST_STRANDED = 64


class Reduction(NamedTuple):
    """A matching, and what leaf removal learned on the way to it."""

    mate: Ints
    hubs: Ints
    """The neighbours to which leaves were matched before any guess. Every maximum covers them."""
    in_core: Mask


def remove_leaves(graph: mmbench.Graph) -> Reduction:
    """Match leaves until none is left, and stop at the core."""
    return _reduce(graph, guess=False)


def karp_sipser(graph: mmbench.Graph) -> Reduction:
    """Match leaves, and guess at a vertex of low degree whenever none is left."""
    return _reduce(graph, guess=True)


def _reduce(graph: mmbench.Graph, *, guess: bool) -> Reduction:
    n = graph.n
    indptr, indices = adjacency(graph)
    live = np.empty((n, 2), np.int32)
    mate = np.empty(n, np.int32)
    leaves = np.empty(n + 1, np.uint32)
    count = _start(graph.edges.view(np.uint32), indptr, live, leaves, mate)
    hubs = np.empty(n // 2, np.int32)
    hubs = hubs[: _match_leaves(indptr, indices, live, leaves, count, mate, hubs)]
    in_core = _alive(live)
    if guess:
        _match_core(indptr, indices, live, leaves, mate)
    return Reduction(mate, hubs, in_core)


@mmbench.kernel
def _start(edges: Ids, indptr: Ids, live: Ints, leaves: Ids, mate: Ints) -> int:
    """Fill in `live`, clear `mate` and queue the leaves. Returns how many there are."""
    # Here and below a vertex is always written to its queue, but kept only if it belongs there:
    # a branch would often be mispredicted.
    count = 0
    for v in range(len(mate)):
        degree = indptr[v + 1] - indptr[v]
        live[v, DEGREE], live[v, NEIGHBOURS], mate[v] = degree, 0, -1
        leaves[count] = v
        count += degree == 1
    for i in range(len(edges)):
        u, v = edges[i, 0], edges[i, 1]
        live[u, NEIGHBOURS] ^= v
        live[v, NEIGHBOURS] ^= u
    return count


@mmbench.kernel
def _alive(live: Ints) -> Mask:
    alive = np.empty(len(live), np.bool_)
    for v in range(len(live)):
        alive[v] = live[v, DEGREE] > 0
    return alive


@mmbench.kernel
def _match_leaves(
    indptr: Ids, indices: Ids, live: Ints, leaves: Ids, tail: int, mate: Ints, hubs: Ints
) -> int:
    """Match the queued leaves and those that this uncovers. Lists and counts their partners."""
    matched = head = 0
    prefetching = len(mate) >= PREFETCH_LEAVES_FROM
    while head < tail:
        if prefetching and head + 32 < tail:
            # Four loads that depend on each other, each started well before the next needs it.
            prefetch(live, 2 * leaves[head + 32])
            prefetch(mate, leaves[head + 32])
            _prefetch_vertex(indptr, live, mate, _sole_neighbour(live, leaves[head + 24]))
            prefetch(indices, indptr[_sole_neighbour(live, leaves[head + 16])])
            _prefetch_neighbours(indptr, indices, live, _sole_neighbour(live, leaves[head + 8]))
        leaf = leaves[head]
        head += 1
        if live[leaf, DEGREE] != 1:
            continue
        hub = np.uint32(live[leaf, NEIGHBOURS])
        mate[leaf], mate[hub] = hub, leaf
        hubs[matched] = hub
        matched += 1
        live[leaf, DEGREE] = live[hub, DEGREE] = 0
        for i in range(indptr[hub], indptr[hub + 1]):
            w = indices[i]
            live[w, DEGREE] -= 1
            live[w, NEIGHBOURS] ^= hub
            leaves[tail] = w
            tail += live[w, DEGREE] == 1
    return matched


@mmbench.kernel
def _match_core(indptr: Ids, indices: Ids, live: Ints, leaves: Ids, mate: Ints) -> None:
    """Match the core: a leaf if any, else the newest vertex of degree 2, else the lowest id.

    In a large graph each match waits on a chain of cache misses, so a group of vertices is
    picked at once and their misses overlap. That guesses while leaves are still waiting, which
    is harmless unless they lie close together. Stranded vertices show that, and end it.
    """
    n = len(mate)
    nearly_leaves = np.empty(n + 1, np.uint32)
    group, partners = np.empty(GROUP, np.uint32), np.empty(GROUP, np.uint32)
    head = tail = top = cursor = 0
    patience = MOST_STRANDED if n >= PREFETCH_CORE_FROM else 0
    while True:
        width = GROUP if patience > 0 else 1
        size = 0
        while size < width:
            if head < tail:
                u = leaves[head]
                head += 1
                patience -= live[u, DEGREE] == 0
            elif top > 0:
                top -= 1
                u = nearly_leaves[top]
                if live[u, DEGREE] != 2:
                    continue
            elif cursor < n:
                u = np.uint32(cursor)
                cursor += 1
            else:
                break
            group[size] = u
            size += live[u, DEGREE] > 0
        if size == 0:
            return
        if size > 1:
            _prefetch_group(indptr, indices, live, mate, group, partners, size)

        for member in range(size):
            u = group[member]
            degree = live[u, DEGREE]
            if degree <= 0:
                continue
            v = np.uint32(live[u, NEIGHBOURS])
            if degree > 1:
                v = _lowest_degree_neighbour(indptr, indices, live, u)
            mate[u], mate[v] = v, u
            live[u, DEGREE] = live[v, DEGREE] = MATCHED
            for side in range(1 + (degree > 1)):  # a leaf has no other neighbour to tell
                removed = u if side else v
                for i in range(indptr[removed], indptr[removed + 1]):
                    w = indices[i]
                    remaining = live[w, DEGREE] - 1
                    live[w, DEGREE] = remaining
                    live[w, NEIGHBOURS] ^= removed
                    leaves[tail] = nearly_leaves[top] = w
                    tail += remaining == 1
                    top += remaining == 2


@mmbench.kernel
def _prefetch_group(
    indptr: Ids, indices: Ids, live: Ints, mate: Ints, group: Ids, partners: Ids, size: int
) -> None:
    """Start loading all that matching the group will touch, one link of the chain per pass."""
    for i in range(size):
        _prefetch_vertex(indptr, live, mate, group[i])
    for i in range(size):
        if live[group[i], DEGREE] > 1:
            prefetch(indices, indptr[group[i]])
    for i in range(size):
        if live[group[i], DEGREE] > 1:
            _prefetch_neighbours(indptr, indices, live, group[i])
    for i in range(size):
        partners[i] = live[group[i], NEIGHBOURS]
        if live[group[i], DEGREE] > 1:
            partners[i] = _lowest_degree_neighbour(indptr, indices, live, group[i])
        _prefetch_vertex(indptr, live, mate, partners[i])
    for i in range(size):
        prefetch(indices, indptr[partners[i]])
        prefetch(indices, indptr[partners[i] + 1] - 1)
    for i in range(size):
        _prefetch_neighbours(indptr, indices, live, partners[i])


@mmbench.kernel
def _sole_neighbour(live: Ints, leaf: int) -> np.uint32:
    """Give a queued leaf's neighbour. If it has lost it since, give some valid vertex."""
    return np.uint32(min(live[leaf, NEIGHBOURS], len(live) - 1))


@mmbench.kernel
def _prefetch_vertex(indptr: Ids, live: Ints, mate: Ints, v: Vertex) -> None:
    prefetch(indptr, v)
    prefetch(live, 2 * v)
    prefetch(mate, v)


@mmbench.kernel
def _prefetch_neighbours(indptr: Ids, indices: Ids, live: Ints, v: Vertex) -> None:
    for i in range(indptr[v], min(indptr[v + 1], indptr[v] + 16)):
        prefetch(live, 2 * indices[i])


@mmbench.kernel
def _lowest_degree_neighbour(indptr: Ids, indices: Ids, live: Ints, u: int) -> np.uint32:
    best = np.uint64(2**64 - 1)
    for i in range(indptr[u], indptr[u + 1]):
        w = indices[i]
        # Less one and unsigned, a removed vertex's degree is huge, so it is never the lowest.
        rank = np.uint64(np.uint32(live[w, DEGREE] - 1))
        best = min(best, rank << np.uint64(32) | np.uint64(w))
    return np.uint32(best)


def solve(graph: mmbench.Graph) -> Ints:
    return karp_sipser(graph).mate


SOLVER = mmbench.Solver(
    "karp-sipser", solve, description="Baseline: leaves first, else a vertex of low degree"
)
