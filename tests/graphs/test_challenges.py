from collections import Counter
from itertools import islice

import networkx
import pytest

import mmbench
from mmbench_graphs import challenges
from mmbench_solvers.blossom import blossom
from mmbench_solvers.chain import chain
from mmbench_solvers.greedy import greedy
from oracles import brute_force_size


def size(graph, solver):
    return mmbench.verify(graph, solver(graph)).size


def test_degenerate_graphs():
    graphs = list(challenges.degenerate(0))
    assert graphs[0].n == 0
    assert any(graph.n and not graph.m for graph in graphs)
    assert any(graph.m and graph.edges.min() > 256 for graph in graphs)


def test_small_holds_the_whole_atlas_smallest_first():
    graphs = list(challenges.small(0))
    shapes = [(graph.n, graph.m) for graph in graphs[:1253]]
    assert shapes == sorted(shapes)
    atlas = Counter(tuple(sorted(d for _, d in g.degree)) for g in networkx.graph_atlas_g())
    ours = Counter(tuple(sorted(graph.degrees.tolist())) for graph in graphs[:1253])
    assert ours == atlas
    assert len({graph.hash for graph in graphs}) > 5 * atlas.total()


@pytest.mark.parametrize("seed", range(10))
def test_a_small_graph_breaks_the_chain_algorithm(seed):
    assert any(size(graph, chain) < brute_force_size(graph) for graph in challenges.small(seed))


def test_a_long_path_needs_an_augmentation_through_every_vertex():
    path = next(graph for graph in challenges.long_paths(0) if graph.n == 2500)
    free = mmbench.verify(path, greedy(path)).mate < 0
    assert path.degrees[free].tolist() == [1, 1]
    assert (path.m, size(path, blossom)) == (2499, 1250)


@pytest.mark.parametrize("challenge", challenges.CHALLENGES[2:], ids=lambda c: c.name)
def test_challenges_follow_the_seed(challenge):
    first, again, other = ([g.hash for g in islice(challenge.graphs(s), 90)] for s in (1, 1, 2))
    assert first == again != other


def test_only_the_last_challenge_is_endless():
    *finite, last = challenges.CHALLENGES
    assert all(next(islice(c.graphs(0), 20_000, None), None) is None for c in finite)
    orders = [graph.n for graph in islice(last.graphs(0), 2000)]
    assert (len(orders), min(orders)) == (2000, 8)
    assert 280 < max(orders) <= 300
