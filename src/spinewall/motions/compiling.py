"""Turns a function into machine code. Importing this module loads numba."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., object])


def compiled(function: _Function, any_order: bool = False) -> _Function:
    """`function` compiled, and kept on disk if numba finds a place to write.

    `any_order` lets sums be reordered, and so vectorized.
    """
    options = {"error_model": "numpy", "fastmath": {"reassoc"} if any_order else False}
    try:
        return cast(_Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        return cast(_Function, numba.njit(**options)(function))
