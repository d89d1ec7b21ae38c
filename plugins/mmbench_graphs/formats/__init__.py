"""Graph file formats. Where several recognise a file and its name does not help, the first wins."""

import mmbench
from mmbench_graphs.formats import (
    dimacs,
    edge_list,
    gml,
    graph6,
    graphml,
    konect,
    matrix_market,
    metis,
    pajek,
)

FORMATS: list[mmbench.GraphFormat] = [
    graphml.FORMAT,
    pajek.FORMAT,
    *dimacs.FORMATS,
    konect.FORMAT,
    matrix_market.FORMAT,
    gml.FORMAT,
    metis.FORMAT,
    *graph6.FORMATS,
    *edge_list.FORMATS,
]
