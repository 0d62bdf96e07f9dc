"""The warnings about a study's inputs, given before any analysis starts."""

import logging

import numpy as np
import pandas as pd

from spinewall.analysis import plausibility
from spinewall.study.plan import Cases, Plan


def warn_of_plan(plan: Plan, cases: Cases | None) -> None:
    """An IDA has no `cases` yet."""
    buildings = (
        plausibility.Described(v.name, v.table, v.building.model_dump(warnings=False), modes)
        for v, modes in zip(plan.variants, plan.modes, strict=True)
    )
    # A motion that is given in Python was read, and warned of, before the study began.
    warnings = [text for each in plan.excitations for m in each.components for text in m.warnings]
    warnings += plausibility.of_buildings(buildings)
    if cases is not None:
        first = cases[cases.buildings == 0]
        peaks = np.array([max(m.pga for m in each.components) for each in plan.excitations])
        scaled = pd.Series(first.scale_factors * peaks[first.records])
        medians = scaled.groupby(first.levels).median()
        warnings += plausibility.of_levels(dict(zip(medians.index, medians, strict=True)))
    for warning in warnings:
        logging.getLogger("spinewall").warning(warning)
