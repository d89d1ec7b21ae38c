"""The built-in solvers."""

import mmbench
from mmbench_solvers import (
    blossom,
    chain,
    command,
    greedy,
    igraph_solver,
    karp_sipser,
    lemon,
    ortools_solver,
    peers,
)


@mmbench.hookimpl
def mmbench_solvers() -> list[mmbench.Solver]:
    modules = (blossom, chain, igraph_solver, ortools_solver, karp_sipser, greedy, command, lemon)
    return [*(module.SOLVER for module in modules), *peers.SOLVERS]
