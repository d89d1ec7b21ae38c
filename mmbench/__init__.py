"""Benchmark maximum-matching solvers against each other and against theory.

The names below are the whole public API. They load on first use, so that the command line
and the pytest plugin start without NumPy or Numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from mmbench.checking.search import CheckResult as CheckResult
    from mmbench.checking.search import check as check
    from mmbench.compiled import kernel as kernel
    from mmbench.errors import Declined as Declined
    from mmbench.errors import InputError as InputError
    from mmbench.errors import InvalidAnswer as InvalidAnswer
    from mmbench.errors import RunError as RunError
    from mmbench.files.dispatch import read_graphs as read_graphs
    from mmbench.files.dispatch import write_graph as write_graph
    from mmbench.files.formats import GraphFile as GraphFile
    from mmbench.files.formats import GraphFormat as GraphFormat
    from mmbench.files.formats import LabelledGraph as LabelledGraph
    from mmbench.graph import Graph as Graph
    from mmbench.hookspecs import hookimpl as hookimpl
    from mmbench.plugin.components import Challenge as Challenge
    from mmbench.plugin.components import Generator as Generator
    from mmbench.plugin.components import Observable as Observable
    from mmbench.plugin.components import Predictor as Predictor
    from mmbench.plugin.components import ReportWriter as ReportWriter
    from mmbench.plugin.components import Solver as Solver
    from mmbench.plugin.values import DegreeLaw as DegreeLaw
    from mmbench.plugin.values import Ensemble as Ensemble
    from mmbench.plugin.values import Matching as Matching
    from mmbench.plugin.values import Prediction as Prediction
    from mmbench.records import Status as Status
    from mmbench.running import RunResult as RunResult
    from mmbench.running import run as run
    from mmbench.solution import Solution as Solution
    from mmbench.solving import solve as solve
    from mmbench.verification import verify as verify

_EXPORTS = {
    "checking.search": ("CheckResult", "check"),
    "compiled": ("kernel",),
    "errors": ("Declined", "InputError", "InvalidAnswer", "RunError"),
    "files.dispatch": ("read_graphs", "write_graph"),
    "files.formats": ("GraphFile", "GraphFormat", "LabelledGraph"),
    "graph": ("Graph",),
    "hookspecs": ("hookimpl",),
    "plugin.components": (
        "Challenge",
        "Generator",
        "Observable",
        "Predictor",
        "ReportWriter",
        "Solver",
    ),
    "plugin.values": ("DegreeLaw", "Ensemble", "Matching", "Prediction"),
    "records": ("Status",),
    "running": ("RunResult", "run"),
    "solution": ("Solution",),
    "solving": ("solve",),
    "verification": ("verify",),
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names}

if not TYPE_CHECKING:
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'mmbench' has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"mmbench.{_HOMES[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
