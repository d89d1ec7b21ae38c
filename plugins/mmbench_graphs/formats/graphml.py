"""GraphML. No entity is expanded or fetched, and nested graphs are part of the outer one."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import BinaryIO, NoReturn
from xml.parsers import expat

import numpy as np

import mmbench
from mmbench_graphs.formats.declarations import MAX_NESTING, Declarations
from mmbench_graphs.formats.printing import write_rows

_ROOT = re.compile(rb"<(?:\w{1,40}:)?graphml[\s>/]")
_NAMESPACE = "http://graphml.graphdrawing.org/xmlns"


def recognise(file: mmbench.GraphFile) -> bool | None:
    if not re.match(rb"\s*+<", file.data):
        return False if re.match(rb"\s*+\d", file.data) else None
    return True if _ROOT.search(file.data) else None


def read(file: mmbench.GraphFile) -> Iterator[mmbench.LabelledGraph]:
    yield from _Reader(file).parse()


class _Reader:
    def __init__(self, file: mmbench.GraphFile) -> None:
        self._file = file
        # The text is UTF-8 by now, whatever its declaration says.
        self._parser = expat.ParserCreate("utf-8")
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.EntityDeclHandler = self._refuse_entity
        # XML allows no space above its declaration, but pasted files have some.
        self._text = file.data.lstrip()
        self._lines_above = file.data.count(b"\n", 0, len(file.data) - len(self._text))
        self._open: list[str] = []
        self._undirected_by_default: list[bool] = []
        self._weight_keys: set[str | None] = set()
        self._graph = Declarations(file)
        self._undirected: list[bool] = []
        self._finished: list[mmbench.LabelledGraph] = []

    def parse(self) -> list[mmbench.LabelledGraph]:
        try:
            self._parser.Parse(self._text, True)
        except expat.ExpatError as error:
            message = f"the XML is truncated or malformed: {expat.ErrorString(error.code)}"
            raise self._file.error(message, error.lineno + self._lines_above) from None
        return self._finished

    @property
    def _line(self) -> int:
        return self._parser.CurrentLineNumber + self._lines_above

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if len(self._open) == MAX_NESTING:
            self._refuse(f"elements are nested beyond the limit of {MAX_NESTING}")
        name = tag.rpartition(":")[2]
        match self._open[-1] if self._open else None, name:
            case None, "graphml":
                pass
            case None, _:
                self._refuse(f"expected <graphml>, not <{tag[:50]}>")
            case "graphml" | "node" | "edge", "graph":
                self._undirected_by_default.append(attributes.get("edgedefault") != "directed")
            case "graph", "node":
                self._graph.add_vertex(attributes.get("id"), self._line)
            case "graph", "edge":
                self._graph.add_edge(attributes.get("source"), attributes.get("target"), self._line)
                directed = attributes.get("directed")
                default = self._undirected_by_default[-1]
                self._undirected.append(default if directed is None else directed in ("false", "0"))
            case ("graph", "hyperedge") | ("graph" | "node", "locator"):
                self._refuse(f"a <{name}> cannot be read as part of a graph")
            case "graphml" | "node" | "edge", "node" | "edge":
                self._refuse(f"this <{name}> stands outside a <graph>")
            case "graphml", "key" if attributes.get("attr.name", "").lower() == "weight":
                self._weight_keys.add(attributes.get("id"))
            case "edge", "data" if attributes.get("key") in self._weight_keys:
                self._graph.weights += 1
                name = ""
            case _:
                name = ""  # nothing inside it is structure
        self._open.append(name)

    def _end(self, tag: str) -> None:
        if self._open.pop() == "graph":
            self._undirected_by_default.pop()
            if not self._undirected_by_default:
                self._finished.append(self._graph.graph(self._undirected))
                self._graph, self._undirected = Declarations(self._file), []

    def _refuse_entity(self, *declaration: object) -> None:
        self._refuse("XML entities are not expanded; remove the <!ENTITY> declarations")

    def _refuse(self, message: str) -> NoReturn:
        raise self._file.error(message, self._line)


def write(graph: mmbench.Graph, stream: BinaryIO) -> None:
    stream.write(b'<?xml version="1.0" encoding="UTF-8"?>\n')
    stream.write(f'<graphml xmlns="{_NAMESPACE}">\n<graph edgedefault="undirected">\n'.encode())
    write_rows(stream, '<node id="{}"/>\n', np.arange(graph.n, dtype=np.int32), first_id=0)
    write_rows(stream, '<edge source="{}" target="{}"/>\n', graph.edges, first_id=0)
    stream.write(b"</graph>\n</graphml>\n")


FORMAT = mmbench.GraphFormat(
    "graphml",
    read,
    write=write,
    recognise=recognise,
    extensions=(".graphml",),
    description="GraphML",
)
