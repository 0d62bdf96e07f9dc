"""What a worker needs on Windows, which has no process groups to kill and no append mode."""

import sys

assert sys.platform == "win32"  # this also tells mypy on other systems to skip the module

import ctypes  # noqa: E402
import msvcrt  # noqa: E402
import os  # noqa: E402
from ctypes import wintypes  # noqa: E402

_kernel = ctypes.WinDLL("kernel32")
_kernel.CreateJobObjectW.restype = _kernel.OpenProcess.restype = wintypes.HANDLE

_EXTENDED_LIMITS = 9
_NO_CRASH_DIALOG, _KILL_ON_CLOSE = 0x400, 0x2000
_SET_QUOTA, _TERMINATE = 0x100, 0x1
_APPEND_DATA, _READ_ATTRIBUTES, _SYNCHRONIZE = 0x4, 0x80, 0x100000
_THIS_PROCESS = wintypes.HANDLE(-1)


class _Limits(ctypes.Structure):
    """JOBOBJECT_EXTENDED_LIMIT_INFORMATION of 64-bit Windows. Only its flags are used."""

    _fields_ = (
        ("times", ctypes.c_int64 * 2),
        ("flags", wintypes.DWORD),
        ("others", ctypes.c_byte * 124),
    )


class ProcessTree:
    """A process and all that it starts. They end at `kill`, or when this process dies."""

    def __init__(self, pid: int) -> None:
        job = wintypes.HANDLE(_kernel.CreateJobObjectW(None, None))
        limits = _Limits(flags=_NO_CRASH_DIALOG | _KILL_ON_CLOSE)
        _kernel.SetInformationJobObject(
            job, _EXTENDED_LIMITS, ctypes.byref(limits), ctypes.sizeof(limits)
        )
        process = wintypes.HANDLE(_kernel.OpenProcess(_SET_QUOTA | _TERMINATE, False, pid))
        _kernel.AssignProcessToJobObject(job, process)  # if refused, the worker alone is killed
        _kernel.CloseHandle(process)
        self._jobs = [job]

    def kill(self) -> None:
        """Safe from any thread, and more than once."""
        try:
            job = self._jobs.pop()
        except IndexError:
            return
        _kernel.TerminateJobObject(job, 1)
        _kernel.CloseHandle(job)


def append_only(descriptor: int) -> None:
    """Make every write to this file go to its end, wherever another process is reading."""
    old, new = wintypes.HANDLE(msvcrt.get_osfhandle(descriptor)), wintypes.HANDLE()
    rights = _APPEND_DATA | _READ_ATTRIBUTES | _SYNCHRONIZE
    if _kernel.DuplicateHandle(_THIS_PROCESS, old, _THIS_PROCESS, ctypes.byref(new), rights, 0, 0):
        appending = msvcrt.open_osfhandle(new.value or 0, os.O_WRONLY)
        os.dup2(appending, descriptor)
        os.close(appending)
