import random

import networkx
import numpy as np
import pytest

import mmbench
from mmbench_graphs import hard_families as families
from mmbench_solvers.blossom import blossom
from mmbench_solvers.greedy import greedy
from oracles import networkx_size, to_networkx


def build(family, **parameters):
    return family(**parameters, rng=np.random.default_rng(1))


def cases(k):
    """Give each family at size k, with its vertices, edges and maximum."""
    return [
        (families.triangles, {"count": k}, 3 * k, 4 * k - 1, 3 * k // 2),
        (families.triangles, {"count": k, "corners": 3}, 3 * k, 6 * k - 3, 3 * k // 2),
        (families.nested_blossoms, {"depth": k}, 4 * k + 2, 6 * k + 1, 2 * k + 1),
        (families.gabow, {"k": k}, 6 * k, 8 * k**2, 3 * k),
        (
            families.clique_paths,
            {"clique": k, "paths": 3, "length": 4},
            k + 12,
            k * (k - 1) // 2 + 18,
            k // 2 + 6,
        ),
        (families.block_matrix, {"block": k, "filled": 1}, 4 * k, k**2 + 4 * k - 2, 2 * k),
        (families.ladder, {"length": k}, 6 * k + 2, 8 * k - 1, 3 * k + 1),
    ]


@pytest.mark.parametrize("shuffle", [False, True])
@pytest.mark.parametrize("k", [1, 2, 5, 8, 101])
def test_sizes_and_maxima(k, shuffle):
    for family, parameters, n, m, maximum in cases(k):
        graph = build(family, **parameters, shuffle=shuffle)
        found = networkx_size(graph) if k < 10 else mmbench.verify(graph, blossom(graph)).size
        assert (graph.n, graph.m, found) == (n, m, maximum), family.__name__


def test_shuffling_only_renumbers():
    for family, parameters, *_ in cases(3):
        plain, shuffled = (build(family, **parameters, shuffle=flag) for flag in (False, True))
        assert plain.hash != shuffled.hash
        assert networkx.is_isomorphic(to_networkx(plain), to_networkx(shuffled))


def test_nested_blossoms_survive_leaf_removal_and_a_greedy_start():
    graph = build(families.nested_blossoms, depth=20)
    assert graph.degrees.min() >= 2
    bases = np.flatnonzero(mmbench.verify(graph, greedy(graph)).mate < 0)
    assert bases.tolist() == [80, 81]
    assert graph.bipartition() is None
    assert graph.subgraph(range(80)).bipartition() is not None


def random_edge_karp_sipser(graph, seed):
    left, edges = to_networkx(graph), graph.edges.tolist()
    random.Random(seed).shuffle(edges)
    guesses = (edge for edge in edges if left.has_edge(*edge))
    size = 0
    while True:
        leaf_edges = ((v, *left[v]) for v, degree in left.degree if degree == 1)
        edge = next(leaf_edges, None) or next(guesses, None)
        if edge is None:
            return size
        left.remove_nodes_from(edge)
        size += 1


def test_block_matrix_defeats_karp_sipser_unless_it_has_leaves():
    hard = build(families.block_matrix, block=80)
    assert np.mean([random_edge_karp_sipser(hard, seed) for seed in range(10)]) <= 0.8 * 160
    assert random_edge_karp_sipser(build(families.block_matrix, block=80, filled=1), 0) == 160


def test_ladder_is_the_graph_that_stalls_a_forgetful_search():
    expected = [[row, 91 + row + step] for row in range(29) for step in (0, 1)]
    expected += [[29, 120], [29, 181]]
    for row in range(30, 88):
        next_level = 91 + row - row % 2 + 2
        expected += [[row, 91 + row], [row, next_level], [row, next_level + 1]]
    expected += [[88, 179], [89, 180], [90, 91], [90, 121], [90, 122]]
    assert build(families.ladder, length=30).edges.tolist() == expected
