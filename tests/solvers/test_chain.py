import json

import pytest

import mmbench
from harness import ROOT
from oracles import generated

KNOWN = json.loads((ROOT / "tests/fixtures/small_graphs.json").read_text())


def complete_chain(graph, mate, order):
    """The appendix's steps, with each chain kept as a list of its vertices."""
    chains = [[v] for v in range(graph.n) if v not in mate]  # (1)
    labelled = set()
    while chains:  # (2), and (4) by taking the chain off the list
        chain = chains.pop(0 if order == "oldest" else -1)
        a = chain[-1]
        neighbours = graph.indices[graph.indptr[a] : graph.indptr[a + 1]].tolist()
        for b in [v for v in neighbours if v not in labelled and v != mate.get(a)]:  # (3)
            if b in chain:
                continue
            labelled.add(b)
            if b not in mate:
                return [*chain, b]  # (3a)
            chains.append([*chain, b, mate[b]])  # (3b)
    return None


def step_by_step(graph, start, order):
    mate = dict(start) | {v: u for u, v in start}
    while chain := complete_chain(graph, mate, order):
        for u, v in zip(chain[::2], chain[1::2], strict=True):
            mate[u], mate[v] = v, u
    return sorted((u, v) for u, v in mate.items() if u < v)


@pytest.mark.parametrize("order", ["oldest", "newest"])
@pytest.mark.parametrize("start", ["empty", "greedy", "karp-sipser"])
def test_it_gives_the_very_matching_of_the_appendix(start, order):
    for seed in range(300):
        graph = generated("erdos-renyi", seed, n=8 + seed % 50, c=2 + seed % 4)
        first = [] if start == "empty" else mmbench.solve(graph, start).pairs
        solution = mmbench.solve(graph, "chain", start=start, order=order)
        assert solution.pairs == step_by_step(graph, first, order), seed


@pytest.mark.parametrize(("order", "size"), [("oldest", 2), ("newest", 3)])
def test_it_stops_short_on_the_known_counterexamples(order, size):
    known = KNOWN[f"chain-{order}"]
    graph = mmbench.Graph.from_edges(known["n"], known["edges"])
    solution = mmbench.solve(graph, "chain", order=order)
    assert (solution.status, solution.size, solution.optimum) == ("suboptimal", size, size + 1)
