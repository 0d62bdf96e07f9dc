"""Runs functions in supervised processes.

OpenSees keeps one model for each process, prints, leaks, and can end its process without an
exception. So it never runs in the caller's.
"""

import atexit
import contextlib
import logging
import math
import os
import pickle
import re
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, TypeVar, cast

import psutil

from spinewall.errors import AnalysisError, SpinewallError
from spinewall.workers.process import WorkerProcess, cause_of_death

_LOG_TAIL = 2000  # bytes
_MOST_LOG = 1_000_000
_LOOK_EVERY = 0.5  # s
_NOTICE = re.compile(rb"^spinewall notice: (.*)\n", re.MULTILINE)
_MOST_GROWTH = 150e6  # bytes by which a worker may outgrow its first job before it is replaced

Value = TypeVar("Value")


@dataclass(frozen=True)
class Job:
    function: Callable[..., Any]  # at the top level of a module, so that it pickles by name
    arguments: tuple[Any, ...]
    time_limit: float | None = None


@dataclass(frozen=True)
class Reply:
    """A job's value, or its `failure` ("crashed" or "timed_out") and the `cause` of that."""

    value: Any = None
    error: SpinewallError | None = None
    failure: str = ""
    cause: str = ""
    log: str = ""  # the end of what it printed

    def result(self) -> Any:
        if self.error:  # OpenSees says what is wrong only in its log
            said = [*dict.fromkeys(filter(None, map(str.strip, self.log.splitlines())))][-3:]
            raise type(self.error)("\n".join([str(self.error), *said])) if said else self.error
        if self.failure:
            raise AnalysisError(f"{self.cause}\n{self.log}".strip())
        return self.value


class Sandbox:
    """One worker process, started when needed and replaced when it dies or swells."""

    # Linux ties a worker's life to the thread that started it, so one lasting thread starts all.
    _starter = ThreadPoolExecutor(1, "spinewall-starter")

    def __init__(self) -> None:
        self._process: WorkerProcess | None = None
        self._first_size = 0
        self._reading = threading.Lock()

    def run(self, job: Job, abandoned: Callable[[], bool] = bool) -> Reply:
        """The job is ended early if `abandoned` turns true."""
        reply = Reply()
        if self._process is None or self._process.popen.poll() is not None:
            process = self._start()
            reply = self._call(Job(_ready, ()), abandoned)  # not charged to the job's time limit
            if not reply.failure:
                process.adopt(reply.value)
        if not reply.failure:
            reply = self._call(job, abandoned)
        if reply.failure or self._swollen():
            self.stop()
        return reply

    def kill(self) -> None:
        """End the running job, and what it started. Safe from any thread."""
        if process := self._process:
            process.kill()

    def stop(self) -> None:
        process, self._process = self._process, None
        if process:
            process.close()

    def _start(self) -> WorkerProcess:
        self.stop()
        self._first_size = 0
        try:
            self._process = process = self._starter.submit(WorkerProcess).result()
        except OSError as error:
            raise AnalysisError(
                f"A worker process cannot be started ({error}). Use fewer --jobs, and check that "
                "the temporary folder has room."
            ) from None
        self._log = process.log
        return process

    def _call(self, job: Job, abandoned: Callable[[], bool]) -> Reply:
        assert self._process
        process = self._process.popen
        call = pickle.dumps((job.function, job.arguments), protocol=pickle.HIGHEST_PROTOCOL)
        over, expired = threading.Event(), threading.Event()
        watching = (job.time_limit or math.inf, abandoned, over, expired)
        watch = threading.Thread(target=self._watch, args=watching, daemon=True)
        watch.start()
        try:
            value, error = self._process.ask(call)
            return Reply(value, error, log=self._take_log())
        except (OSError, EOFError, pickle.UnpicklingError):
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(_LOOK_EVERY * 4)
            self.kill()  # it may have closed or garbled its pipe, and still be running
            status = process.wait()
            if expired.is_set() and not abandoned():
                cause = f"It exceeded its time limit of {job.time_limit or 0:g} s."
                return Reply(failure="timed_out", cause=cause, log=self._take_log())
            return Reply(failure="crashed", cause=cause_of_death(status), log=self._take_log())
        except BaseException:
            self.stop()  # interrupted: its answer would be taken for the next job's
            raise
        finally:
            over.set()
            watch.join()
            if expired.is_set():
                process.wait()

    def _watch(
        self,
        left: float,
        abandoned: Callable[[], bool],
        over: threading.Event,
        expired: threading.Event,
    ) -> None:
        # Counted in short waits, so that a pause such as Ctrl-Z does not use up the time.
        while left > 0 and not abandoned():
            if over.wait(min(left, _LOOK_EVERY)):
                return
            left -= _LOOK_EVERY
            with contextlib.suppress(OSError, ValueError):  # a loop that prints would fill the disk
                self._pass_on_notices()
                if os.fstat(self._log.fileno()).st_size > _MOST_LOG:
                    self._log.write(self._take_log().encode())
        expired.set()
        self.kill()

    def _pass_on_notices(self) -> None:
        with self._reading:
            self._log.seek(0)
            if notices := _NOTICE.findall(text := self._log.read(_MOST_LOG)):
                self._log.truncate(0)
                self._log.seek(0)
                self._log.write(_NOTICE.sub(b"", text))
            self._log.seek(0, os.SEEK_END)
        for notice in notices:
            logging.getLogger("spinewall").info(notice.decode(errors="replace").strip())

    def _take_log(self) -> str:
        with self._reading:
            self._log.seek(max(0, os.fstat(self._log.fileno()).st_size - _LOG_TAIL))
            tail = _NOTICE.sub(b"", self._log.read(_LOG_TAIL)).replace(b"\r\n", b"\n")
            self._log.truncate(0)
            self._log.seek(0)
        return tail.decode(errors="replace").replace("Process 0 Terminating", "").strip()

    def _swollen(self) -> bool:
        try:
            size = self._process.memory() if self._process else 0
        except psutil.Error:
            return True
        self._first_size = self._first_size or size
        return size > self._first_size + _MOST_GROWTH


def notify(text: str) -> None:
    """In a worker: tell the user one line now, while the job goes on."""
    print(f"spinewall notice: {text}", file=sys.stderr, flush=True)


def _ready() -> int:
    import numpy  # noqa: F401 - every job needs it

    return os.getpid()


_idle: list[Sandbox] = []


@contextlib.contextmanager
def borrowed() -> Iterator[Sandbox]:
    """A sandbox for this thread alone. It is kept afterwards, since starting one takes a while."""
    try:
        sandbox = _idle.pop()
    except IndexError:
        sandbox = Sandbox()
    try:
        yield sandbox
    finally:
        _idle.append(sandbox)


def run_job(job: Job) -> Reply:
    with borrowed() as sandbox:
        return sandbox.run(job)


def isolated(function: Callable[..., Value], *arguments: Any) -> Value:
    """`function(*arguments)` in a worker. If that dies, an AnalysisError has the end of its log."""
    return cast(Value, run_job(Job(function, arguments)).result())


@atexit.register
def stop_idle() -> None:
    while _idle:
        _idle.pop().stop()


def _after_fork() -> None:
    _idle.clear()  # they are the parent's
    Sandbox._starter = ThreadPoolExecutor(1, "spinewall-starter")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
