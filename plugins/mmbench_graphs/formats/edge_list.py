"""Edge lists: a row per edge."""

from typing import BinaryIO

import mmbench
from mmbench_graphs.formats.printing import write_rows


def write(graph: mmbench.Graph, stream: BinaryIO) -> list[str]:
    write_rows(stream, "{} {}\n", graph.edges, first_id=0)
    isolated = int((graph.degrees == 0).sum())
    return (
        [f"an edge list cannot keep isolated vertices: {isolated:,} left out"] if isolated else []
    )


FORMATS = [
    mmbench.GraphFormat("edgelist", write=write, extensions=(".edges", ".txt"), fallback=True)
]
