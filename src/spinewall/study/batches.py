"""Cuts cases into jobs for an engine, the longest first."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from spinewall.engines.batch import Batch
from spinewall.engines.entry import in_fast, in_opensees
from spinewall.engines.sandbox import Job
from spinewall.study.plan import Cases, Plan
from spinewall.units import Array

Rows = NDArray[np.intp]
_FAST_BATCH = 256


def costs(plan: Plan, cases: Cases) -> Array:
    """The work in each case: its steps times its stories."""
    pairs, places = np.unique(
        cases.buildings * len(plan.excitations) + cases.records, return_inverse=True
    )
    work = [
        plan.settings(building).steps(plan.excitations[record]) * len(plan.modes[building].heights)
        for building, record in zip(*np.divmod(pairs, len(plan.excitations)), strict=True)
    ]
    return np.array(work, float)[places]


def jobs_of(plan: Plan, cases: Cases, engine: str, workers: int) -> Iterator[tuple[Rows, Job]]:
    """Each job, with the rows of `cases` that it covers."""
    work = costs(plan, cases)
    # One building after another, so that few Models are held at a time.
    order = np.lexsort((cases.records, -work, cases.buildings))
    for rows in np.split(order, np.flatnonzero(np.diff(cases.buildings[order])) + 1):
        size = 1 if engine == "opensees" else _FAST_BATCH
        for start in range(0, len(rows), size):
            yield (part := rows[start : start + size]), job_of(plan, cases[part], engine)


def job_of(plan: Plan, cases: Cases, engine: str) -> Job:
    """`cases` are of one building."""
    building = int(cases.buildings[0])
    used, records = np.unique(cases.records, return_inverse=True)
    batch = Batch(
        plan.variants[building].structure,
        plan.modes[building],
        tuple(plan.excitations[record] for record in used),
        records,
        cases.scale_factors,
        plan.settings(building),
    )
    function = in_opensees if engine == "opensees" else in_fast
    return Job(function, (batch,), plan.study.analysis.time_limit * len(cases))
