"""What a job calls. A worker imports its own engine, and neither the other nor the runner."""

from spinewall.engines.batch import Batch
from spinewall.engines.outcomes import Outcomes


def in_opensees(batch: Batch) -> Outcomes:
    from spinewall.engines.opensees.transient import analyse

    return analyse(batch)


def in_fast(batch: Batch) -> Outcomes:
    from spinewall.engines.fast.transient import analyse

    return analyse(batch)
