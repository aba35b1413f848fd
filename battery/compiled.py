"""Numba compilation with one set of options."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., object])


def compiled(function: Function) -> Function:
    """Compile on first use, and keep the machine code on disk where a folder is writable."""
    try:
        return cast(Function, numba.njit(cache=True, error_model="numpy")(function))
    except RuntimeError:  # a read-only install with no writable home
        return cast(Function, numba.njit(error_model="numpy")(function))


def inlined(function: Function) -> Function:
    """A helper of compiled loops, merged into its callers so that they vectorise."""
    return cast(Function, numba.njit(forceinline=True, error_model="numpy")(function))
