"""A case's key: a hash of everything that affects its result, and of nothing else."""

import hashlib
from functools import cache
from importlib.metadata import version

import numpy as np

from spinewall.engines.batch import REVISION
from spinewall.study.plan import Cases, Plan
from spinewall.table import Column


@cache
def solver() -> str:
    """What must be unchanged for a stored result to stand."""
    return f"openseespy {version('openseespy')}, engine revision {REVISION}"


def keys_of(plan: Plan, cases: Cases, engine: str) -> Column:
    @cache
    def shared(building: int, record: int) -> bytes:
        settings, excitation = plan.settings(building), plan.excitations[record]
        parts = (
            *(plan.variants[building].fingerprint, excitation.fingerprint, engine, solver()),
            *(settings.subdivisions(excitation), settings.steps(excitation)),
            f"{settings.collapse_drift:.9e}",
        )
        return hashlib.sha256(repr(parts).encode()).digest()

    rows = zip(
        *(c.tolist() for c in (cases.buildings, cases.records, cases.scale_factors)), strict=True
    )
    # Ten digits, so that "0.1 g" and "98.0665 gal" are one case.
    keys = (hashlib.sha256(b"%b%.9e" % (shared(b, r), f)).hexdigest() for b, r, f in rows)
    return np.fromiter(keys, "S32", len(cases))
