"""The counts with which some edge lists start: `n m` as a first row, or SNAP's comment."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
from numpy.typing import NDArray

import mmbench
from mmbench_graphs.formats import lines
from mmbench_graphs.formats.tables.layout import Layout, assumed
from mmbench_graphs.formats.tables.rows import Table, numbered_rows, read_table

_SNAP_COUNTS = re.compile(rb"(?im)^#[ \t]*Nodes:[ \t,;]*(\d{1,18})[ \t,;]+Edges:[ \t,;]*(\d{1,18})")


@dataclass(frozen=True)
class Edges:
    """The rows that are edges, and the vertices if the file declares them."""

    layout: Layout
    table: Table
    vertices: range | None
    notes: list[str]


def read_edges(file: mmbench.GraphFile, layout: Layout) -> Edges:
    """Read the rows, and decide whether numbers at the top are counts."""
    table = read_table(file, layout)
    _check_snap_counts(file, layout, table)
    plain = Edges(layout, table, None, [])
    if layout.header or not layout.body or file.header is False:
        return plain
    if table.pairs.dtype != object and (declared := _counts_on_own_lines(file, plain)):
        return declared
    if table.pairs.dtype != object and len(layout.body[0].fields) == 2:
        return _counts_in_first_row(file, plain)
    if file.header:
        return _without_first_row(file, layout)
    return replace(plain, notes=_note_matrix_sizes(plain))


def _note_matrix_sizes(plain: Edges) -> list[str]:
    """`rows columns entries` gets this far only if the number of rows differs from it."""
    first, pairs = plain.layout.body[0], plain.table.pairs
    sizes = first.line.numbers() or []
    if pairs.dtype == object or len(sizes) != 3 or not 1 < len(pairs) - 1 <= 2 * sizes[2]:
        return []
    if (pairs[1:] > pairs[0]).any():
        return []
    return [assumed(first, "an edge, though it may be a matrix's sizes", "--header skips it")]


def _without_first_row(file: mmbench.GraphFile, layout: Layout) -> Edges:
    layout = replace(layout, body=layout.body[1:])
    return Edges(layout, read_table(file, layout), None, [])


def _counts_in_first_row(file: mmbench.GraphFile, plain: Edges) -> Edges:
    body, rest = plain.layout.body, plain.table.pairs[1:]
    n, m = (int(count) for count in plain.table.pairs[0])
    vertices = _vertices(n, rest)
    stands_out = len(body) > 2 and all(len(row.fields) > 2 for row in body[1:])
    is_doubled = vertices is not None and 2 * m == len(rest) and _is_symmetric(rest)
    counts_rows = (m == len(rest) or is_doubled) and m <= n * n and n > 1
    if file.header and vertices is None and not counts_rows:
        return _without_first_row(file, plain.layout)  # names such as pandas's 0,1
    if file.header or (vertices and (stands_out or (counts_rows and m > 0))):
        lines.require_size(file, body[0].line.number, n, m)
        edges = _without_first_row(file, plain.layout)
        if vertices is None:
            raise _beyond(file, edges, n)
        if len(rest) < m:
            raise lines.truncated(file, len(rest), m, "edges")
        note = assumed(
            body[0], "the numbers of vertices and edges", "--no-header reads it as an edge"
        )
        return replace(edges, vertices=vertices, notes=[] if file.header else [note])
    # An edge seldom starts with a bound on all other ids. Repeats may double the rows.
    if (len(rest) > 1 and counts_rows) or (vertices and m > 1 and 0 < len(rest) <= 2 * m):
        what = "an edge, since as numbers of vertices and edges it does not fit the rows"
        return replace(plain, notes=[assumed(body[0], what, "--header reads it as those")])
    return plain


def _is_symmetric(pairs: NDArray[np.int64]) -> bool:
    """Whether each edge is listed in both directions."""
    forward, backward = (each[np.lexsort(each.T)] for each in (pairs, pairs[:, ::-1]))
    return np.array_equal(forward, backward)


def _counts_on_own_lines(file: mmbench.GraphFile, plain: Edges) -> Edges | None:
    """Read n alone on a line above the rows, or n and then m."""
    titles, pairs = plain.layout.titles, plain.table.pairs
    alone = [(line, found[0]) for line in titles if len(found := line.numbers() or []) == 1]
    if not alone or len(alone) > 2:
        return None
    line, n = alone[0]
    vertices = _vertices(n, pairs)
    if vertices is None:
        return None
    lines.require_size(file, line.number, n)
    if len(alone) == 2 and len(pairs) < alone[1][1]:
        raise lines.truncated(file, len(pairs), alone[1][1], "edges")
    counts = [line for line, _ in alone]
    layout = replace(plain.layout, titles=[line for line in titles if line not in counts])
    note = f"took line {line.number} for the number of vertices; --no-header skips it"
    return Edges(layout, plain.table, vertices, [note])


def _vertices(n: int, pairs: NDArray[np.int64]) -> range | None:
    """Give the n ids from 1, or else from 0, if they hold all the pairs."""
    low, high = (int(pairs.min()), int(pairs.max())) if len(pairs) else (1, 0)
    first = min(low, 1)
    return range(first, first + n) if first >= 0 and high < first + n else None


def _beyond(file: mmbench.GraphFile, edges: Edges, n: int) -> mmbench.InputError:
    pairs = edges.table.pairs
    first = int(not (pairs == 0).any())
    row, column = np.argwhere((pairs < first) | (pairs >= first + n))[0]
    number, _ = next(islice(numbered_rows(file, edges.layout), row, None))
    return file.error(f"id {pairs[row, column]} is beyond the {n:,} vertices declared", number)


def _check_snap_counts(file: mmbench.GraphFile, layout: Layout, table: Table) -> None:
    top = layout.body[0].line.start if layout.body else len(file.data)
    counts = _SNAP_COUNTS.search(file.data, 0, top)
    if counts and len(table.pairs) < int(counts[2]):
        line = lines.line_at(file, counts.start()).number
        raise lines.truncated(file, len(table.pairs), int(counts[2]), f"edges (line {line})")
