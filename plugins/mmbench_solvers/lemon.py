"""LEMON's matching, through the small C++ driver beside this file."""

import os
import shutil
import sysconfig
from pathlib import Path

import mmbench
from mmbench_solvers.command import read_answer
from mmbench_solvers.program import Call, prepare_call, run_call

PROGRAM = "mmbench-lemon"
INSTALL = "apt-get install g++ liblemon-dev && python -m mmbench_solvers.build_lemon"


def default_place() -> Path:
    """Beside the `mmbench` command, so that it is found whether or not that is on PATH."""
    return Path(sysconfig.get_path("scripts"), PROGRAM)


def driver() -> Path:
    folders = os.pathsep.join([*os.get_exec_path(), str(default_place().parent)])
    found = shutil.which(PROGRAM, path=folders)
    if found is None:
        raise mmbench.Declined(f"the LEMON driver is not built; build it with: {INSTALL}")
    return Path(found).absolute()


def prepare(graph: mmbench.Graph) -> Call:
    program = driver()
    return prepare_call(graph, [str(program), "{graph}"], "dimacs", program.parent)


SOLVER = mmbench.Solver(
    "lemon",
    run_call,
    exact=True,
    prepare=prepare,
    extract=read_answer,
    files=lambda: [driver()],
    description="LEMON's Edmonds algorithm, as a C++ program that reports its own solve time",
)
