"""Run a program on a graph. No shell is involved."""

import os
import selectors
import signal
import subprocess
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Literal

import mmbench

Format = Literal["dimacs", "edgelist"]

ERROR_TAIL_BYTES = 4000
SPARE_OUTPUT_BYTES = 16 * 2**20
"""How much a program may print beyond what any answer needs."""
EXIT_POLL_SECONDS = 0.02


@dataclass(frozen=True)
class Call:
    """A program, ready to start, with its graph in a folder that vanishes with this."""

    arguments: list[str]
    working_folder: Path
    scratch: tempfile.TemporaryDirectory[str]
    standard_input: Path
    first_vertex: int
    n: int


@dataclass(frozen=True)
class Printed:
    output: bytes
    call: Call


def prepare_call(
    graph: mmbench.Graph, command: Sequence[str], format: Format, folder: Path
) -> Call:
    """Write the graph out, and fill `{graph}`, `{n}` and `{m}` into the command."""
    scratch = tempfile.TemporaryDirectory(prefix="mmbench-")
    path = Path(scratch.name, "graph.dimacs" if format == "dimacs" else "graph.txt")
    mmbench.write_graph(graph, path, format=format)
    arguments = [
        word.replace("{n}", str(graph.n)).replace("{m}", str(graph.m)).replace("{graph}", str(path))
        for word in command
    ]
    takes_file = any("{graph}" in word for word in command)
    standard_input = Path(os.devnull) if takes_file else path
    return Call(arguments, folder, scratch, standard_input, int(format == "dimacs"), graph.n)


def run_call(call: Call) -> Printed:
    """Run the program to its end. Raises CalledProcessError unless it exits with status 0."""
    with ExitStack() as stack:
        process = stack.enter_context(
            subprocess.Popen(
                call.arguments,
                cwd=call.working_folder,
                stdin=stack.enter_context(call.standard_input.open("rb")),
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                process_group=0,
            )
        )
        stack.callback(_kill_group, process.pid)
        output, errors = _collect(process, SPARE_OUTPUT_BYTES + 64 * call.n)
        if status := process.wait():
            raise subprocess.CalledProcessError(status, call.arguments, stderr=errors)
    return Printed(output, call)


def _collect(process: subprocess.Popen[bytes], limit: int) -> tuple[bytes, bytes]:
    """Read both streams until the program ends, even if children of its own keep them open."""
    output, errors = bytearray(), bytearray()
    streams: list[tuple[IO[bytes] | None, bytearray]] = [
        (process.stdout, output),
        (process.stderr, errors),
    ]
    with selectors.DefaultSelector() as selector:
        for stream, received in streams:
            assert stream is not None
            selector.register(stream, selectors.EVENT_READ, received)
        while selector.get_map():
            if ended := process.poll() is not None:
                _kill_group(process.pid)
            ready = selector.select(0 if ended else EXIT_POLL_SECONDS)
            if ended and not ready:
                break
            for key, _ in ready:
                if chunk := os.read(key.fd, 2**16):
                    key.data.extend(chunk)
                else:
                    selector.unregister(key.fileobj)
            del errors[:-ERROR_TAIL_BYTES]
            if len(output) > limit:
                raise mmbench.InvalidAnswer(f"it printed more than {limit:,} bytes")
    return bytes(output), bytes(errors)


def _kill_group(leader: int) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(leader, signal.SIGKILL)
