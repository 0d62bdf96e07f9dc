"""What a job calls. A worker imports its own engine, and neither the other nor the runner."""

from functools import cache
from importlib.metadata import version

from spinewall.engines.batch import REVISION, Batch
from spinewall.engines.outcomes import Outcomes


def in_opensees(batch: Batch) -> Outcomes:
    from spinewall.engines.opensees.transient import analyse

    return analyse(batch)


def in_fast(batch: Batch) -> Outcomes:
    from spinewall.engines.fast.modal.transient import analyse

    return analyse(batch)


@cache
def versions() -> str:
    """What a worker and the client must share, for a result to be what its key says."""
    return (
        f"spinewall {version('spinewall')} (engine revision {REVISION}) "
        f"and openseespy {version('openseespy')}"
    )
