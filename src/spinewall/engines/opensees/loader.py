"""The only place that imports OpenSeesPy."""

import ctypes
import importlib.util
import inspect
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from spinewall.errors import AnalysisError


@cache
def opensees() -> Any:
    # The Linux wheel's LAPACK does not find the BLAS that lies beside it unless that is loaded.
    if (wheel := importlib.util.find_spec("openseespylinux")) and wheel.origin:
        with suppress(OSError):
            ctypes.CDLL(str(Path(wheel.origin).parent / "lib/libblas.so.3"), ctypes.RTLD_GLOBAL)
    try:
        import openseespy.opensees as ops
    except (ImportError, RuntimeError) as error:
        cause: BaseException = error
        while cause.__context__:  # OpenSeesPy hides the reason behind a bare RuntimeError
            cause = cause.__context__
        raise AnalysisError(
            f"OpenSeesPy cannot be loaded: {cause}. Reinstall openseespy, in a Python version "
            "that it supports."
        ) from None
    return ops


@cache
def plain_commands() -> Any:
    """OpenSeesPy's own functions. Those of its module are replaced once a script has run."""
    found = vars(opensees()).items()
    return SimpleNamespace(**{name: each for name, each in found if inspect.isbuiltin(each)})


@contextmanager
def clean_domain() -> Iterator[Any]:
    """OpenSees, wiped before and after."""
    ops = opensees()
    ops.wipe()
    try:
        yield ops
    finally:
        ops.wipe()
