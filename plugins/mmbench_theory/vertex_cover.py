"""The exact minimum vertex cover: leaf removal, then an integer program on the core."""

import mmbench
from mmbench_theory.leaf_removal import remove_leaves


def minimum_cover_size(graph: mmbench.Graph, time_limit: float | None = None) -> int:
    """Raise TimeoutError if no minimum is proved in time. The cost is exponential in the core."""
    remainder = remove_leaves(graph)
    if len(remainder.core) == 0:
        return remainder.pairs
    return remainder.pairs + _solve_program(graph.subgraph(remainder.core), time_limit)


def _solve_program(core: mmbench.Graph, time_limit: float | None) -> int:
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    covers = [model.new_bool_var("") for _ in range(core.n)]
    for u, v in core.edges.tolist():
        model.add_bool_or(covers[u], covers[v])
    model.minimize(cp_model.LinearExpr.sum(covers))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.parameters.catch_sigint_signal = False
    if time_limit is not None:
        solver.parameters.max_time_in_seconds = time_limit
    status = solver.solve(model)
    if status in (cp_model.FEASIBLE, cp_model.UNKNOWN):
        raise TimeoutError(f"no minimum cover of the {core.n}-vertex core was proved in time")
    if status != cp_model.OPTIMAL:
        raise RuntimeError(f"CP-SAT ended with status {solver.status_name(status)}")
    return round(solver.objective_value)
