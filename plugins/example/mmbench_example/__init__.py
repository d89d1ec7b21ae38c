"""Matching in random trees: a solver, a generator and a predictor."""

from typing import Annotated

import numpy as np
from annotated_types import Ge

import mmbench


def match_leaves(graph: mmbench.Graph) -> mmbench.Matching:
    """Match each leaf to its neighbour, which is exact on a forest."""
    neighbours: list[set[int]] = [set() for _ in range(graph.n)]
    for u, v in graph.edges.tolist():
        neighbours[u].add(v)
        neighbours[v].add(u)
    leaves = [v for v in range(graph.n) if len(neighbours[v]) == 1]
    pairs = []
    while leaves:
        leaf = leaves.pop()
        if neighbours[leaf]:
            [hub] = neighbours[leaf]
            pairs.append((leaf, hub))
            for v in neighbours[hub]:
                neighbours[v].remove(hub)
                if len(neighbours[v]) == 1:
                    leaves.append(v)
            neighbours[hub] = set()
    if any(neighbours):
        raise mmbench.Declined("the leaves ran out before the edges did")
    # Without the hubs no edge is left, so they prove that the matching is maximum.
    return mmbench.Matching(pairs, tutte_berge=[hub for _, hub in pairs])


def recursive_tree(*, n: Annotated[int, Ge(1)], rng: np.random.Generator) -> mmbench.Graph:
    """Each vertex after the first joins one earlier vertex, chosen uniformly."""
    children = np.arange(1, n)
    return mmbench.Graph.from_edges(n, np.column_stack((children, rng.integers(children))))


def recursive_tree_theory(*, n: Annotated[int, Ge(1)]) -> dict[str, mmbench.Prediction]:
    """Match from the leaves up, and a share 1 - 1/(1 - ln t) of the vertices born at time t
    take a child. Each of those is one edge, and t is uniform between 0 and 1."""
    births = (np.arange(100_000) + 0.5) / 100_000
    fraction = float(np.mean(1 - 1 / (1 - np.log(births))))
    return {"matching_fraction": mmbench.Prediction(fraction, allowance=1 / n)}


@mmbench.hookimpl
def mmbench_solvers() -> list[mmbench.Solver]:
    return [mmbench.Solver("leaves", match_leaves, exact=True, description="Exact on forests")]


@mmbench.hookimpl
def mmbench_generators() -> list[mmbench.Generator]:
    return [mmbench.Generator("recursive-tree", recursive_tree, libraries=("numpy",))]


@mmbench.hookimpl
def mmbench_predictors() -> list[mmbench.Predictor]:
    return [mmbench.Predictor("recursive-tree-theory", recursive_tree_theory)]
