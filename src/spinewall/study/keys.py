"""A case's key: a hash of everything that affects its result, and of nothing else."""

import hashlib
from dataclasses import replace
from functools import cache, lru_cache

import numpy as np

from spinewall.engines.batch import REVISION
from spinewall.engines.opensees.loader import solver_version
from spinewall.study.plan import Cases, Plan
from spinewall.table import Column


@cache
def solver() -> str:
    """What must be unchanged for a stored result to stand."""
    return f"openseespy {solver_version()}, engine revision {REVISION}"


def keys_of(plan: Plan, cases: Cases, engine: str) -> Column:
    @cache
    def of_record(max_step: float, record: int) -> tuple[object, ...]:
        settings, excitation = replace(usual, max_step=max_step), plan.excitations[record]
        timing = (settings.subdivisions(excitation), settings.steps(excitation))
        return (excitation.fingerprint, engine, solver(), *timing, f"{usual.collapse_drift:.9e}")

    @lru_cache(maxsize=len(plan.excitations))  # the cases come building by building
    def shared(building: int, record: int) -> bytes:
        # These are empty for what version 0.1.0 could analyse, whose keys must not change.
        later = filter(None, (solution, plan.modes[building].key_note))
        record_parts = of_record(plan.max_step(building), record)
        parts = (plan.variants[building].fingerprint, *record_parts, *later)
        return hashlib.sha256(repr(parts).encode()).digest()

    usual, solution = plan.settings(0), plan.study.analysis.solution.key_text
    rows = zip(
        *(c.tolist() for c in (cases.buildings, cases.records, cases.scale_factors)), strict=True
    )
    # Ten digits, so that "0.1 g" and "98.0665 gal" are one case.
    keys = (hashlib.sha256(b"%b%.9e" % (shared(b, r), f)).hexdigest() for b, r, f in rows)
    return np.fromiter(keys, "S32", len(cases))
