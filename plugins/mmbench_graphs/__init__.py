"""Ensembles, hard families and graph files."""

import mmbench
from mmbench_graphs import erdos_renyi, formats


@mmbench.hookimpl
def mmbench_generators() -> list[mmbench.Generator]:
    return [*erdos_renyi.GENERATORS]


@mmbench.hookimpl
def mmbench_formats() -> list[mmbench.GraphFormat]:
    return formats.FORMATS
