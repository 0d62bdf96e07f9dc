"""The only place that imports OpenSeesPy."""

import ctypes
import importlib.util
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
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


@contextmanager
def clean_domain() -> Iterator[Any]:
    """OpenSees, wiped before and after."""
    ops = opensees()
    ops.wipe()
    try:
        yield ops
    finally:
        ops.wipe()
