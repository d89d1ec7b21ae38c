"""Compiled printing of rows of vertex numbers."""

from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

import mmbench

Bytes = NDArray[np.uint8]
Ints = NDArray[np.int32]

_ROWS_AT_ONCE = 2**16
_MOST_DIGITS = 10
_ZERO, _SPACE, _NEWLINE = b"0 \n"


def write_rows(stream: BinaryIO, template: str, rows: Ints, first_id: int) -> None:
    """Write `template` once per row, with the row's numbers from `first_id` in place of each {}."""
    text = np.frombuffer(template.replace("{}", "\0").encode(), np.uint8)
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        block = rows[start : start + _ROWS_AT_ONCE].flatten()
        stream.write(_fill_template(text, block, template.count("{}"), first_id).data)


def write_neighbours(stream: BinaryIO, graph: mmbench.Graph) -> None:
    """Write a line per vertex, of its neighbours numbered from 1."""
    for start in range(0, graph.n, _ROWS_AT_ONCE):
        bounds = graph.indptr[start : start + _ROWS_AT_ONCE + 1]
        stream.write(_neighbour_lines(bounds, graph.indices).data)


@mmbench.kernel
def _fill_template(template: Bytes, numbers: Ints, per_row: int, first_id: int) -> Bytes:
    out = np.empty(len(numbers) // per_row * len(template) + len(numbers) * _MOST_DIGITS, np.uint8)
    end = used = 0
    while used < len(numbers):
        for byte in template:
            if byte:
                out[end] = byte
                end += 1
            else:
                end = _print_number(out, end, numbers[used] + first_id)
                used += 1
    return out[:end]


@mmbench.kernel
def _neighbour_lines(bounds: Ints, indices: Ints) -> Bytes:
    out = np.empty(int(bounds[-1] - bounds[0]) * (_MOST_DIGITS + 1) + len(bounds), np.uint8)
    end = 0
    for v in range(len(bounds) - 1):
        for i in range(bounds[v], bounds[v + 1]):
            if i > bounds[v]:
                out[end] = _SPACE
                end += 1
            end = _print_number(out, end, indices[i] + 1)
        out[end] = _NEWLINE
        end += 1
    return out[:end]


@mmbench.kernel
def _print_number(out: Bytes, start: int, number: int) -> int:
    end, power = start + 1, 10
    while power <= number:
        end += 1
        power *= 10
    rest = np.uint32(number)
    for place in range(end - 1, start - 1, -1):
        out[place] = _ZERO + rest % np.uint32(10)
        rest = np.uint32(rest // np.uint32(10))
    return end
