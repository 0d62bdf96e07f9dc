"""How the kernels become machine code, and stay on disk."""

import hashlib
import inspect
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.registry import cpu_target

from spinewall.workers.sandbox import notify

_Function = TypeVar("_Function", bound=Callable[..., object])

# The kernels allocate nothing, so they need not count references to their arrays.
OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

# The processor that numba compiles for, which is part of the key to its cache.
_TARGET = cpu_target.target_context.codegen().magic_tuple()
AVX_512 = "+avx512f" in _TARGET[2]

COMPILING = (
    "The fast engine is compiling its solver for the laws of this model. That takes up to a "
    "minute, and is done only once."
)


def inlined(function: _Function) -> _Function:
    """A part of a kernel."""
    compiler = numba.njit(forceinline=True, no_cpython_wrapper=True, **OPTIONS)
    return cast(_Function, compiler(function))


def separate(function: _Function) -> _Function:
    """A part of a kernel that is long enough to be called."""
    return cast(_Function, numba.njit(no_cpython_wrapper=True, **OPTIONS)(function))


def kernel(function: _Function) -> _Function:
    """A function for `entry_point`. It is kept on disk if numba finds a place to write."""
    function.__qualname__ += "_" + sources_digest(Path(inspect.getfile(function)).parent)
    try:
        return cast(_Function, numba.njit(cache=True, nogil=True, **OPTIONS)(function))
    except RuntimeError:
        return cast(_Function, numba.njit(nogil=True, **OPTIONS)(function))


def sources_digest(folder: Path) -> str:
    """Of the code of the solver in `folder`, and what the solvers share. A law has its own digest.

    numba notices a change to the kernel's own file only, and would keep stale parts.
    """
    shared = ("compiling.py", "lanes.py", "laws/kernel.py", "laws/selection.py")
    paths = [*sorted(folder.glob("*.py")), *(folder.parent / name for name in shared)]
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:12]


def entry_point(function: Any, arguments: tuple[Any, ...]) -> Callable[..., None]:
    """The machine code of a kernel for arguments of these types, which it does not check again.

    Of several processes that need it at once, one compiles it and tells the user, and the others
    wait for it to be on the disk.
    """
    signature = tuple(map(numba.typeof, arguments))
    if signature not in function.overloads:
        mark = _mark(function, signature)
        with ExitStack() as stack:
            if mark and not mark.exists():
                from filelock import FileLock

                with suppress(OSError, NotImplementedError):  # a file system without locks
                    stack.enter_context(FileLock(mark.with_name(f"{function.__name__}.lock")))
            if not (mark and mark.exists()):
                notify(COMPILING)
                function.compile(signature)
                if mark:
                    with suppress(OSError):
                        mark.touch()
        function.compile(signature)
    return cast(Callable[..., None], function.overloads[signature].entry_point)


def _mark(function: Any, signature: tuple[Any, ...]) -> Path | None:
    """An empty file that says that this code is in numba's cache. None if there is no cache."""
    if not function.stats.cache_path:
        return None
    source = Path(inspect.getfile(function.py_func))
    key = (function.__qualname__, signature, source.stat().st_mtime, _TARGET)
    digest = hashlib.sha256(repr((key, numba.__version__, sys.version)).encode()).hexdigest()
    return Path(function.stats.cache_path) / f"{function.__name__}-{digest[:16]}.compiled"
