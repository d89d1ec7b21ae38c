"""Graph file formats."""

import mmbench
from mmbench_graphs.formats import dimacs, edge_list

FORMATS: list[mmbench.GraphFormat] = [*dimacs.FORMATS, *edge_list.FORMATS]
