"""Karp and Sipser's heuristic: match a leaf if there is one, else guess an edge. O(n + m).

Matching a leaf never spoils a maximum, so everything before the first guess is exact. What is
left at that point is the core.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

import mmbench
from mmbench_solvers.arrays import Ids, Ints, Mask, adjacency

# Each vertex keeps its live degree beside the XOR of its live neighbours. For a leaf, that XOR
# is its one neighbour, found without reading its adjacency list. A removed vertex has a degree
# of 0 or less, so that lowering it again is harmless and needs no test.
DEGREE, NEIGHBOURS = 0, 1

# Below this many vertices the arrays stay in cache, and prefetching only costs time.
PREFETCH_FROM = 50_000


class Reduction(NamedTuple):
    """A matching, and what leaf removal learned on the way to it."""

    mate: Ints
    hubs: Ints
    """The neighbours to which leaves were matched before any guess. Every maximum covers them."""
    in_core: Mask


def remove_leaves(graph: mmbench.Graph) -> Reduction:
    """Match leaves until none is left, and stop at the core."""
    return Reduction(*_reduce(graph.edges.view(np.uint32), *adjacency(graph), False))


def karp_sipser(graph: mmbench.Graph) -> Reduction:
    """Match leaves, and guess at a vertex of low degree whenever none is left."""
    return Reduction(*_reduce(graph.edges.view(np.uint32), *adjacency(graph), True))


@mmbench.kernel
def _reduce(edges: Ids, indptr: Ids, indices: Ids, guess: bool) -> tuple[Ints, Ints, Mask]:
    n = len(indptr) - 1
    live = np.zeros((n, 2), np.int32)
    for i in range(len(edges)):
        u, v = edges[i, 0], edges[i, 1]
        live[u, NEIGHBOURS] ^= v
        live[v, NEIGHBOURS] ^= u
    # Here and below a vertex is always written to its queue, but kept only if it belongs there:
    # a branch would often be mispredicted.
    leaves = np.empty(n + 1, np.uint32)
    count = 0
    for v in range(n):
        live[v, DEGREE] = indptr[v + 1] - indptr[v]
        leaves[count] = v
        count += live[v, DEGREE] == 1

    mate = np.full(n, -1, np.int32)
    hubs = _match_leaves(indptr, indices, live, leaves, count, mate)
    in_core = np.empty(n, np.bool_)
    for v in range(n):
        in_core[v] = live[v, DEGREE] > 0
    if guess:
        _match_core(indptr, indices, live, leaves, mate)
    return mate, hubs, in_core


@mmbench.kernel
def _match_leaves(
    indptr: Ids, indices: Ids, live: Ints, leaves: Ids, tail: int, mate: Ints
) -> Ints:
    """Match the queued leaves and those that this uncovers. Returns their partners."""
    hubs = np.empty(len(mate) // 2, np.int32)
    matched = head = 0
    prefetching = len(mate) >= PREFETCH_FROM
    while head < tail:
        if prefetching and head + 24 < tail:
            # Three loads that depend on each other, each started well before the next needs it.
            _prefetch(live, 2 * leaves[head + 24])
            hub = np.uint32(live[leaves[head + 16], NEIGHBOURS])
            _prefetch(indptr, hub)
            _prefetch(mate, hub)
            hub = np.uint32(min(live[leaves[head + 8], NEIGHBOURS], len(mate)))
            _prefetch(indices, indptr[hub])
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
    return hubs[:matched]


@mmbench.kernel
def _match_core(indptr: Ids, indices: Ids, live: Ints, leaves: Ids, mate: Ints) -> None:
    """Match the core: a leaf if any, else the newest vertex of degree 2, else the lowest id."""
    n = len(mate)
    nearly_leaves = np.empty(n + 1, np.uint32)
    head = tail = top = cursor = 0
    while True:
        if head < tail:
            u = leaves[head]
            head += 1
        elif top > 0:
            top -= 1
            u = nearly_leaves[top]
        else:
            while cursor < n and live[cursor, DEGREE] <= 0:
                cursor += 1
            if cursor == n:
                return
            u = np.uint32(cursor)
        degree = live[u, DEGREE]
        if degree <= 0:
            continue
        v = np.uint32(live[u, NEIGHBOURS])
        if degree > 1:
            v = _lowest_degree_neighbour(indptr, indices, live, u)
        mate[u], mate[v] = v, u
        live[u, DEGREE] = live[v, DEGREE] = 0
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
def _lowest_degree_neighbour(indptr: Ids, indices: Ids, live: Ints, u: int) -> np.uint32:
    best = np.uint64(2**64 - 1)
    for i in range(indptr[u], indptr[u + 1]):
        w = indices[i]
        # Less one and unsigned, a removed vertex's degree is huge, so it is never the lowest.
        rank = np.uint64(np.uint32(live[w, DEGREE] - 1))
        best = min(best, rank << np.uint64(32) | np.uint64(w))
    return np.uint32(best)


@intrinsic  # type: ignore[untyped-decorator]
def _prefetch(_typing_context: Any, array: Any, index: Any) -> Any:
    """Start loading element `index` of a contiguous array. Any index is safe."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        offset = context.cast(builder, arguments[1], signature.args[1], types.intp)
        pointer, flag = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [pointer, flag, flag, flag])
        function = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
        address = builder.bitcast(builder.gep(data, [offset]), pointer)
        builder.call(function, [address, flag(0), flag(3), flag(1)])  # read, keep, data

    return types.void(array, index), emit


def solve(graph: mmbench.Graph) -> Ints:
    return karp_sipser(graph).mate


SOLVER = mmbench.Solver(
    "karp-sipser", solve, description="Baseline: leaves first, else a vertex of low degree"
)
