"""The decorator for hot loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function` with Numba on first use, and keep the machine code on disk if possible.

    Numba's cache misses edits to a callee in another file, so a kernel should call only
    kernels of its own file.
    """
    try:
        compiled = numba.njit(cache=True, error_model="numpy")(function)
    except RuntimeError:  # no cache folder is writable
        compiled = numba.njit(error_model="numpy")(function)
    return cast(Function, compiled)
