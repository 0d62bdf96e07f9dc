"""The only place that imports OpenSeesPy."""

import ctypes
import importlib.util
import inspect
import platform
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from spinewall.engines.opensees.paths import with_any_file_name
from spinewall.errors import AnalysisError

_PACKAGES = {"linux": "openseespylinux", "win32": "openseespywin", "darwin": "openseespymac"}
# Where OpenSeesPy is known to load: the system, the processor and the version of Python.
_TRIED = {("linux", "x86_64", (3, 11)), ("linux", "x86_64", (3, 12)), ("win32", "AMD64", (3, 12))}
_BUILDS = {
    "linux": "On Linux it needs an x86-64 processor, and works with Python 3.11 and 3.12.",
    "win32": "On Windows it works only with Python 3.12 for x86-64.",
    "darwin": "On macOS its current build needs Apple silicon and macOS 13. Use Python 3.12.",
}


def _platform() -> tuple[str, str, tuple[int, int]]:
    return sys.platform, platform.machine(), sys.version_info[:2]


def _cannot_load(cause: object) -> AnalysisError:
    system, processor, (major, minor) = here = _platform()
    cure = "Reinstall it with: pip install --force-reinstall openseespy"
    if here not in _TRIED:
        builds = _BUILDS.get(system, "It has builds only for Linux, Windows and macOS.")
        cure = f"This is Python {major}.{minor} on {processor}. {builds} Install spinewall there."
    return AnalysisError(f"OpenSeesPy cannot be loaded: {str(cause).rstrip('. ')}. {cure}")


@cache
def solver_version() -> str:
    """The version of the package that holds the solver. That of `openseespy` itself may differ.

    A study asks for it before its first analysis, so it also checks an untried platform.
    """
    here = _platform()
    package = _PACKAGES.get(here[0], "openseespy")
    try:
        found = version(package)
    except PackageNotFoundError:
        raise _cannot_load(f"{package} is not installed") from None
    if here not in _TRIED:
        from spinewall.workers.sandbox import isolated

        isolated(_load)
    return found


def _load() -> None:
    opensees()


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
        raise _cannot_load(cause) from None
    return ops


@cache
def plain_commands() -> Any:
    """OpenSeesPy's own functions. Those of its module are replaced once a script has run."""
    found = vars(opensees()).items()
    commands = SimpleNamespace(**{name: each for name, each in found if inspect.isbuiltin(each)})
    commands.timeSeries = with_any_file_name(commands.timeSeries)
    return commands


@contextmanager
def clean_domain() -> Iterator[Any]:
    """OpenSees, wiped before and after."""
    ops = opensees()
    ops.wipe()
    try:
        yield ops
    finally:
        ops.wipe()
