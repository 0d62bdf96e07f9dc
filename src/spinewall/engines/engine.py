"""The engines by name. A worker imports the solver of its own engine, and no other."""

import math
from functools import cache
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from spinewall import __version__
from spinewall.engines.batch import REVISION, Batch
from spinewall.engines.fast.choice import modal_is_best
from spinewall.engines.opensees.loader import solver_version
from spinewall.engines.outcomes import Outcomes
from spinewall.engines.push import Push
from spinewall.errors import InputError, suggestion
from spinewall.model.model import Model, Structure
from spinewall.units import Array

Rows = NDArray[np.intp]

# The fast engine's jobs, in steps times stories. They are up to a few seconds' work, which is long
# beside the cost of sending and storing them. Time histories take some 70 bytes for each.
_JOB_WORK, _SPARSE_JOB_WORK, _JOB_WORK_WITH_HISTORIES = 1e8, 2e7, 1e6
_LEAST_SHARE = 0.25  # of that, in a job made for an idle worker: less would not repay its start
_PACK = 8  # cases that it runs side by side
_MOST_CASES = 4096
_FEW_PACKS = 8  # jobs of fewer get their cases dealt in turn, so that they end together


class Engine(Protocol):
    name: str
    audited: bool  # whether OpenSees checks a few of its results
    start_up: float  # s that a job may take beyond its analyses

    def unsupported(self, structure: Structure) -> list[str]:
        """Why it cannot analyse `structure`; empty if it can."""

    def jobs(self, structure: Structure, work: Array, share: float, histories: bool) -> list[Rows]:
        """The places in `work` of the cases of each job.

        `work` is the steps times the stories of each case of one building, the largest first.
        `share` is one worker's part of the work of all buildings.
        """

    def analyse(self, batch: Batch) -> Outcomes:
        """Call it in a worker."""

    def push(self, structure: Structure, forces: Array, path: Array, floor: int = -1) -> Push:
        """Scale `forces`, one for each floor, so that `floor` follows `path`. In a worker too."""


class OpenSees:
    name, audited, start_up = "opensees", False, 0.0

    def unsupported(self, structure: Structure) -> list[str]:
        return []

    def jobs(self, structure: Structure, work: Array, share: float, histories: bool) -> list[Rows]:
        return list(np.arange(work.size)[:, None])

    def analyse(self, batch: Batch) -> Outcomes:
        from spinewall.engines.opensees.transient import analyse

        return analyse(batch)

    def push(self, structure: Structure, forces: Array, path: Array, floor: int = -1) -> Push:
        from spinewall.engines.opensees.static import push

        return push(structure, forces, path, floor)


class Fast:
    name, audited, start_up = "fast", True, 300.0  # it may have to compile

    def unsupported(self, structure: Structure) -> list[str]:
        if isinstance(structure, Model):
            return []
        from spinewall.engines.captured import obstacles
        from spinewall.workers.sandbox import isolated

        return isolated(obstacles, structure)

    def jobs(self, structure: Structure, work: Array, share: float, histories: bool) -> list[Rows]:
        modal = isinstance(structure, Model) and modal_is_best(structure)
        if histories:  # a link has two, and a story about eight
            links = (
                len(structure.links) / len(structure.heights) if isinstance(structure, Model) else 0
            )
            return _runs(work, _JOB_WORK_WITH_HISTORIES / (1 + links / 4), 1)
        if modal:
            return _runs(work, float(np.clip(share, _LEAST_SHARE * _JOB_WORK, _JOB_WORK)), _PACK)
        # A job takes as long as its longest case, so less than a pack of those saves no time.
        full, total = _PACK * work[0], work.sum()
        each = max(min(share, max(_SPARSE_JOB_WORK, 4 * full)), full)
        count = max(math.ceil(total / each - 0.1), 1)
        if work.size <= count * _FEW_PACKS * _PACK:
            return [np.arange(first, work.size, count) for first in range(count)]
        return _runs(work, total / count, _PACK)

    def analyse(self, batch: Batch) -> Outcomes:
        if isinstance(batch.structure, Model):
            from spinewall.engines.fast.transient import analyse
        else:
            from spinewall.engines.captured import analyse

        return analyse(batch)

    def push(self, structure: Structure, forces: Array, path: Array, floor: int = -1) -> Push:
        from spinewall.engines.fast.sparse.static import push

        if not isinstance(structure, Model):
            from spinewall.engines.captured import undamped_model

            structure = undamped_model(structure)
        return push(structure, forces, path, floor)


def _runs(work: Array, each: float, pack: int) -> list[Rows]:
    """Consecutive cases with about `each` of the work, in whole packs."""
    runs, first = [], 0
    while first < work.size:
        size = int(np.searchsorted(work[first : first + _MOST_CASES].cumsum(), each))
        size = (size // pack + 1) * pack if pack > 1 else max(size, 1)
        runs.append(np.arange(first, min(first + size, work.size)))
        first += size
    return runs


OPENSEES, FAST = OpenSees(), Fast()
ENGINES: dict[str, Engine] = {engine.name: engine for engine in (OPENSEES, FAST)}


def engine_named(name: str) -> Engine:
    if name not in ENGINES:
        raise InputError(f'engine: "{name}" is unknown. {suggestion(name, ENGINES)}')
    return ENGINES[name]


@cache
def versions() -> str:
    """What a worker and the client must share, for a result to be what its key says."""
    return f"spinewall {__version__} (engine revision {REVISION}) and openseespy {solver_version()}"
