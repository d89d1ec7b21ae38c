"""Expected values from outside the code under test."""

from functools import cache

import networkx


def brute_force_size(graph):
    """Try both fates of the lowest vertex left: unmatched, or matched to each neighbour."""
    edges = graph.edges.tolist()

    @cache
    def best(left):
        if not left:
            return 0
        u = min(left)
        partners = [b for a, b in edges if a == u and b in left]
        return max([best(left - {u}), *(1 + best(left - {u, v}) for v in partners)])

    return best(frozenset(range(graph.n)))


def to_networkx(graph):
    converted = networkx.empty_graph(graph.n)
    converted.add_edges_from(graph.edges.tolist())
    return converted


def networkx_size(graph):
    return len(networkx.max_weight_matching(to_networkx(graph), maxcardinality=True))
