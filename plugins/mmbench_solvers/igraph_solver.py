"""igraph's push-relabel matching, which handles bipartite graphs only.

On any other graph it matches the bipartite double cover. That is a maximum fractional matching,
and rounding it loses at most half an edge per odd cycle.
"""

from typing import Any, NamedTuple

import numpy as np

import mmbench
from mmbench_solvers.arrays import Ints


class Prepared(NamedTuple):
    bipartite_graph: Any
    sides: list[bool]
    is_double_cover: bool


def prepare(graph: mmbench.Graph) -> Prepared:
    import igraph

    # igraph's own test of the sides is incomplete, so the graph's is used.
    sides = graph.bipartition()
    if sides is not None:
        return Prepared(igraph.Graph(graph.n, graph.edges.tolist()), sides.tolist(), False)
    arcs = np.concatenate((graph.edges, graph.edges[:, ::-1]))
    arcs[:, 1] += graph.n
    cover = igraph.Graph(2 * graph.n, arcs.tolist())
    return Prepared(cover, [False] * graph.n + [True] * graph.n, True)


def solve(prepared: Prepared) -> Ints:
    matching = prepared.bipartite_graph.maximum_bipartite_matching(prepared.sides)
    mate = np.array(matching.matching, np.int32)
    if not prepared.is_double_cover:
        return mate
    n = len(mate) // 2
    return _round(np.maximum(mate[:n] - n, -1), mate[n:])


@mmbench.kernel
def _round(successor: Ints, predecessor: Ints) -> Ints:
    """Take alternate edges along the paths, then the cycles, that the cover's matching forms."""
    n = len(successor)
    mate = np.full(n, -1, np.int32)
    seen = np.zeros(n, np.bool_)
    for cycles in (False, True):
        for start in range(n):
            u = start if cycles or predecessor[start] < 0 else -1
            while u >= 0 and not seen[u]:
                seen[u] = True
                v = successor[u]
                if v < 0 or seen[v]:
                    break
                seen[v] = True
                mate[u], mate[v] = v, u
                u = successor[v]
    return mate


SOLVER = mmbench.Solver(
    "igraph",
    solve,
    exact="bipartite",
    prepare=prepare,
    libraries=("igraph",),
    description="igraph's bipartite matching; on other graphs, the rounded double cover",
)
