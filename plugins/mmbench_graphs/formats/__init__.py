"""Graph file formats."""

import mmbench

FORMATS: list[mmbench.GraphFormat] = []
