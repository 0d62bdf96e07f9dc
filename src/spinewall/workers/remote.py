"""What a thread of a Dask worker does with a job: it hands it to a process of its own."""

import pickle
from collections.abc import Callable

from spinewall.errors import InputError
from spinewall.workers.sandbox import Reply, borrowed


def run_remotely(versions: Callable[[], str], client_versions: str, job: bytes) -> Reply:
    """`versions` gives what a worker and the client must share."""
    import distributed

    worker = distributed.get_worker()
    if versions() != client_versions:
        raise InputError(
            f"scheduler: the worker at {worker.address} has {versions()}, and this run has "
            f"{client_versions}. Install the same on both."
        )
    key = worker.get_current_task()

    def abandoned() -> bool:
        # Dask cannot stop a thread. It only marks the task of a client that has left or died.
        return bool(getattr(worker.state.tasks.get(key), "state", "") == "cancelled")

    with borrowed() as sandbox:
        return sandbox.run(pickle.loads(job), abandoned)
