"""The exact minimum vertex cover: leaf removal, then an integer program on the core."""

import mmbench
from mmbench_theory.leaf_removal import remove_leaves


def minimum_cover_size(graph: mmbench.Graph, time_limit: float | None = None) -> int:
    """Raise TimeoutError if no minimum is proved in time. The cost is exponential in the core."""
    remainder = remove_leaves(graph)
    if len(remainder.core) == 0:
        return remainder.pairs
    core = graph.subgraph(remainder.core)
    return remainder.pairs + core.n - _largest_independent_set(core, time_limit)


def _largest_independent_set(core: mmbench.Graph, time_limit: float | None) -> int:
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    chosen = [model.new_bool_var("") for _ in range(core.n)]
    for u, v in core.edges.tolist():
        model.add_at_most_one(chosen[u], chosen[v])
    model.maximize(cp_model.LinearExpr.sum(chosen))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    # On these graphs, bounds from unsatisfiable subsets prove the optimum sooner than an LP does.
    solver.parameters.optimize_with_core = True
    solver.parameters.linearization_level = 0
    solver.parameters.catch_sigint_signal = False
    if time_limit is not None:
        solver.parameters.max_time_in_seconds = time_limit
    status = solver.solve(model)
    if status in (cp_model.FEASIBLE, cp_model.UNKNOWN):
        raise TimeoutError(f"no minimum cover of the {core.n}-vertex core was proved in time")
    if status != cp_model.OPTIMAL:
        raise RuntimeError(f"CP-SAT ended with status {solver.status_name(status)}")
    return round(float(solver.objective_value))
