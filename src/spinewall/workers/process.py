"""Starts and ends one worker process, in the way that each operating system needs."""

import contextlib
import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from typing import IO, Any

import psutil

_ONE_THREAD = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")
_CTRL_C_WITHIN = 0.1  # s
_WINDOWS_CRASHES = 0xC0000000  # exit statuses from this one on


class WorkerProcess:
    """Create it in a thread that lasts: Linux ends the process when that thread ends."""

    def __init__(self) -> None:
        environment = os.environ | dict.fromkeys(_ONE_THREAD, "1")
        environment["PYTHONPATH"] = os.pathsep.join(path for path in sys.path if path)
        environment["PYTHONIOENCODING"] = "utf-8:backslashreplace"
        program = f"from spinewall.workers.worker import serve; serve({os.getpid()})"
        self._tree: Any = None
        with contextlib.ExitStack() as stack:
            self.log = stack.enter_context(_log_file())
            if sys.platform != "linux":  # there, scratch files have names, and outlast a kill
                environment["TMPDIR"] = scratch = tempfile.mkdtemp(prefix="spinewall-")
                stack.callback(shutil.rmtree, scratch, ignore_errors=True)
            self.popen = stack.enter_context(
                subprocess.Popen(
                    [sys.executable, "-P", "-u", "-c", program],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=self.log,
                    env=environment,
                    **_away_from_ctrl_c(),
                )
            )
            self._resources = stack.pop_all()
        self._pid = self.popen.pid

    def adopt(self, pid: int) -> None:
        """`pid` is what the worker says. In a venv on Windows, `popen` is only its launcher."""
        self._pid = pid
        if sys.platform == "win32":
            from spinewall.workers.windows import ProcessTree

            self._tree = ProcessTree(pid)

    def memory(self) -> int:
        return int(psutil.Process(self._pid).memory_info().rss)

    def ask(self, call: bytes) -> Any:
        """Send a pickled call, and wait for the answer."""
        if sys.platform != "win32" or threading.current_thread() is not threading.main_thread():
            return self._exchange(call)
        # On Windows, Ctrl-C interrupts neither the reading of a pipe nor the wait for a thread.
        thread = ThreadPoolExecutor(1, "spinewall-pipe")
        answer = thread.submit(self._exchange, call)
        thread.shutdown(wait=False)
        while not answer.done():
            with contextlib.suppress(TimeoutError):
                answer.exception(_CTRL_C_WITHIN)
        return answer.result()

    def _exchange(self, call: bytes) -> Any:
        assert self.popen.stdin
        assert self.popen.stdout
        self.popen.stdin.write(call)
        self.popen.stdin.flush()
        return pickle.load(self.popen.stdout)

    def kill(self) -> None:
        """End it, and the processes that it started. Safe from any thread."""
        if self._tree:
            self._tree.kill()
        if self.popen.returncode is None:
            with contextlib.suppress(OSError):
                if sys.platform == "win32":
                    self.popen.kill()
                else:
                    os.killpg(self.popen.pid, signal.SIGKILL)

    def close(self) -> None:
        self.kill()
        with contextlib.suppress(OSError):
            self._resources.close()


def _away_from_ctrl_c() -> dict[str, Any]:
    """Options of Popen. Ctrl-C is for the parent to handle."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW}
    return {"process_group": 0}  # in a session of its own it would escape `nice`


def _log_file() -> IO[bytes]:
    """The worker shares its position, and must write at the end even while it is being read."""
    file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115 - `close` closes it
    if sys.platform != "win32":  # on Windows the worker arranges this itself
        import fcntl

        fcntl.fcntl(file, fcntl.F_SETFL, os.O_APPEND)  # TemporaryFile ignores the mode "a"
    return file


def cause_of_death(status: int) -> str:
    if status >= _WINDOWS_CRASHES:
        return f"Its process crashed with the Windows error 0x{status:X}."
    if status >= 0:
        return f"Its process exited with status {status}."
    hint = ", as when memory runs out" if status == -9 else ""
    return f"Its process was ended by signal {-status} ({signal.strsignal(-status)}){hint}."
