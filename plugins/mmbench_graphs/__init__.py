"""Ensembles, hard families and graph files."""

import mmbench
from mmbench_graphs import formats


@mmbench.hookimpl
def mmbench_formats() -> list[mmbench.GraphFormat]:
    return formats.FORMATS
