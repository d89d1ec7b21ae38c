import itertools
import math
import random
from collections import Counter

import igraph
import networkx
import numpy as np
import pytest
from scipy import stats

from mmbench_graphs.configuration import configuration, describe_power_law, power_law
from mmbench_graphs.erdos_renyi import bipartite, describe_bipartite, erdos_renyi, gnm
from mmbench_graphs.igraph_models import barabasi_albert, regular
from mmbench_graphs.spatial import describe_lattice, geometric, lattice
from oracles import to_networkx

LEVEL = 1e-4


def rng(seed=0):
    return np.random.default_rng(seed)


def assert_independent_edges(graphs, pairs, p):
    """Test the frequency of every possible graph, which covers each edge and all correlations."""
    seen = Counter(tuple(map(tuple, graph.edges.tolist())) for graph in graphs)
    possible = [s for m in range(len(pairs) + 1) for s in itertools.combinations(pairs, m)]
    expected = [seen.total() * p ** len(s) * (1 - p) ** (len(pairs) - len(s)) for s in possible]
    assert stats.chisquare([seen[s] for s in possible], expected).pvalue > LEVEL


@pytest.mark.parametrize(("n", "p"), [(2, 0.3), (2, 0.01), (3, 0.1), (3, 0.85), (4, 0.4)])
def test_erdos_renyi_gives_each_tiny_graph_its_probability(n, p):
    graphs = (erdos_renyi(n=n, c=p * (n - 1), seed=seed) for seed in range(6000))
    assert_independent_edges(graphs, list(itertools.combinations(range(n), 2)), p)


def test_bipartite_gives_each_tiny_graph_its_probability():
    graphs = (bipartite(n=5, c=0.96, seed=seed) for seed in range(6000))
    assert_independent_edges(graphs, list(itertools.product((0, 1), (2, 3, 4))), 0.4)


def test_gnm_is_uniform():
    source = rng()
    seen = Counter(gnm(n=4, m=2, rng=source).hash for _ in range(1500))
    assert len(seen) == math.comb(6, 2)
    assert stats.chisquare(list(seen.values())).pvalue > LEVEL


@pytest.mark.parametrize("n", [0, 1, 2, 7, 50])
def test_empty_and_complete_graphs(n):
    pairs, half = math.comb(n, 2), n // 2
    assert erdos_renyi(n=n, c=0, seed=1).m == bipartite(n=n, c=0, seed=1).m == 0
    assert gnm(n=n, m=0, rng=rng()).m == geometric(n=n, c=0, rng=rng()).m == 0
    assert erdos_renyi(n=n, c=max(n - 1, 0), seed=1).m == gnm(n=n, m=pairs, rng=rng()).m == pairs
    densest = 2 * half * (n - half) / max(n, 1)
    assert bipartite(n=n, c=densest, seed=1).m == half * (n - half)


def test_a_vanishing_probability_does_not_overflow():
    assert erdos_renyi(n=1000, c=1e-310, seed=1).m == 0


def test_degrees_are_poisson_where_pair_numbers_pass_32_bits():
    n = 200_000
    degrees = erdos_renyi(n=n, c=3, seed=1).degrees
    for part in (degrees[: n // 10], degrees[-n // 10 :]):
        shares = np.append(stats.poisson.pmf(range(9), 3), stats.poisson.sf(8, 3))
        assert stats.chisquare(np.bincount(np.minimum(part, 9)), shares * len(part)).pvalue > LEVEL


def test_unequal_sides_keep_the_mean_degree_and_state_no_law():
    graph = bipartite(n=20_000, c=3, left=4000, seed=1)
    assert graph.edges[:, 0].max() < 4000 <= graph.edges[:, 1].min()
    assert graph.m == pytest.approx(30_000, abs=4 * math.sqrt(30_000))
    assert describe_bipartite(n=20_000, c=3, left=4000).degree_law is None


@pytest.mark.parametrize(("n", "d"), [(0, 0), (1, 0), (2, 1), (101, 4), (60, 57), (60, 59)])
def test_regular(n, d):
    assert regular(n=n, d=d, seed=1).degrees.tolist() == [d] * n


def test_igraph_is_left_on_the_random_module_and_that_is_untouched():
    random.seed(5)
    expected = igraph.Graph.Erdos_Renyi(30, m=30).get_edgelist()
    random.seed(5)
    regular(n=50, d=3, seed=1)
    barabasi_albert(n=50, seed=1)
    assert igraph.Graph.Erdos_Renyi(30, m=30).get_edgelist() == expected


def test_barabasi_albert_has_its_known_degree_distribution():
    graph = barabasi_albert(n=30_000, attach=3, seed=1)
    assert graph.m == 3 * 30_000 - 6
    expected = [2 * 3 * 4 / (k * (k + 1) * (k + 2)) for k in range(3, 9)]
    assert np.bincount(graph.degrees)[3:9] / graph.n == pytest.approx(expected, abs=0.01)


def test_configuration_follows_its_weights():
    graph = configuration(n=40_001, degrees={"0": 1, "1": 1, "4": 2}, rng=rng())
    shares = np.bincount(graph.degrees) / graph.n
    assert shares == pytest.approx([0.25, 0.25, 0, 0, 0.5], abs=0.01)


def test_power_law_follows_the_law_that_it_states():
    parameters = {"n": 40_000, "exponent": 2, "min_degree": 2, "max_degree": 4}
    expected = np.array([1 / 4, 1 / 9, 1 / 16]) * 144 / 61
    stated = dict(describe_power_law(**parameters).degree_law.probabilities)
    assert stated == pytest.approx(dict(zip((2, 3, 4), expected, strict=True)))
    graph = power_law(**parameters, rng=rng())
    assert np.bincount(graph.degrees)[2:] / graph.n == pytest.approx(expected, abs=0.01)
    assert describe_power_law(n=400, exponent=2).degree_law.probabilities[-1][0] == 20


def test_geometric_has_mean_degree_c_and_the_clustering_of_discs():
    source = rng()
    small = [2 * geometric(n=10, c=4, rng=source).m / 10 for _ in range(500)]
    assert np.mean(small) == pytest.approx(4, abs=0.15)
    clustering = networkx.transitivity(to_networkx(geometric(n=5000, c=6, rng=source)))
    assert clustering == pytest.approx(1 - 3 * math.sqrt(3) / (4 * math.pi), abs=0.02)


@pytest.mark.parametrize("periodic", [False, True])
@pytest.mark.parametrize("side", [3, 4, 5])
def test_square_lattice_is_a_grid(side, periodic):
    grid = networkx.grid_2d_graph(side, side, periodic=periodic)
    expected = {tuple(sorted(row * side + column for row, column in edge)) for edge in grid.edges}
    graph = lattice(side=side, periodic=periodic, rng=rng())
    assert set(map(tuple, graph.edges.tolist())) == expected
    assert describe_lattice(side=side, periodic=periodic).bipartite == networkx.is_bipartite(grid)


def test_triangular_lattice_has_six_triangles_at_each_vertex():
    graph = to_networkx(lattice(side=5, shape="triangular", periodic=True, rng=rng()))
    assert {degree for _, degree in graph.degree} == set(networkx.triangles(graph).values()) == {6}


@pytest.mark.parametrize("n", [1, 2, 3, 10, 11, 17])
def test_a_lattice_of_any_size_is_the_start_of_the_next_square(n):
    square = lattice(side=math.ceil(math.sqrt(n)), shape="triangular", rng=rng())
    assert lattice(n=n, shape="triangular", rng=rng()).hash == square.subgraph(range(n)).hash


@pytest.mark.parametrize(("dilute", "kept"), [("edges", 0.7), ("vertices", 0.49)])
def test_dilution(dilute, kept):
    graph = lattice(side=200, periodic=True, dilution=0.3, dilute=dilute, rng=rng())
    assert graph.m / (2 * graph.n) == pytest.approx(kept, abs=0.015)
