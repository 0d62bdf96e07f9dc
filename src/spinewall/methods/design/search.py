"""--refine: a brief as a problem for the optimizer."""

from contextlib import suppress
from typing import Any

import pandas as pd

from spinewall.engines.opensees.domain import modes_of
from spinewall.errors import InputError
from spinewall.files.toml import check
from spinewall.methods.design.brief import DAMPER_RATIOS, SPINE_RATIOS, Brief, SpineBrief
from spinewall.methods.design.files import BriefFile
from spinewall.methods.design.sizing import Sizing
from spinewall.methods.optimization.problem import Problem, Solution
from spinewall.methods.optimization.procedure import trials_of
from spinewall.study.optimize_settings import CHOICES, Optimize
from spinewall.study.plan import Plan, read_plan
from spinewall.study.study import Study
from spinewall.systems.building import Building
from spinewall.systems.hwbb import theory

AREA = "brb.area"

_SMALLEST = 1 / 30  # of the method's area for a rigid wall
_AGAINST_TOPPLING = 2  # times the area at which P-Δ topples a rigid wall
_STIFFEST = 50  # times the wall's own stiffness: a larger BRB changes nothing
_COSTS = {  # of the keys that need no `minimize`: the volume of steel, or the sum of the ratios
    AREA: "2 * brb.area * brb.length",
    "tendons.area": "2 * tendons.area * tendon_length",
    "spine.stiffness_ratio": "spine.stiffness_ratio",
    "brc.stiffness_ratio": "sum(brc.stiffness_ratio)",
}


def plan_of(source: BriefFile[Any], building: Building) -> Plan:
    """The brief's check of a building, with no modes yet."""
    folder = source.path.parent
    keys = source.study("", folder) | {"model": {source.path.name: building}}
    return read_plan(check(keys, Study, source.path, folder=folder), source.path)


def varied_keys(source: BriefFile[Any]) -> list[str]:
    """Those that the brief itself names."""
    asked = source.brief.optimize
    return [key.removesuffix(CHOICES) for key in asked.vary] if asked else []


def problem_of(source: BriefFile[Any], building: Building, sizing: Sizing | None) -> Problem:
    """The brief's [optimize], with bounds for the sizes that it leaves to the design."""
    asked, own = source.brief.optimize or Optimize(), varied_keys(source)
    usual = _area_bounds(source, sizing) if sizing else _ratio_bounds(source)
    vary = {key: bounds for key, bounds in usual.items() if key not in own} | asked.vary
    keys = [key.removesuffix(CHOICES) for key in vary]
    minimize = asked.minimize
    if not minimize and len(keys) > 1 and set(keys) <= _COSTS.keys():
        minimize = " + ".join(_COSTS[key] for key in keys)
    asked = asked.model_copy(update={"vary": vary, "minimize": minimize})
    return Problem(plan_of(source, building), asked)


def tried(problem: Problem, solution: Solution) -> pd.DataFrame:
    """The optimizer's trials, with the first period of each."""
    frame, trials = trials_of(problem, solution), sorted(solution.trials, key=lambda t: t.cost)
    units = frame.attrs["units"] | {"brb_area": "m^2", "period": "s", "utilization": "1"}
    frame = frame.rename(columns={AREA: "brb_area"}).drop(columns="quantity")
    periods = [first_period(trial.building) for trial in trials]
    frame.insert(problem.size, "period", pd.Series(periods, dtype=float))
    if problem.size == 1:
        frame = frame.drop(columns="cost")
    frame.attrs["units"] = {name: units[name] for name in frame if name in units}
    return frame


def first_period(building: Building) -> float | None:
    """None if P-Δ topples the building."""
    with suppress(InputError):
        return modes_of(building.model(), 1).fundamental_period
    return None


def rigid_wall_area(brief: Brief, sizing: Sizing) -> float:
    """The method's area if the wall did not bend."""
    return theory.brb_area(brief.brb, brief.brb_spacing, sizing.stiffness * sizing.height**2)


def _area_bounds(source: BriefFile[Brief], sizing: Sizing) -> dict[str, list[Any]]:
    brief = source.brief
    toppling, stiffest = (
        theory.brb_area(brief.brb, brief.brb_spacing, rotational)
        for rotational in (
            theory.overturning_stiffness(brief) / brief.walls,
            _STIFFEST * sizing.wall_stiffness * sizing.height**2,
        )
    )
    smallest = max(_AGAINST_TOPPLING * toppling, _SMALLEST * rigid_wall_area(brief, sizing))
    return {AREA: [source.area_text(area) for area in (smallest, max(stiffest, 2 * smallest))]}


def _ratio_bounds(source: BriefFile[SpineBrief]) -> dict[str, list[Any]]:
    """A part that the brief gives by its section or strength keeps that."""
    ranges = {"spine": SPINE_RATIOS, "brc": DAMPER_RATIOS}
    return {
        f"{part}.stiffness_ratio": list(bounds)
        for part, bounds in ranges.items()
        if isinstance(source.table[part].get("stiffness_ratio"), str | int | float)
    }
