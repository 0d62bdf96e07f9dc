"""Runs jobs on this machine's cores: joblib's threads, each of which minds one worker process."""

import threading
import warnings
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from numbers import Integral
from typing import Protocol, Self, TypeVar

from spinewall.errors import InputError
from spinewall.workers.sandbox import Job, Reply, Sandbox, borrowed

MOST_JOBS = 1024

Tag = TypeVar("Tag")


class Pool(Protocol):
    @property
    def workers(self) -> int: ...

    def run(self, jobs: Iterable[tuple[Tag, Job]]) -> Iterator[tuple[Tag, Reply]]:
        """Each job's reply with its tag, as they finish."""


class LocalPool:
    """Leaving it ends the jobs that still run."""

    def __init__(self, jobs: int | None = None) -> None:
        import joblib

        if jobs is not None and not (isinstance(jobs, Integral) and 1 <= jobs <= MOST_JOBS):
            raise InputError(f"jobs: must be from 1 to {MOST_JOBS}. Leave it out to use all cores.")
        self.workers: int = int(jobs or joblib.cpu_count())
        self._busy: set[Sandbox] = set()
        self._changed = threading.Condition()
        self._closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._changed:
            self._closed = True
            while self._busy:  # again and again, since a worker may be only just starting
                for sandbox in self._busy:
                    sandbox.kill()
                self._changed.wait(0.05)

    def run(self, jobs: Iterable[tuple[Tag, Job]]) -> Iterator[tuple[Tag, Reply]]:
        import joblib

        jobs = iter(jobs)
        first = list(islice(jobs, self.workers))
        parallel = joblib.Parallel(
            max(len(first), 1), "threading", "generator_unordered", batch_size=1
        )
        replies = parallel(joblib.delayed(self._run)(*job) for job in chain(first, jobs))
        try:
            while reply := next(replies, None):
                yield reply
        finally:
            with warnings.catch_warnings(action="ignore"):  # of the jobs that a stop leaves undone
                replies.close()

    def _run(self, tag: Tag, job: Job) -> tuple[Tag, Reply]:
        with borrowed() as sandbox:
            with self._changed:
                if self._closed:
                    return tag, Reply(failure="crashed", cause="The run was stopped.")
                self._busy.add(sandbox)
            try:
                return tag, sandbox.run(job)
            finally:
                with self._changed:
                    self._busy.discard(sandbox)
                    self._changed.notify_all()
