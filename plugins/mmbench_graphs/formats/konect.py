"""KONECT: `% sym`, `% asym` or `% bip`, perhaps `% edges sources targets`, then edges from 1."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import BinaryIO

import mmbench
from mmbench_graphs.formats import lines
from mmbench_graphs.formats.printing import write_rows
from mmbench_graphs.formats.scanning import Dialect

_BANNER = re.compile(r'"?%[\s,;]*+(sym|asym|bip)(?:[\s,;]++[\w-]++)?[\s,;"]*+$', re.IGNORECASE)
_DIALECT = Dialect()


def recognise(file: mmbench.GraphFile) -> bool:
    return lines.find_header(file, _BANNER)[0] is not None


def read(file: mmbench.GraphFile) -> Iterator[mmbench.LabelledGraph]:
    banner, notes = lines.find_header(file, _BANNER)
    kind = re.findall("[a-z]+", banner.text.lower())[0] if banner else "asym"
    start = banner.end if banner else 0
    sizes = _sizes(file, banner) if banner else None
    rows = lines.scan_to_end(file, start, _DIALECT, "an edge such as '1 2'")
    pairs, sources, targets = rows.pairs, None, None
    if sizes:
        m, first, second = sizes
        if kind != "bip":
            first = second = max(first, second)
        lines.require_ids(file, start, _DIALECT, rows, (first, second))
        if len(pairs) < m:
            raise lines.truncated(file, len(pairs), m, "edges")
        pairs, sources = pairs - 1, range(1, first + 1)
        targets = range(1, second + 1) if kind == "bip" else None
    yield replace(file, bipartite=file.bipartite or kind == "bip").graph(
        pairs,
        sources,
        targets=targets,
        undirected=kind == "sym",
        weights=rows.weighted,
        notes=notes + lines.note_open_end(file),
    )


def _sizes(file: mmbench.GraphFile, banner: lines.Line) -> list[int] | None:
    line = next(lines.content_lines(file, "#", banner), None)
    if line is None or not line.text.lstrip().startswith("%"):
        return None
    sizes = replace(line, text=line.text.lstrip("% \t")).numbers()
    if sizes is None or len(sizes) != 3:
        return None
    lines.require_size(file, line.number, max(sizes[1:]), sizes[0])
    return sizes


def write(graph: mmbench.Graph, stream: BinaryIO) -> None:
    stream.write(f"% sym unweighted\n% {graph.m} {graph.n} {graph.n}\n".encode())
    write_rows(stream, "{} {}\n", graph.edges, first_id=1)


FORMAT = mmbench.GraphFormat(
    "konect",
    read,
    write=write,
    recognise=recognise,
    extensions=(".konect",),
    description="KONECT: '% sym', '% asym' or '% bip', then 'u v' from 1",
)
