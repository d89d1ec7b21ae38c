"""Accept other libraries' graphs, without importing a library that the caller does not use."""

import sys
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from mmbench.errors import InputError
from mmbench.graph import Graph


def as_graph(given: Any) -> tuple[Graph, Sequence[Hashable] | None]:
    """Convert to a Graph, with each vertex's own label if that is not just its number."""
    if isinstance(given, Graph):
        return given, None
    if _is_instance(given, "networkx", "Graph"):
        number = {node: index for index, node in enumerate(given)}
        edges = [(number[u], number[v]) for u, v in given.edges()]
        return Graph.from_edges(len(number), edges), list(number)
    if _is_instance(given, "igraph", "Graph"):
        return Graph.from_edges(given.vcount(), given.get_edgelist()), None
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(given):
        return _from_matrix(given)
    raise InputError(
        f"cannot take a {type(given).__name__} as a graph; give an mmbench.Graph, "
        "a NetworkX or igraph graph, or a SciPy sparse matrix"
    )


def _is_instance(given: object, module: str, name: str) -> bool:
    return module in sys.modules and isinstance(given, getattr(sys.modules[module], name))


def _from_matrix(matrix: Any) -> tuple[Graph, Sequence[Hashable] | None]:
    """Read it as a file would be read: square is symmetrised, rectangular is bipartite."""
    if matrix.ndim != 2:
        raise InputError(f"a sparse array of {matrix.ndim} dimensions is no graph")
    entries = matrix.tocoo()
    rows, columns = matrix.shape
    if rows == columns:
        return Graph.from_edges(rows, np.column_stack((entries.row, entries.col))), None
    edges = np.column_stack((entries.row, entries.col.astype(np.int64) + rows))
    return Graph.from_edges(rows + columns, edges), [*range(rows), *range(columns)]
