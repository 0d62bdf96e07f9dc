"""The rounds of analyses that an IDA asks for."""

import logging
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from spinewall.engines.outcomes import FINISHED, Table
from spinewall.errors import InputError
from spinewall.motions.intensity import intensity
from spinewall.study.ida.collapse import collapse_table
from spinewall.study.ida.file import Ida
from spinewall.study.ida.instability import Instability, has_collapsed, instability_of
from spinewall.study.ida.pushover import Curve, first_mode, push_to_collapse
from spinewall.study.ida.search import Point, Search, intensity_at
from spinewall.study.plan import Cases, Plan
from spinewall.study.session import Session
from spinewall.units import GRAVITY, Array

MOST_ANALYSES = 2_000_000
_TO_BRACKET = 8  # analyses, roughly, for collapse and for each limit
_FIRST_DRIFT = 0.3  # the share of the critical drift that the first analysis would reach if elastic


def trace(session: Session, ida: Ida) -> None:
    """Find each record's first collapse of each building.

    All searches take a step together, so each round is one batch. They depend on nothing but the
    results, so a run that was stopped retraces its steps through the file and goes on.
    """
    plan = session.plan
    limits = [(name, value) for name, named in plan.limits.items() for value in named.values()]
    usual = ida.fill + _TO_BRACKET * (1 + len(limits))
    _check(plan, usual)
    unscaled = intensity(plan.excitations, ida.measure, plan.periods)
    drift = plan.study.analysis.collapse_drift
    curves = [push_to_collapse(v, m, drift) for v, m in zip(plan.variants, plan.modes, strict=True)]
    table = _ida_table(plan, ida, curves)
    session.put_table("ida", table)
    if plan.study.collapse:
        session.put_table("collapse", collapse_table(plan, plan.study.collapse, curves))

    critical = np.minimum(table.columns["instability_drift"], drift)
    starts = _FIRST_DRIFT * critical[:, None] * unscaled / _elastic_drifts(plan)
    searches = {
        place: Search(start, ida.up_to, ida.tolerance, ida.fill, critical.item(place[0]), limits)
        for place, start in np.ndenumerate(starts)
    }
    responses = list(dict.fromkeys(["max_idr", *plan.limits]))
    while asked := [(at, rung) for at, search in searches.items() for rung in search.next_rungs()]:
        buildings, records = np.array([place for place, _ in asked], dtype=np.intp).T
        values = np.array([intensity_at(rung) for _, rung in asked])
        levels = np.array([f"{value / GRAVITY:.5g} g" for value in values])
        factors = values / unscaled[buildings, records]
        searches = {place: searches[place] for place, _ in asked}
        ahead = sum(max(usual - len(search.points), 1) for search in searches.values())
        session.ahead = max(ahead - len(asked), 0)
        rows = session.run(Cases(buildings, records, levels, factors, values))
        measured: list[Mapping[Any, Any]] = [*rows.reindex(columns=responses).to_dict("records")]
        outcomes = zip(~rows["status"].isin(FINISHED), has_collapsed(rows, table), strict=True)
        for (place, rung), outcome, response in zip(asked, outcomes, measured, strict=True):
            searches[place].points[rung] = Point(*outcome, response)


def _check(plan: Plan, each: int) -> None:
    if (count := len(plan.variants) * len(plan.excitations) * each) > MOST_ANALYSES:
        raise InputError(
            f"{plan.path}: ida: would take about {count:,} analyses, over the limit of "
            f"{MOST_ANALYSES:,}. Lower fill, or split the study."
        )
    for excitation in plan.excitations:
        if not all(motion.pga for motion in excitation.components):
            raise InputError(
                f'{plan.path}: "{excitation.name}" is all zeros and cannot be scaled. Drop it.'
            )
    if plan.study.analysis.free_vibration < plan.periods.max():
        logging.getLogger("spinewall").warning(
            f"{plan.path}: analysis.free_vibration is less than one period, so a building that is "
            "falling when its record ends may count as standing. Lengthen it."
        )


def _elastic_drifts(plan: Plan) -> Array:
    """The first mode's largest story drift under each unscaled record, by building and record."""
    slopes = [np.abs(np.diff(first_mode(m), prepend=0) / m.heights).max() for m in plan.modes]
    per_sa = np.array(slopes) * (plan.periods / (2 * math.pi)) ** 2
    return np.asarray(per_sa[:, None] * intensity(plan.excitations, "sa_t1", plan.periods))


def _ida_table(plan: Plan, ida: Ida, curves: list[Curve]) -> Table:
    planar = all(excitation.planar for excitation in plan.excitations)
    leans = []
    for variant, modes, curve in zip(plan.variants, plan.modes, curves, strict=True):
        height = float(modes.heights.sum())
        lean = instability_of(curve, height) if planar else Instability()
        if lean.drift < math.inf:  # it may be stronger the other way
            back = push_to_collapse(variant, modes, plan.study.analysis.collapse_drift, sign=-1)
            lean = max(lean, instability_of(back, height))
        leans.append(lean)
    table = Table()
    table.put("measure", [ida.measure] * len(leans))
    table.put("tolerance", [ida.tolerance] * len(leans), "1")
    table.put("up_to", [ida.up_to] * len(leans), "m/s^2")
    table.put("instability_drift", [lean.drift for lean in leans], "1")
    table.put("instability_displacement", [lean.roof_displacement for lean in leans], "m")
    return table
