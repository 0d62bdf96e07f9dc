"""The process in which jobs run. It reads pickled calls on its input and answers on its output."""

import contextlib
import ctypes
import faulthandler
import os
import pickle
import signal
import sys
import traceback
from pathlib import Path

from spinewall.errors import SpinewallError

_PR_SET_PDEATHSIG = 1


def serve(parent: int) -> None:
    _bind_to(parent)
    if sys.platform == "win32":
        from spinewall.workers.windows import append_only

        append_only(2)
    calls, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # Whatever the solver or a user's script reads or prints must not touch the two pipes.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    faulthandler.enable()
    while True:
        try:
            function, arguments = pickle.load(calls)
        except EOFError:
            os._exit(0)
        try:
            answer: tuple[object, SpinewallError | None] = (function(*arguments), None)
        except SpinewallError as error:
            answer = (None, error)
        except BaseException:
            traceback.print_exc()
            os._exit(1)  # the solver's state is unknown, so the next job gets a new process
        pickle.dump(answer, answers, protocol=pickle.HIGHEST_PROTOCOL)
        answers.flush()
        del answer, arguments


def _bind_to(parent: int) -> None:
    """Die with the parent even inside a C++ loop, and before it if memory runs out.

    On Windows the parent arranges the first. On macOS a worker ends after its job, when it finds
    its input closed.
    """
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(0)
        with contextlib.suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("500")
