"""Read an edge list's rows: compiled while the ids are plain numbers, otherwise as text."""

from __future__ import annotations

import csv
import io
import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice, takewhile
from typing import Any

import numpy as np
from numpy.typing import NDArray

import mmbench
from mmbench_graphs.formats import lines
from mmbench_graphs.formats.lines import Line, shown
from mmbench_graphs.formats.scanning import Dialect, Rows, scan_pairs
from mmbench_graphs.formats.tables import fields
from mmbench_graphs.formats.tables.layout import Layout

_TAG = re.compile(r"\s*+[#%]\w")
_CELL_ERROR = re.compile(r"#(?:N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!)")
_MISSING = {"NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "None", "\\N"}


@dataclass(frozen=True)
class Table:
    pairs: NDArray[Any]
    """Labels: int64 if all are numbers that fit, else objects."""
    narrowest: int
    widest: int
    last_width: int
    weighted: int
    notes: list[str] = field(default_factory=list)


def read_table(file: mmbench.GraphFile, layout: Layout) -> Table:
    if not layout.body:
        return Table(np.empty((0, 2), np.int64), 0, 0, 0, 0)
    _refuse_hidden_rows(file)
    rows = _scan(file, layout, layout.delimiter)
    if rows.stop < len(file.data) and layout.delimiter == "\t":
        # A row typed with spaces among the tabs is safe to read if all come out equally wide.
        spaced = _scan(file, layout, fields.WHITESPACE)
        if spaced.narrowest == spaced.widest == len(layout.body[0].fields):
            rows = spaced
    if rows.stop < len(file.data):
        return _read_as_text(file, layout)
    return Table(rows.pairs, rows.narrowest, rows.widest, rows.last_width, rows.weighted)


def _refuse_hidden_rows(file: mmbench.GraphFile) -> None:
    """A row that starts with a spreadsheet's error value would pass for a comment."""
    if b"#" in file.data:
        for match in re.finditer(_CELL_ERROR.pattern.encode(), file.data):
            if match.start() == 0 or file.data.startswith(b"\n", match.start() - 1):
                line = lines.line_at(file, match.start())
                raise file.error(_cell_error(match[0].decode()), line.number)


def _cell_error(value: str) -> str:
    return f"{value} is a spreadsheet's error value, not a label"


def _scan(file: mmbench.GraphFile, layout: Layout, delimiter: str) -> Rows:
    remarks = b"#%" if delimiter else b"#%{"
    dialect = Dialect(b" \t", delimiter.encode(), remarks=remarks, ids_are_labels=True)
    return scan_pairs(file.data, layout.body[0].line.start, dialect, layout.columns)


def numbered_rows(
    file: mmbench.GraphFile, layout: Layout, comments: list[Line] | None = None
) -> Iterator[tuple[int, list[str]]]:
    """Yield each row's line number and fields. Collects in `comments` those that may be rows."""
    first = layout.body[0].line
    number = row_start = first.number - 1
    within_row = False  # a quoted field may run over several lines

    def texts() -> Iterator[str]:
        nonlocal number, row_start, within_row
        for text in io.StringIO(file.data[first.start :].decode()):
            number += 1
            if not within_row and text.lstrip().startswith(("#", "%")):
                if comments is not None and _TAG.match(text):
                    comments.append(Line(number, 0, 0, text))
                continue
            if not within_row:
                row_start, within_row = number, True
            yield text
        if within_row:
            raise ValueError("a quote is not closed; is the file truncated?")

    if layout.delimiter:
        reader = csv.reader(texts(), delimiter=layout.delimiter, skipinitialspace=True)
        rows = map(fields.trimmed, reader)
    else:
        rows = map(_spaced_fields, texts())
    try:
        for row in rows:
            within_row = False
            if number > row_start and any("\n" in "".join(row[i : i + 1]) for i in layout.columns):
                raise ValueError("a label runs over several lines; is a quote missing?")
            if row:
                yield row_start, row
    except (csv.Error, ValueError) as error:
        raise file.error(str(error), row_start) from None


def _spaced_fields(text: str) -> list[str]:
    row = fields.split(text, fields.WHITESPACE)
    if '"' in text and any(each.startswith('"') and each.count('"') == 1 for each in row):
        raise ValueError("a quote is not closed")
    return row if text.strip(" \t\n,;") else []


def _read_as_text(file: mmbench.GraphFile, layout: Layout) -> Table:
    source, target = layout.columns
    needed = max(source, target) + 1
    heading = layout.header.fields if layout.header else None
    position: dict[str, int] = {}
    first_lines: list[int] = []
    ends, widths = array("q"), array("q")
    top = layout.body[0].line.number
    above = takewhile(lambda line: line.number < top, lines.content_lines(file, ""))
    comments = [line for line in above if _TAG.match(line.text)]
    if layout.header:
        comments = [line for line in comments if line.number > layout.header.line.number]
    notes = []
    for number, row in numbered_rows(file, layout, comments):
        if len(row) < needed or not row[source] or not row[target]:
            raise _missing_end(file, layout, number)
        if row == heading:
            notes = [f"skipped the header where it is repeated, as in line {number}"]
            continue
        for spelling in (row[source], row[target]):
            if spelling not in position:
                position[spelling] = len(position)
                first_lines.append(number)
            ends.append(position[spelling])
        widths.append(len(row))
    labels, doubts = _labels(file, dict(zip(position, first_lines, strict=True)))
    notes += doubts + _note_comments(comments, layout)
    return Table(
        labels[np.array(ends, np.int64)].reshape(-1, 2),
        min(widths, default=0),
        max(widths, default=0),
        widths[-1] if widths else 0,
        sum(width > 2 for width in widths),
        notes,
    )


def _missing_end(file: mmbench.GraphFile, layout: Layout, number: int) -> mmbench.InputError:
    line = lines.line_at(file, sum(map(len, islice(io.BytesIO(file.data), number - 1))))
    source, target = (column + 1 for column in layout.columns)
    return lines.unexpected(file, line, f"an edge with its ends in columns {source} and {target}")


def _labels(file: mmbench.GraphFile, first_line: dict[str, int]) -> tuple[NDArray[Any], list[str]]:
    """Read each distinct spelling as a label, and note what may be no vertex at all."""
    labels: list[int | str] = []
    for spelling, number in first_line.items():
        if _CELL_ERROR.fullmatch(spelling):
            raise file.error(_cell_error(spelling), number)
        try:
            labels.append(fields.label(spelling))
        except ValueError as error:
            raise file.error(str(error), number) from None
    names = [label for label in labels if isinstance(label, str)]
    if not names:
        fits = all(isinstance(label, int) and abs(label) < 2**63 for label in labels)
        return np.array(labels, np.int64 if fits else object), []
    doubt = None
    if fractions := [name for name in names if fields.FRACTION.fullmatch(name)]:
        # Beside 1.5 or 1.234, the label 1.0 or 1.000 need not be the vertex 1.
        labels = [
            label if str(label) == spelling else spelling
            for label, spelling in zip(labels, first_line, strict=True)
        ]
        doubt = fractions[0], "ids take no separators, and --columns A,B steers clear of weights"
    elif missing := [name for name in names if name in _MISSING]:
        doubt = missing[0], "remove the row if it stands for a missing value"
    elif len(names) < len(labels) / 2:
        doubt = names[0], "most other labels are numbers"
    notes = [
        f"took {shown(name)} in line {first_line[name]} for the name of a vertex; {advice}"
        for name, advice in ([doubt] if doubt else [])
    ]
    return np.array(labels, object), notes


def _note_comments(comments: list[Line], layout: Layout) -> list[str]:
    """A label such as #python makes its row look like a comment."""
    width = len(layout.body[0].fields)
    doubtful = [
        each for each in comments if len(fields.split(each.text, layout.delimiter)) == width
    ]
    if not doubtful:
        return []
    more = f" and {len(doubtful) - 1:,} more" if len(doubtful) > 1 else ""
    first = f"line {doubtful[0].number} ({shown(doubtful[0].text)})"
    return [f"skipped {first}{more} as a comment; quote a label that starts with # or %"]
