"""Runs jobs on a Dask cluster. Each carries all that it needs, so no file system is shared."""

import asyncio
import logging
import pickle
import queue
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any, Self

from spinewall.errors import AnalysisError, InputError, SpinewallError
from spinewall.workers.pool import Tag
from spinewall.workers.remote import run_remotely
from spinewall.workers.sandbox import Job, Reply

_CONNECT_WITHIN = 10  # s
_LOOK_EVERY = 2.0  # s, for workers that have come or gone
_SPARE_JOBS = 16  # an adaptive cluster grows only while jobs wait

_log = logging.getLogger("spinewall")


@dataclass(frozen=True)
class _Call:
    """Unpickling it runs the job. So the scheduler sees only bytes, and needs no spinewall."""

    job: Job
    versions: Callable[[], str]

    def __reduce__(self) -> tuple[Any, ...]:
        job = pickle.dumps(self.job, pickle.HIGHEST_PROTOCOL)
        return run_remotely, (self.versions, self.versions(), job)


def _is_not_cancelled(record: logging.LogRecord) -> bool:
    return not (record.exc_info and isinstance(record.exc_info[1], asyncio.CancelledError))


class ClusterPool:
    """Leaving it cancels the jobs that still run. It starts and stops no Dask worker."""

    def __init__(self, address: str, versions: Callable[[], str]) -> None:
        """`versions` gives what each worker must share with this process."""
        self._versions = versions
        try:
            import distributed
        except ImportError:
            raise InputError(
                'scheduler: needs Dask. Install it with: pip install "spinewall[cluster]"'
            ) from None
        self._address, self._threads, self._looked = address, -1, -_LOOK_EVERY
        cure = "Give the address that `dask scheduler` prints, as in tcp://node1:8786."
        try:
            host, _ = distributed.comm.get_address_host_port(address)
            if not host:
                raise ValueError("it has no host")
        except (ValueError, NotImplementedError, IndexError):
            raise InputError(f'scheduler: "{address}" is not an address. {cure}') from None
        try:
            self._client = distributed.Client(
                address, timeout=_CONNECT_WITHIN, set_as_default=False
            )
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(f'scheduler: no answer from "{address}" ({error}). {cure}') from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._client.status != "running":
            # Closing cancels its attempt to reconnect, which Dask logs with a traceback.
            logging.getLogger("distributed.client").addFilter(_is_not_cancelled)
        with suppress(OSError):
            self._client.close()

    @property
    def workers(self) -> int:
        """The analyses that can run at once: one for each thread of each Dask worker."""
        if time.monotonic() - self._looked > _LOOK_EVERY:
            try:
                self._check_connected()
                threads = sum(self._client.nthreads().values())
            except (OSError, AttributeError):  # a client that has lost it has no `scheduler`
                raise self._lost() from None
            if not threads and self._threads:
                _log.warning("%s has no workers. Waiting for some to join.", self._address)
            self._threads, self._looked = threads, time.monotonic()
        return max(self._threads, 1)

    def run(self, jobs: Iterable[tuple[Tag, Job]]) -> Iterator[tuple[Tag, Reply]]:
        jobs = iter(jobs)
        running: dict[Any, Tag] = {}
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        while True:
            for tag, job in islice(jobs, max(2 * self.workers + _SPARE_JOBS - len(running), 0)):
                future = self._submit(job)
                running[future] = tag
                future.add_done_callback(finished.put)
            if not running:
                return
            try:
                future = finished.get(timeout=_LOOK_EVERY)
            except queue.Empty:
                continue
            if (reply := self._reply(future)) is None:
                future.add_done_callback(finished.put)
            else:
                yield running.pop(future), reply

    def _submit(self, job: Job) -> Any:
        payload = pickle.dumps(_Call(job, self._versions), pickle.HIGHEST_PROTOCOL)
        try:
            return self._client.submit(pickle.loads, payload, key=f"spinewall-{uuid.uuid4().hex}")
        except Exception:
            self._check_connected()
            raise

    def _reply(self, future: Any) -> Reply | None:
        """None if its worker died with it, so that it is being computed again."""
        from distributed import KilledWorker
        from distributed.comm import CommClosedError

        try:
            reply: Reply = future.result(timeout=_LOOK_EVERY)
        except TimeoutError:
            return None
        except KilledWorker as error:
            cause = f"The Dask workers that ran it died, the last at {error.last_worker.address}."
            return Reply(failure="crashed", cause=cause)
        except ImportError as error:
            raise InputError(
                f"scheduler: a worker cannot run spinewall ({error}). Start the workers in an "
                f"environment with {self._versions()}."
            ) from None
        except (CancelledError, CommClosedError):
            raise self._lost() from None
        except SpinewallError:
            raise
        except Exception as error:  # whatever one machine has wrong must not end the others' work
            self._check_connected()
            return Reply(failure="crashed", cause=f"Its Dask worker failed: {error!r}")
        return reply

    def _check_connected(self) -> None:
        if self._client.status != "running":
            raise self._lost() from None

    def _lost(self) -> AnalysisError:
        return AnalysisError(
            f"The scheduler at {self._address} has gone, or has cancelled the run. What had "
            "finished is stored: run the study again to go on."
        )
