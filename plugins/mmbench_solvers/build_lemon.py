"""Compile the LEMON driver: `python -m mmbench_solvers.build_lemon [FOLDER ON PATH]`."""

import os
import subprocess
import sys
from pathlib import Path

from mmbench_solvers.lemon import PROGRAM, default_place


def build(target: Path) -> None:
    compiler = os.environ.get("CXX", "g++")
    source = Path(__file__).with_name("lemon.cpp")
    try:
        subprocess.run([compiler, "-O3", "-DNDEBUG", "-o", target, source, "-llemon"], check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"{error}\nIt needs a C++ compiler and LEMON: apt-get install g++ liblemon-dev")
    print(f"built {target}")


if __name__ == "__main__":
    build(Path(sys.argv[1], PROGRAM) if sys.argv[1:] else default_place())
