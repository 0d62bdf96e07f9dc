"""The rounds of analyses that an IDA asks for."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from spinewall.analysis.capacity_curve import Curve, first_mode, push_to_collapse
from spinewall.codes.fema_p695_collapse import design_base_shear
from spinewall.engines.engine import Engine
from spinewall.errors import InputError
from spinewall.motions.intensity import intensity
from spinewall.motions.p695 import p695_suite
from spinewall.quantities import FINISHED
from spinewall.study.ida.search import Point, Search, intensity_at
from spinewall.study.ida_settings import Collapse, Ida, of_building
from spinewall.study.instability import Instability, has_collapsed, instability_of
from spinewall.study.plan import Cases, Plan
from spinewall.study.session import Session
from spinewall.table import Table
from spinewall.units import GRAVITY, Array

MOST_ANALYSES = 2_000_000
_TO_BRACKET = 8  # analyses, roughly, for collapse and for each limit
_FIRST_DRIFT = 0.3  # the share of the critical drift that the first analysis would reach if elastic


def analyses_per_search(plan: Plan, ida: Ida) -> int:
    """Roughly how many one record on one building takes."""
    return ida.fill + _TO_BRACKET * (1 + sum(map(len, plan.limits.values())))


def trace(session: Session, ida: Ida) -> None:
    """Find each record's first collapse of each building.

    All searches take a step together, so each round is one batch. They depend on nothing but the
    results, so a run that was stopped retraces its steps through the file and goes on.
    """
    plan = session.plan
    limits = [(name, value) for name, named in plan.limits.items() for value in named.values()]
    usual = analyses_per_search(plan, ida)
    unscaled = intensity(plan.excitations, ida.measure, plan.periods)
    drift = plan.study.analysis.collapse_drift
    curves = [
        push_to_collapse(v.structure, m, drift, v.source, engine=session.engine)
        for v, m in zip(plan.variants, plan.modes, strict=True)
    ]
    table = _ida_table(plan, ida, curves, session.engine)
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
        outcomes = zip(~rows["status"].isin(FINISHED), has_collapsed(rows), strict=True)
        for (place, rung), outcome, response in zip(asked, outcomes, measured, strict=True):
            searches[place].points[rung] = Point(*outcome, response)


def checked_size(plan: Plan, ida: Ida) -> int:
    """About how many analyses it will take. It refuses an IDA that cannot be run."""
    each = analyses_per_search(plan, ida)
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
    return count


def _elastic_drifts(plan: Plan) -> Array:
    """The first mode's largest story drift under each unscaled record, by building and record."""
    slopes = [np.abs(np.diff(first_mode(m), prepend=0) / m.heights).max() for m in plan.modes]
    per_sa = np.array(slopes) * (plan.periods / (2 * math.pi)) ** 2
    return np.asarray(per_sa[:, None] * intensity(plan.excitations, "sa_t1", plan.periods))


def _ida_table(plan: Plan, ida: Ida, curves: list[Curve], engine: Engine) -> Table:
    planar = all(excitation.planar for excitation in plan.excitations)
    leans = []
    for variant, modes, curve in zip(plan.variants, plan.modes, curves, strict=True):
        height = float(modes.heights.sum())
        lean = instability_of(curve, height) if planar else Instability()
        if lean.drift < math.inf:  # it may be stronger the other way
            back = push_to_collapse(
                variant.structure,
                modes,
                plan.study.analysis.collapse_drift,
                variant.source,
                -1,
                engine,
            )
            lean = max(lean, instability_of(back, height))
        leans.append(lean)
    table = Table()
    table.put("measure", [ida.measure] * len(leans))
    table.put("tolerance", [ida.tolerance] * len(leans), "1")
    table.put("up_to", [ida.up_to] * len(leans), "m/s^2")
    table.put("instability_drift", [lean.drift for lean in leans], "1")
    table.put("instability_displacement", [lean.roof_displacement for lean in leans], "m")
    return table


def collapse_table(plan: Plan, asked: Collapse, curves: Sequence[Curve]) -> Table:
    """All that the verdict needs of each building, so that the results file is enough."""

    table, places = Table(), range(len(curves))
    periods, sources = zip(*(asked.period_of(n, plan.modes[n]) for n in places), strict=True)
    masses = [float(modes.floor_masses.sum()) for modes in plan.modes]
    for key in ("category", "group"):
        table.put(key, [of_building(getattr(asked, key), n) for n in places])
    for key in ("design_requirements", "test_data", "modeling"):
        table.put(key, [getattr(asked, key) for _ in places])
    table.put("period", periods, "s")
    table.put("period_source", sources)
    table.put("mass", masses, "kg")
    table.put("c0", [first_mode(modes)[-1] for modes in plan.modes], "1")
    shears = [_design_shear(asked, n, masses[n], periods[n]) for n in places]
    table.put("design_base_shear", shears, "N")

    motions = [motion for each in plan.excitations for motion in each.components]
    suite = motions[0].suite if len({motion.suite for motion in motions}) == 1 else ""
    table.put("suite", [suite for _ in places])
    table.put("whole_suite", [bool(suite) and len(motions) == len(p695_suite(suite))] * len(places))
    table.put("pairs", [plan.study.records.pairs for _ in places])
    table.put("unscaled_intensity", intensity(plan.excitations, "p695", periods), "m/s^2")

    table.put("pushover_complete", [curve.complete for curve in curves])
    longest = max(len(curve.base_shear) for curve in curves)
    for name, unit in (("roof_displacement", "m"), ("base_shear", "N")):
        rows = [getattr(curve, name) for curve in curves]
        padded = [np.append(row, np.full(longest - len(row), np.nan)) for row in rows]
        table.put(f"pushover_{name}", padded, unit)
    return table


def _design_shear(asked: Collapse, building: int, mass: float, period: float) -> float:
    if not asked.response_modification:
        return of_building(asked.design_base_shear or (np.nan,), building)
    modification = of_building(asked.response_modification, building)
    return design_base_shear(mass, modification, period, of_building(asked.category, building))
