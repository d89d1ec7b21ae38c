"""LEMON as a long-lived process, so that its times are those of warm code, like ours."""

import subprocess
import tempfile
from pathlib import Path

import mmbench
from mmbench_solvers.lemon import driver


class Lemon:
    def __enter__(self):
        self._folder = tempfile.TemporaryDirectory()
        self._process = subprocess.Popen([driver()], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        return self

    def __exit__(self, *_error):
        self._process.kill()
        self._process.communicate()
        self._folder.cleanup()

    def solve(self, graph):
        """Return the size of LEMON's matching, and the seconds that solving alone took it."""
        path = Path(self._folder.name, "graph.dimacs")
        mmbench.write_graph(graph, path)
        self._process.stdin.write(path.read_bytes())
        self._process.stdin.flush()
        output = bytearray()
        while not output.endswith(b"c done\n"):
            chunk = self._process.stdout.read1(2**20)
            assert chunk, "the LEMON driver ended early"
            output += chunk
        return output.count(b"\n") - 2, float(output[: output.index(b"\n")].split()[1])
