"""Edge lists, a row per edge: SNAP, Network Repository, CSV and TSV, with or without a header."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, BinaryIO

from numpy.typing import NDArray

import mmbench
from mmbench_graphs.formats import lines
from mmbench_graphs.formats.printing import write_rows
from mmbench_graphs.formats.tables import fields
from mmbench_graphs.formats.tables.counts import Edges, read_edges
from mmbench_graphs.formats.tables.layout import (
    Layout,
    Row,
    assumed,
    counts_columns,
    find_layout,
    is_unlike,
)
from mmbench_graphs.formats.tables.rows import numbered_rows

# JSON, markup, DOT, UCINET, LEDA and Git LFS pointers all split into columns of "names".
_OTHER_LANGUAGE = re.compile(
    r"""\s*(?:[{\[]\s*(?:$|["{\[])|<[?!]|<(?:html|gexf|svg)\b|(?:strict\s+)?(?:di)?graph\b[^,;]*\{"""
    r"|dl[\s,]+n\s*=|dl\s*$|LEDA\.GRAPH|version https://git-lfs)",
    re.IGNORECASE,
)


def recognise(file: mmbench.GraphFile) -> bool | None:
    """Almost any text splits into columns, so no contents prove this format."""
    first = next(lines.content_lines(file), None)
    return False if first and _OTHER_LANGUAGE.match(first.text[:1000]) else None


def read(file: mmbench.GraphFile) -> Iterator[mmbench.LabelledGraph]:
    layout = find_layout(file)
    if not layout.body and not layout.header and file.data.strip():
        raise file.error("it holds only comments (lines that start with # or %), and no edges")
    edges = read_edges(file, layout)
    notes = [
        *_note_titles(edges.layout),
        *layout.notes,
        *edges.notes,
        *_note_doubtful_first_row(file, edges),
        *_check_widths(file, edges),
        *edges.table.notes,
        *lines.note_open_end(file),
    ]
    pairs = edges.table.pairs
    if edges.vertices is not None:
        pairs = pairs - edges.vertices.start
    yield file.graph(pairs, edges.vertices, weights=edges.table.weighted, notes=notes)


def _note_titles(layout: Layout) -> list[str]:
    """A title as wide as the rows may be one of them."""
    widths = {len(row.fields) for row in layout.body} - {1}
    doubtful = any(
        len(fields.split(line.text, layout.delimiter)) in widths for line in layout.titles
    )
    remedy = "; --no-header reads such rows as edges" if doubtful else ""
    return [note + remedy for note in lines.note_titles(layout.titles)]


def _note_doubtful_first_row(file: mmbench.GraphFile, edges: Edges) -> list[str]:
    """Note a first row that was kept although it may be a header."""
    layout, pairs = edges.layout, edges.table.pairs
    if layout.header or file.header is not None or not layout.body or edges.notes:
        return []
    first, *below = layout.body
    if counts_columns(first):
        doubtful = bool(below) and _is_foreign(first, below, pairs[1:])
    else:
        # Two names that occur nowhere else are an edge or a header, and nothing tells which.
        names = [label for label in pairs[0] if isinstance(label, str)]
        doubtful = len(names) == 2 and not all((pairs[1:] == name).any() for name in names)
    if doubtful or is_unlike(first, below):
        return [assumed(first, "an edge", "--header skips it")]
    return []


def _is_foreign(first: Row, below: list[Row], ends: NDArray[Any]) -> bool:
    """`0 1` is a common first edge, but not above decimals or above ids that start elsewhere."""
    decimals = all("." in "".join(row.fields[: len(first.fields)]) for row in below)
    return decimals or not any((ends == vertex).any() for vertex in range(3))


def _check_widths(file: mmbench.GraphFile, edges: Edges) -> list[str]:
    """Rows of uneven width betray a cut, an adjacency list, or a label that needed quotes."""
    table, layout = edges.table, edges.layout
    if table.narrowest == table.widest:
        return []
    if not file.data.endswith(b"\n") and table.last_width < min(
        len(row.fields) for row in layout.body[:-1] or layout.body
    ):
        last = lines.line_at(file, len(file.data))
        raise lines.unexpected(file, last, "as many fields as in the other rows")
    if file.columns is not None:
        return []
    named = len(layout.header.fields) if layout.header else 0
    if table.widest <= named:
        return []
    allowed = max(named, table.narrowest)
    if not named and table.widest == 3 and table.pairs.dtype != object:
        return ["only some rows have a third field, which was taken for a weight"]
    for number, row in numbered_rows(file, layout):
        if len(row) > allowed and (named or len(row) > 3 or not fields.is_number(row[2])):
            raise _uneven(file, layout, number, len(row), allowed)
    return []


def _uneven(
    file: mmbench.GraphFile, layout: Layout, number: int, width: int, usual: int
) -> mmbench.InputError:
    source, target = (column + 1 for column in layout.columns)
    return file.error(
        f"this row has {width} fields where others have {usual}. Quote labels that hold the "
        f"separator; pass --columns {source},{target} to ignore further fields, or --format metis "
        "for lists of neighbours",
        number,
    )


def write_plain(graph: mmbench.Graph, stream: BinaryIO) -> list[str]:
    write_rows(stream, "{} {}\n", graph.edges, first_id=0)
    return _note_isolated(graph)


def write_csv(graph: mmbench.Graph, stream: BinaryIO) -> list[str]:
    stream.write(b"source,target\n")
    write_rows(stream, "{},{}\n", graph.edges, first_id=0)
    return _note_isolated(graph)


def write_tsv(graph: mmbench.Graph, stream: BinaryIO) -> list[str]:
    stream.write(b"source\ttarget\n")
    write_rows(stream, "{}\t{}\n", graph.edges, first_id=0)
    return _note_isolated(graph)


def _note_isolated(graph: mmbench.Graph) -> list[str]:
    isolated = int((graph.degrees == 0).sum())
    note = f"an edge list cannot keep isolated vertices, so {isolated:,} are left out; .mtx can"
    return [note] if isolated else []


FORMATS = [
    mmbench.GraphFormat(
        "edgelist",
        read,
        write=write_plain,
        recognise=recognise,
        extensions=(".edges", ".edgelist", ".el", ".txt"),
        aliases=("edge-list", "edges", "el", "txt", "snap", "ncol", "network-repository"),
        fallback=True,
        description="An edge per row, with any delimiter; written as 'u v' from 0",
    ),
    mmbench.GraphFormat(
        "csv",
        read,
        write=write_csv,
        recognise=recognise,
        extensions=(".csv",),
        description="An edge list; written with commas and a header",
    ),
    mmbench.GraphFormat(
        "tsv",
        read,
        write=write_tsv,
        recognise=recognise,
        extensions=(".tsv",),
        description="An edge list; written with tabs and a header",
    ),
]
