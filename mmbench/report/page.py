"""Render a document as one HTML file that needs no network."""

from base64 import b64encode
from collections.abc import Iterable
from hashlib import sha256

from jinja2 import Environment, PackageLoader, StrictUndefined

from mmbench.report.document import Block
from mmbench.text import printable


def render_page(title: str, blocks: Iterable[Block]) -> str:
    loader = PackageLoader("mmbench.report")
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.filters |= {
        "plain": lambda text: printable(text, keep_lines=True),
        "base64": lambda data: b64encode(data).decode(),
    }
    script, style = (loader.get_source(environment, name)[0] for name in ("sort.js", "report.css"))
    return environment.get_template("report.html").render(
        title=title,
        blocks=[(type(block).__name__, block) for block in blocks],
        script=script,
        script_digest=sha256(script.encode()).digest(),
        style=style,
    )
