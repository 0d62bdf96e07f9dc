"""The time histories that an estimate is held against."""

import logging
from pathlib import Path

import numpy as np

from spinewall.engines.engine import ENGINES
from spinewall.methods.estimates.estimates import STORY_UNITS
from spinewall.store.results import Results
from spinewall.study.keys import keys_of
from spinewall.study.plan import Cases, Plan
from spinewall.units import Array


def stored_peaks(plan: Plan, cases: Cases, path: Path) -> list[dict[str, Array] | None]:
    """For each building and level of `cases`, the peaks under every record, or else None.

    Cases are found by key, so results of an edited model or of other records are never shown.
    """
    results, records = Results(path), len(plan.excitations)
    found: list[dict[str, Array] | None] = [None] * (len(cases) // records)
    if STORY_UNITS.keys() <= results.columns(stories=True).keys():
        rows = results.query("status == 'ok'", ["key", "story", *STORY_UNITS], stories=True)
        rows = rows.drop_duplicates(["key", "story"])
        places, values = rows.groupby("key").indices, rows[list(STORY_UNITS)].to_numpy(float)
        for engine in ENGINES:
            groups = keys_of(plan, cases, engine).astype(str).reshape(-1, records)
            for number, keys in enumerate(groups):
                if all(key in places for key in keys):
                    peaks = np.array([values[places[key]] for key in keys]).transpose(2, 0, 1)
                    found[number] = dict(zip(STORY_UNITS, peaks, strict=True))
    if lacking := found.count(None):
        logging.getLogger("spinewall").warning(
            f"{path}: has no time histories to show beside {lacking:,} of {len(found):,} "
            "estimates. The study has changed since it was run, or analyses failed or collapsed."
        )
    return found
