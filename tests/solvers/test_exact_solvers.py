import json

import networkx
import pytest
from hypothesis import given, settings

import mmbench
from harness import ROOT
from oracles import brute_force_size, generated, networkx_size, shuffled, small_graphs, varied_graph

KNOWN = json.loads((ROOT / "tests/fixtures/small_graphs.json").read_text())
EXACT = {
    "blossom": ("blossom", {}),
    "scip": ("ortools", {"backend": "scip"}),
    "cp-sat": ("ortools", {"backend": "cp-sat"}),
    "networkx": ("networkx", {}),
    "rustworkx": ("rustworkx", {}),
    "lemon": ("lemon", {}),
}


def size_from(label, graph):
    name, options = EXACT[label]
    solution = mmbench.solve(graph, name, **options)
    if solution.status == "skipped":
        pytest.skip(solution.message)
    assert solution.status == "optimal", solution
    return solution.size


@pytest.mark.parametrize("label", EXACT)
def test_graphs_that_have_broken_other_codes(label):
    for known in KNOWN.values():
        graph = mmbench.Graph.from_edges(known["n"], known["edges"])
        assert size_from(label, graph) == known["size"]


@pytest.mark.parametrize("label", EXACT)
@settings(max_examples=60)
@given(graph=small_graphs())
def test_small_graphs_against_brute_force(label, graph):
    assert size_from(label, graph) == brute_force_size(graph)


@pytest.mark.parametrize("label", [k for k in EXACT if k != "networkx"])
def test_larger_graphs_against_networkx(label):
    for seed, c in enumerate([1, 2, 2.72, 3, 4, 6]):
        graph = generated("erdos-renyi", seed, n=80 + seed, c=c)
        assert size_from(label, graph) == networkx_size(graph)


def test_blossom_proves_its_answers_on_varied_graphs():
    for seed in range(2000):
        graph = varied_graph(seed)
        solution = mmbench.solve(graph)
        assert solution.status == "optimal", (seed, solution)
        if graph.n < 40:
            assert solution.size == networkx_size(graph), seed


def test_blossom_against_lemon(lemon):
    for seed in range(400):
        graph = varied_graph(seed)
        assert mmbench.solve(graph).size == lemon.solve(graph)[0], seed


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("erdos-renyi", {"n": 250_001, "c": 2}),
        ("erdos-renyi", {"n": 200_000, "c": 9}),
        ("erdos-renyi", {"n": 60_000, "c": 3}),
        ("geometric", {"n": 60_001, "c": 6}),
        ("lattice", {"n": 60_000, "dilution": 0.1}),
    ],
)
def test_blossom_on_graphs_large_enough_to_prefetch(lemon, name, parameters):
    graph = shuffled(generated(name, **parameters), 1)
    assert size_from("blossom", graph) == lemon.solve(graph)[0]


def test_blossom_needs_no_recursion():
    assert mmbench.solve(shuffled(generated("nested-blossoms", depth=50_000), 1)).size == 100_001


@pytest.mark.parametrize("name", ["igraph", "scipy", "chain"])
def test_exact_on_bipartite_graphs(name):
    for seed in range(30):
        graph = shuffled(generated("bipartite", seed, n=60, c=3), seed)
        assert mmbench.solve(graph, name).size == networkx_size(graph)


def test_igraph_rounds_the_double_cover_on_other_graphs():
    solutions = [
        mmbench.solve(generated("erdos-renyi", s, n=100, c=4), "igraph") for s in range(60)
    ]
    assert {solution.status for solution in solutions} == {"optimal", "suboptimal"}
    # Each odd cycle has at least three vertices, and costs at most half an edge.
    assert all(solution.size >= solution.optimum - 100 / 6 for solution in solutions)


def test_scipy_declines_an_odd_cycle():
    solution = mmbench.solve(networkx.cycle_graph(5), "scipy")
    assert (solution.status, solution.optimum) == ("skipped", 2)
    assert "bipartite" in solution.message


@pytest.mark.parametrize("backend", ["scip", "cp-sat"])
def test_an_unproved_answer_at_the_limit_is_no_optimum(backend):
    from mmbench_solvers.ortools_solver import prepare

    search = prepare(generated("erdos-renyi", n=3000, c=6), backend=backend, time_limit=0.01)
    with pytest.raises(TimeoutError):
        search()


@pytest.mark.parametrize("name", ["greedy", "karp-sipser"])
@given(graph=small_graphs())
def test_baselines_are_maximal(name, graph):
    matched = {vertex for pair in mmbench.solve(graph, name).pairs for vertex in pair}
    assert all(u in matched or v in matched for u, v in graph.edges.tolist())


def test_karp_sipser_is_exact_on_trees():
    for seed in range(20):
        tree = networkx.random_labeled_tree(50, seed=seed)
        assert mmbench.solve(tree, "karp-sipser").size == len(networkx.max_weight_matching(tree))
