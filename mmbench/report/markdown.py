"""Render a document as Markdown."""

import html
import re
from collections.abc import Iterable

from mmbench.report.document import Block, Bullets, Heading, Paragraph, Picture, Table, Verbatim
from mmbench.text import printable

# An underscore inside a word starts no emphasis, and leaving it keeps names readable as source.
_MARKUP = re.compile(r"[\\`*\[\]|~$#@]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\.")
_LIST_MARKER = re.compile(r"^\s*(\d*)([-+.)=])(?=\s|$|[-=])")


def render_markdown(title: str, blocks: Iterable[Block]) -> str:
    return "\n\n".join([f"# {_text(title)}", *map(_block, blocks)]) + "\n"


def _text(text: str) -> str:
    escaped = _MARKUP.sub(r"\\\g<0>", html.escape(printable(text).strip(), quote=False))
    return _LIST_MARKER.sub(r"\1\\\2", escaped)


def _block(block: Block) -> str:
    match block:
        case Heading(text, level):
            return f"{'#' * level} {_text(text)}"
        case Paragraph(text):
            return _text(text)
        case Bullets(items):
            return "\n".join(f"- {_text(item.text)}" for item in items)
        case Verbatim(text, fold_under):
            fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
            fenced = f"{fence}text\n{printable(text, keep_lines=True).rstrip()}\n{fence}"
            return _folded(fold_under, fenced) if fold_under else fenced
        case Picture(path, caption):
            return f"![{_text(caption.partition('. ')[0])}]({path})\n\n{_text(caption)}"
        case Table() if block.folded:
            return _folded(block.title, _grid(block))
        case Table():
            return f"**{_text(block.title)}**\n\n{_grid(block)}" if block.title else _grid(block)
    raise TypeError(f"a {type(block).__name__} must be saved before it is rendered")


def _folded(summary: str, body: str) -> str:
    return f"<details><summary>{html.escape(printable(summary))}</summary>\n\n{body}\n\n</details>"


def _grid(table: Table) -> str:
    lines = [
        [_text(name) for name in table.header],
        ["--:" if numeric else "---" for numeric in table.numeric],
        *(["<br>".join(map(_text, value.text.split("\n"))) for value in row] for row in table.rows),
    ]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
