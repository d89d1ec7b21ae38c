"""Print a document's lists and tables on a terminal."""

import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from mmbench.report.document import Block, Bullets, Heading, Paragraph, Table, Value, Verbatim
from mmbench.text import printable

if TYPE_CHECKING:
    from mmbench.analysis.summary import Summary

_STYLES = {"": "", "good": "green", "bad": "red", "unsure": "yellow"}


def print_summary(summary: "Summary") -> None:
    from mmbench.report.claims_section import verdict_of
    from mmbench.report.findings import findings

    blocks: list[Block] = [Heading("Findings"), Bullets(findings(summary))]
    if summary.claims:
        rows: list[list[Value | str]] = [
            [Value(str(number), number), verdict_of(outcome), outcome.claim.text]
            for number, outcome in enumerate(summary.claims, 1)
        ]
        blocks += [Heading("Claims"), Table("", ["", "", ""], rows)]
    for label, found in summary.counterexamples.items():
        blocks += [Heading(f"A counterexample for {label}"), Verbatim(str(found))]
    print_blocks(blocks)


def print_blocks(blocks: Iterable[Block]) -> None:
    # Piped output is for grep and logs, where a wrapped line is a nuisance.
    console = Console(width=None if sys.stdout.isatty() else 2000, highlight=False)
    for block in blocks:
        match block:
            case Heading(text):
                console.print(Text(f"\n{printable(text)}", "bold"), soft_wrap=True)
            case Paragraph(text) | Verbatim(text):
                console.print(Text(printable(text, keep_lines=True)), soft_wrap=True)
            case Bullets(items):
                grid = Grid.grid(padding=(0, 1))
                for item in items:
                    grid.add_row(Text("•", _STYLES[item.tone]), Text(printable(item.text)))
                _print_trimmed(console, grid)
            case Table() if block.all_rows:
                _print_trimmed(console, _grid(block))


def _grid(table: Table) -> Grid:
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, show_header=any(table.header))
    for name, numeric in zip(table.header, table.numeric, strict=True):
        grid.add_column(_text(Value(name)), justify="right" if numeric else "left", overflow="fold")
    for row in table.rows:
        grid.add_row(*map(_text, row))
    return grid


def _text(value: Value) -> Text:
    return Text(printable(value.text, keep_lines=True), _STYLES[value.tone])


def _print_trimmed(console: Console, grid: Grid) -> None:
    with console.capture() as captured:
        console.print(grid)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))
