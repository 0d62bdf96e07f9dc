"""How the kernels become machine code, and stay on disk."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar, cast

import numba
from numba.core.registry import cpu_target

_Function = TypeVar("_Function", bound=Callable[..., object])

# The kernels allocate nothing, so they need not count references to their arrays.
OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

# By the features that numba compiles for, which are part of the key to its cache.
AVX_512 = "+avx512f" in cpu_target.target_context.codegen().magic_tuple()[2]


def inlined(function: _Function) -> _Function:
    """A part of a kernel."""
    compiler = numba.njit(forceinline=True, no_cpython_wrapper=True, **OPTIONS)
    return cast(_Function, compiler(function))


def kernel(function: _Function) -> _Function:
    """A function to call from Python. It is kept on disk if numba finds a place to write."""
    # numba notices a change to the function's own file only, and would keep stale parts.
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
    function.__qualname__ += "_" + hashlib.sha256(sources).hexdigest()[:12]
    try:
        return cast(_Function, numba.njit(cache=True, **OPTIONS)(function))
    except RuntimeError:
        return cast(_Function, numba.njit(**OPTIONS)(function))
