"""What a file-format plugin offers and returns."""

from dataclasses import dataclass

from mmbench.plugin.components import Component


@dataclass(frozen=True)
class GraphFormat(Component):
    kind = "format"
