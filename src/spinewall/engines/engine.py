"""The engines by name. A worker imports the solver of its own engine, and no other."""

from functools import cache
from importlib.metadata import version
from typing import Protocol

import numpy as np

from spinewall.engines.batch import REVISION, Batch
from spinewall.engines.outcomes import Outcomes
from spinewall.engines.push import Push
from spinewall.errors import InputError, suggestion
from spinewall.model.model import Model, Structure
from spinewall.units import Array

# The fast engine's jobs, in steps times stories: about half a second's work, which is long beside
# the cost of sending and storing it. Time histories take some 70 bytes for each.
_JOB_WORK, _JOB_WORK_WITH_HISTORIES = 1e8, 1e6
_LEAST_SHARE = 0.25  # of that, in a job made for an idle worker: less would not repay its start
_PACK = 8  # cases that it runs side by side
_MOST_CASES = 4096


class Engine(Protocol):
    name: str
    audited: bool  # whether OpenSees checks a few of its results
    start_up: float  # s that a job may take beyond its analyses

    def unsupported(self, structure: Structure) -> list[str]:
        """Why it cannot analyse `structure`; empty if it can."""

    def cases_per_job(self, work: Array, share: float, histories: bool) -> int:
        """How many of the next cases make one job.

        `work` is the steps times the stories of each, and `share` all the work of one worker.
        """

    def analyse(self, batch: Batch) -> Outcomes:
        """Call it in a worker."""

    def push(self, structure: Structure, forces: Array, path: Array, floor: int = -1) -> Push:
        """Scale `forces`, one for each floor, so that `floor` follows `path`. In a worker too."""


class OpenSees:
    name, audited, start_up = "opensees", False, 0.0

    def unsupported(self, structure: Structure) -> list[str]:
        return []

    def cases_per_job(self, work: Array, share: float, histories: bool) -> int:
        return 1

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
        return [
            "the fast engine needs a building that is linear but for its BRBs and tendons, and a "
            "script may be anything"
        ]

    def cases_per_job(self, work: Array, share: float, histories: bool) -> int:
        total = work[:_MOST_CASES].cumsum()
        if histories:
            return max(1, int(np.searchsorted(total, _JOB_WORK_WITH_HISTORIES)))
        each = np.clip(share, _LEAST_SHARE * _JOB_WORK, _JOB_WORK)
        return (int(np.searchsorted(total, each)) // _PACK + 1) * _PACK

    def analyse(self, batch: Batch) -> Outcomes:
        from spinewall.engines.fast.transient import analyse

        return analyse(batch)

    def push(self, structure: Structure, forces: Array, path: Array, floor: int = -1) -> Push:
        from spinewall.engines.fast.sparse.static import push

        assert isinstance(structure, Model)
        return push(structure, forces, path, floor)


OPENSEES, FAST = OpenSees(), Fast()
ENGINES: dict[str, Engine] = {engine.name: engine for engine in (OPENSEES, FAST)}


def engine_named(name: str) -> Engine:
    if name not in ENGINES:
        raise InputError(f'engine: "{name}" is unknown. {suggestion(name, ENGINES)}')
    return ENGINES[name]


@cache
def versions() -> str:
    """What a worker and the client must share, for a result to be what its key says."""
    return (
        f"spinewall {version('spinewall')} (engine revision {REVISION}) "
        f"and openseespy {version('openseespy')}"
    )
