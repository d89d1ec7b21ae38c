"""Find where an edge list's rows start and which columns hold the ends, from its first lines."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import islice, takewhile

import mmbench
from mmbench_graphs.formats import lines
from mmbench_graphs.formats.lines import Line, shown
from mmbench_graphs.formats.tables import fields, headings

_SAMPLE_LINES = 80
_MOST_COLUMNS = 50
_MISSING = {"", "na", "n/a", "nan", "null", "none", "inf", "-inf", "-", "?"}


@dataclass(frozen=True)
class Row:
    line: Line
    fields: list[str]


@dataclass(frozen=True)
class Layout:
    delimiter: str
    columns: tuple[int, int]
    titles: list[Line]
    header: Row | None
    body: list[Row]
    """The first rows below the header."""
    notes: list[str]
    """What was assumed."""


def find_layout(file: mmbench.GraphFile) -> Layout:
    sample = list(islice(lines.content_lines(file), _SAMPLE_LINES))
    if sample and (hint := re.fullmatch(r'"?sep=([,;|\t])"?', sample[0].text, re.IGNORECASE)):
        delimiter, sample = hint[1], sample[1:]
    else:
        delimiter = fields.detect_delimiter([line.text for line in sample])
    rows = [Row(line, fields.split(line.text, delimiter)) for line in sample]
    rows = [row for row in rows if any(row.fields)]
    wanted = _wanted_columns(file)
    names = [column for column in wanted or () if isinstance(column, str)]
    if names and file.header is False:
        raise file.error("--columns needs numbers, not names, with --no-header")
    start, has_header, notes = _find_start(file, rows, delimiter, names)
    body = rows[start:]
    header = rows[start - 1] if has_header else None
    if header is None and file.header is not False and body:
        header = _commented_header(file, body[0], delimiter, names)
    titles = [row.line for row in rows[: start - has_header]]
    layout = Layout(delimiter, (0, 1), titles, header, body, notes)
    if wanted:
        source, target = (_position(file, column, layout) for column in wanted)
        if source == target:
            raise file.error("--columns names the same column twice")
        if names and _lacks_a_heading(layout):
            notes = _note_columns(layout, (source, target))
        return replace(layout, columns=(source, target), notes=notes)
    _refuse_matrix(file, layout)
    return _with_default_columns(file, layout)


def _wanted_columns(file: mmbench.GraphFile) -> list[int | str] | None:
    if file.columns is None:
        return None
    wanted = fields.split(file.columns, ",")
    if len(wanted) != 2 or not all(wanted) or "0" in wanted:
        raise file.error(
            f"--columns takes two names, or two numbers from 1, not {shown(file.columns)}"
        )
    return [int(each) - 1 if re.fullmatch("[1-9][0-9]{0,8}", each) else each for each in wanted]


def _find_start(
    file: mmbench.GraphFile, rows: list[Row], delimiter: str, names: list[str]
) -> tuple[int, bool, list[str]]:
    """Give the place of the first edge, whether a header stands above it, and notes."""
    top = rows[: lines.MAX_TITLE_LINES + 1]
    first = len(list(takewhile(lambda row: _stands_alone(row, delimiter), top)))
    if first == len(top):
        return 0, False, []
    if file.header is False:
        return first, False, []
    width = Counter(len(row.fields) for row in reversed(rows[first:])).most_common(1)[0][0]
    # Spaces split a title into fields too, but seldom into the table's number of them.
    fits = [bool(delimiter) or len(row.fields) in (width, max(width - 1, 2)) for row in rows]
    doubts: list[str] = []
    for i, row in enumerate(top):
        below = rows[i + 1 :]
        if (names and _has_names(row, names)) or _is_data_frame_header(row, below):
            return i + 1, True, []
        if len(row.fields) > 1 and all(map(fields.is_number, row.fields)):
            if counts_columns(row) and is_unlike(row, below) and not _follows_edges(rows, i):
                return i + 1, True, _note_header(file, row)
            break
        ends = headings.named_ends(row.fields)
        if (
            names
            or not fits[i]
            or not ends
            or (row.fields[0] and _resembles_edge(row, ends, below))
        ):
            continue
        is_sure, is_worded = headings.has_sure_ends(row.fields), headings.has_word_ends(row.fields)
        has_number = any(map(fields.is_number, row.fields))
        below_title = (
            file.header or _is_set_apart(rows, i) or headings.has_source_and_target(row.fields)
        )
        if _follows_edges(rows, i) and not (is_sure and below_title):
            if is_sure and not doubts:
                doubts = [assumed(row, "an edge, like those above", "--header starts below it")]
        elif _stands_above_numbers(row, below) or (is_sure and not has_number):
            return i + 1, True, []
        elif is_sure or (is_worded and not has_number):
            return i + 1, True, _note_header(file, row)
    prose = _count_prose(rows[first:], width, delimiter)
    if not prose and headings.are_roles(rows[first].fields):
        prose = int(not _resembles_edge(rows[first], (0, 1), rows[first + 1 :]))
    start = first + prose
    if prose and fits[start - 1] and len(rows[start - 1].fields) > 1:
        return start, True, _note_header(file, rows[start - 1]) + doubts
    if file.header and not all(map(fields.is_number, rows[start].fields)):
        return start + 1, True, []
    return start, False, doubts  # a first row of numbers is judged later, against all the others


def _stands_alone(row: Row, delimiter: str) -> bool:
    """Whether the row is a title or a count. A number beside an empty cell is half an edge."""
    filled = [field for field in row.fields if field]
    has_cells = bool(delimiter) and delimiter in row.line.text
    return len(filled) == 1 and not (has_cells and fields.is_number(filled[0]))


def assumed(row: Row, what: str, remedy: str) -> str:
    """Say how a doubtful row was read, and what reads it otherwise."""
    return f"took line {row.line.number} ({shown(row.line.text)}) for {what}; {remedy}"


def _note_header(file: mmbench.GraphFile, row: Row) -> list[str]:
    return [] if file.header else [assumed(row, "a header", "--no-header reads it as an edge")]


def _shape(row: Row) -> tuple[bool, ...]:
    return tuple(map(_is_word, row.fields))


def _follows_edges(rows: list[Row], i: int) -> bool:
    """Whether a row above row i has numbers and names just where a row below has them."""
    shapes = {_shape(row) for row in rows[i + 1 :] or rows[:i]}
    return any(len(row.fields) > 1 and _shape(row) in shapes for row in rows[:i])


def _is_set_apart(rows: list[Row], i: int) -> bool:
    """Whether the only gap between the rows is the one above row i."""
    gaps = [j for j in range(1, len(rows)) if rows[j].line.start > rows[j - 1].line.end]
    return gaps == [i]


def _stands_above_numbers(row: Row, below: list[Row]) -> bool:
    """Whether a word, or the blank above an index, heads a column of numbers."""
    return any(
        _is_numeric(below, column)
        for column, field in enumerate(row.fields[:_MOST_COLUMNS])
        if _is_word(field) or (column == 0 and not field)
    )


def is_unlike(row: Row, below: list[Row]) -> bool:
    """Whether it has a word above a column of numbers, or a number above one of words."""
    numbers = [column for column, field in enumerate(row.fields) if fields.is_number(field)]
    words = [column for column, field in enumerate(row.fields) if _is_word(field)]
    return any(_is_numeric(below, column) for column in words[:_MOST_COLUMNS]) or any(
        _is_verbal(below, column) for column in numbers[:_MOST_COLUMNS]
    )


def _is_word(field: str) -> bool:
    return not fields.is_number(field) and field.lower() not in _MISSING


def _cells(rows: list[Row], column: int) -> list[str]:
    return [row.fields[column] for row in rows if column < len(row.fields)]


def _is_numeric(rows: list[Row], column: int) -> bool:
    return sum(map(fields.is_number, _cells(rows, column))) > 0.6 * len(rows)


def _is_verbal(rows: list[Row], column: int) -> bool:
    cells = _cells(rows, column)
    return any(map(_is_word, cells)) and not any(map(fields.is_number, cells))


def counts_columns(row: Row) -> bool:
    """Whether the row is 0, 1 and so on, as pandas heads unnamed columns."""
    return row.fields == [str(column) for column in range(len(row.fields))]


def _is_data_frame_header(row: Row, below: list[Row]) -> bool:
    """pandas numbers unnamed columns from 0, and leaves a blank above its index."""
    numbered = row.fields == ["", *map(str, range(len(row.fields) - 1))]
    return numbered and len(row.fields) > 2 and bool(below) and all(r.fields[0] for r in below)


def _has_names(row: Row, names: list[str]) -> bool:
    return {name.casefold() for name in names} <= {field.casefold() for field in row.fields}


def _resembles_edge(row: Row, ends: tuple[int, int], below: list[Row]) -> bool:
    """Whether names such as v1 and v2, or from and to, are vertices of this file."""
    stems = {headings.stem(row.fields[end]) for end in ends}
    return any(
        headings.stem(other.fields[end]) in stems
        for other in below
        for end in ends
        if end < len(other.fields) and other.fields != row.fields
    )


def _count_prose(rows: list[Row], width: int, delimiter: str) -> int:
    """Count the leading rows that cannot be like the rest: words above a column of numbers."""
    lower = rows[len(rows) // 2 :]
    numeric = [column for column in range(min(width, _MOST_COLUMNS)) if _is_numeric(lower, column)]
    uniform = all(len(row.fields) == width for row in lower)

    def is_prose(row: Row) -> bool:
        cells = [row.fields[column] for column in numeric if column < len(row.fields)]
        if any(map(_is_word, cells)):
            return True
        wordy = not any(map(fields.is_number, row.fields[2:])) and len(row.fields) > width
        return _stands_alone(row, delimiter) or (
            wordy and uniform and not delimiter and not numeric
        )

    count = len(list(takewhile(is_prose, rows)))
    if count == len(rows) or count > lines.MAX_TITLE_LINES:
        return 0
    for i, row in enumerate(rows[:count]):  # a name that comes again is a vertex
        below = [other.fields for other in rows[i + 1 :] if other.fields != row.fields]
        labels = {field for other in below for field in other[:2] if field}
        if len(row.fields) == width and labels.intersection(row.fields[:2]):
            return i
    return count


def _commented_header(
    file: mmbench.GraphFile, first: Row, delimiter: str, names: list[str]
) -> Row | None:
    """Find a header such as `# weight source target` just above the rows."""
    above = file.data[: first.line.start].rstrip()
    line = lines.line_at(file, len(above))
    if not above or not line.text.lstrip().startswith(("#", "%")):
        return None
    row = Row(line, fields.split(line.text.lstrip().lstrip("#% "), delimiter))
    is_header = _has_names(row, names) if names else headings.named_ends(row.fields)
    return row if is_header and len(row.fields) == len(first.fields) else None


def _position(file: mmbench.GraphFile, column: int | str, layout: Layout) -> int:
    if isinstance(column, int):
        return column
    if layout.header:
        names = layout.header.fields
        matches = [i for i, name in enumerate(names) if name == column] or [
            i for i, name in enumerate(names) if name.casefold() == column.casefold()
        ]
        if matches:
            return matches[0] + _has_row_names(layout)
    top = layout.header or (layout.body[0] if layout.body else None)
    where = f" in {shown(top.line.text)}" if top else ""
    message = f"--columns: there is no column named {shown(column)}{where}"
    raise file.error(message, top.line.number if top else None)


def _lacks_a_heading(layout: Layout) -> bool:
    width = len(layout.header.fields) + 1 if layout.header else 0
    return {len(row.fields) for row in layout.body} == {width}


def _has_row_names(layout: Layout) -> bool:
    """R numbers the rows in a first column without a heading, in quotes unless told otherwise."""
    body, names = layout.body, _cells(layout.body, 0)
    if not layout.header or not _lacks_a_heading(layout) or len(set(names)) < len(body):
        return False
    if all(re.match(r'"\d+"', row.line.text) for row in body):
        return True
    if not all(map(str.isdigit, names)) or any(map(fields.FRACTION.fullmatch, _cells(body, 2))):
        return False
    if len(layout.header.fields) > 2 or (_is_verbal(body, 1) and _is_verbal(body, 2)):
        return True
    # Three numbers under two names may as well be two ends and a weight.
    counted = ([str(first + i) for i in range(len(body))] for first in (0, 1))
    return len(body) > 1 and names in counted


def _note_columns(layout: Layout, ends: tuple[int, int]) -> list[str]:
    chosen = f"took columns {ends[0] + 1} and {ends[1] + 1} for the ends of the edges"
    why = ", as the header is one name short" if _lacks_a_heading(layout) else ""
    return [*layout.notes, f"{chosen}{why}; --columns A,B picks others"]


def _with_default_columns(file: mmbench.GraphFile, layout: Layout) -> Layout:
    header, notes = layout.header, layout.notes
    used = sorted({i for row in layout.body for i, field in enumerate(row.fields) if field})
    ends = headings.named_ends(header.fields) if header else None
    is_evident = ends is not None and (ends == (0, 1) or not layout.titles)
    if header:
        source, target = ends or headings.likely_ends(header.fields)
        for name in header.fields[source : source + 1] + header.fields[target : target + 1]:
            if headings.is_never_an_end(name):
                message = f"the column {shown(name)} is no end of an edge; --columns A,B picks them"
                raise file.error(message, header.line.number)
        shift = _has_row_names(layout)
        ends, is_evident = (
            (source + shift, target + shift),
            is_evident and not _lacks_a_heading(layout),
        )
    else:
        ends = (used[0], used[1]) if len(used) > 1 else (0, 1)
    if len(used) > 2 and not is_evident:
        notes = _note_columns(layout, ends)
    return replace(layout, columns=ends, notes=notes)


def _refuse_matrix(file: mmbench.GraphFile, layout: Layout) -> None:
    """An adjacency matrix would otherwise pass for edges among the vertices 0 and 1."""
    rows = [row.fields for row in ([layout.header] if layout.header else []) + layout.body]
    shift = _has_row_names(layout)
    body = [row.fields[shift:] for row in layout.body]
    names = layout.header.fields if layout.header else []
    is_series = len(set(map(headings.stem, names))) == 1 and len(names) > 2  # R's V1, V2, V3
    if len(body) < 3 or (headings.named_ends(names) and not is_series):
        return
    side = len(body[0])
    square = side == len(body) or side >= len(body) > _SAMPLE_LINES - lines.MAX_TITLE_LINES
    binary = all(re.fullmatch(r"[01](\.0*(e\+00)?)?", cell) for row in body for cell in row[:2])
    hollow = all(
        re.fullmatch(r"0(\.0*(e\+00)?)?", "".join(row[i : i + 1])) for i, row in enumerate(body)
    )
    labelled = len(rows[0]) > 3 and rows[0][1:4] == [row[0] for row in rows[1:4]]
    if (square and (binary or hollow)) or (labelled and not fields.is_number(rows[0][0])):
        raise file.error(
            "this looks like an adjacency matrix, not a list of edges; save it as Matrix Market, "
            "or pass --columns 1,2 if it is a list",
            layout.body[0].line.number,
        )
