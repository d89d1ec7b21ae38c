"""The flat arrays that the compiled solvers work on."""

import numpy as np
from numpy.typing import NDArray

import mmbench

Ints = NDArray[np.int32]
Ids = NDArray[np.uint32]
"""Vertex ids and offsets. Unsigned, they spare Numba its test for negative indices."""
Vertex = int | np.uint32
Mask = NDArray[np.bool_]


def adjacency(graph: mmbench.Graph) -> tuple[Ids, Ids]:
    """Return the graph's `indptr` and `indices`, viewed as unsigned."""
    return graph.indptr.view(np.uint32), graph.indices.view(np.uint32)
