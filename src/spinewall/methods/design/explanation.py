"""A design in words: its steps, its cautions, and the way out where no area works."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from spinewall import units
from spinewall.methods.design.brief import DAMPER_RATIOS, SPINE_RATIOS, Brief, SpineBrief
from spinewall.methods.design.files import BriefFile
from spinewall.methods.design.sizing import SHORTEST_PERIOD, Sizing, size
from spinewall.methods.optimization.judging import Outcome
from spinewall.methods.optimization.problem import in_words
from spinewall.quantities import FINISHED
from spinewall.store.results import Results
from spinewall.study.instability import has_collapsed
from spinewall.systems.hwbb import theory
from spinewall.systems.hwbb.model import Hwbb
from spinewall.systems.spine.model import Spine

_MOST_WALL_SHARE = 0.9  # the area grows without bound as this nears 1
_GOOD_WALL_SHARE = 2 / 3
_PERIOD_MARGIN = 1.02

_UNITS = {  # a dimension, with its metric unit and its US one
    "length": (units.LENGTH, "m", "ft"),
    "displacement": (units.LENGTH, "m", "in"),
    "area": (units.AREA, "mm²", "in²"),
    "mass": (units.MASS, "t", "kip/g"),
    "stiffness": (units.STIFFNESS, "kN/m", "kip/in"),
    "bending stiffness": (units.BENDING_STIFFNESS, "kN·m²", "kip·in²"),
    "force": (units.FORCE, "kN", "kip"),
    "moment": (units.MOMENT, "kN·m", "kip·ft"),
}


def shown(source: BriefFile[Any], value: float, kind: str, upward: bool = False) -> str:
    """In the brief's own system of units. `upward` rounds up to a tenth."""
    dimension, *choices = _UNITS[kind]
    unit = choices[source.in_us_units]
    number = value / units.unit_factor(unit, dimension)
    number = math.floor(number * 10 + 1) / 10 if upward else number
    return f"{number:,.0f} {unit}" if number >= 1000 else f"{number:.4g} {unit}"


def steps(source: BriefFile[Brief], sizing: Sizing) -> Iterator[str]:
    brief, demand = source.brief, sizing.demand
    yield "1. Drift limits, and the longest period that meets each"
    for name, each in sizing.demands.items():
        pga = brief.spectrum.peak_acceleration(name) if sizing.level_by_pga else None
        shaking = f" at {100 * pga:.0f} gal" if pga else ""
        yield (
            f"     {name:<9} {each.limit:.4%}{shaking}: {each.period:.3f} s"
            + " or more" * (each.beyond > 0)
            + "  <- controls" * (name == sizing.level)
        )
    if sizing.level_by_pga not in (None, sizing.level):
        yield f"     By limit over PGA (Table 3) it is {sizing.level_by_pga}, which asks for less."
    yield (
        f"2. Equivalent system{f' of one wall in {brief.walls}' * (brief.walls > 1)} (Eqs. 4 to 6):"
        f" mass {shown(source, sizing.mass, 'mass')},"
        f" height {shown(source, sizing.height, 'length')},"
        f" displacement {shown(source, demand.displacement, 'displacement')}"
    )
    yield (
        f"3. Period from {demand.spectrum.name}"
        f" at {100 * brief.damping.ratio:g} % damping: {demand.period:.3f} s"
    )
    yield f"4. Stiffness demand (Eq. 9): {shown(source, sizing.stiffness, 'stiffness')}"
    if math.isinf(sizing.area):
        yield "5. Even on a fixed base this wall is too flexible, so the method gives no area."
        return
    yield (
        f"5. The wall on a fixed base has {shown(source, sizing.wall_stiffness, 'stiffness')}, so"
        f" its base needs {shown(source, sizing.rotational_stiffness, 'moment')}/rad (Eqs. 7, 8)"
    )
    area = units.quantity(source.area_text(sizing.area), units.AREA)
    yield f"6. Area of each BRB (Eq. 3): {shown(source, area, 'area')}"


def spine_steps(source: BriefFile[SpineBrief], building: Spine) -> Iterator[str]:
    limits = ", ".join(
        f"{limit:.4%} at level {name}" for name, limit in source.brief.limits.items()
    )
    yield f"1. Drift limits: {limits}. The ratios below do not depend on them."
    stiffness = shown(source, building.frame_stiffness, "stiffness")
    yield f"2. The frame's stiffness K_f (Eq. 1): {stiffness}"
    yield "3. " + about_the_spine(source, building)
    yield "4. " + about_the_brcs(source, building)


def about_the_spine(source: BriefFile[SpineBrief], building: Spine) -> str:
    ratio = building.spine_stiffness / building.frame_stiffness
    return (
        f"K_s/K_f = {ratio:.3g} (recommended: {SPINE_RATIOS[0]:g} to {SPINE_RATIOS[1]:g}), so the "
        f"spine's EI is {shown(source, building.rigidities[0], 'bending stiffness')} (Eq. 2)"
    )


def about_the_brcs(source: BriefFile[SpineBrief], building: Spine) -> str:
    if not (building.brc and building.hinges):
        return "The spine has no BRCs."
    ratio, moment = (
        building.damper_stiffnesses[0] / building.frame_stiffness,
        building.hinges[0].yield_moment,
    )
    return (
        f"K_d/K_f = {ratio:.3g} (recommended: up to {DAMPER_RATIOS[1]:g}), so the BRCs at the base "
        f"yield at {shown(source, moment, 'moment')}, which is "
        f"{shown(source, moment / building.brc.spacing, 'force')} in each (Eq. 3)"
    )


def about_the_model(source: BriefFile[Any], building: Hwbb | Spine, period: float) -> Iterator[str]:
    yield f"The model's first period, with P-Δ, is {period:.3f} s."
    if isinstance(building, Hwbb) and (area := theory.cancelling_tendon_area(building)):
        yield (
            "Once the BRBs yield, P-Δ makes its stiffness negative. On a rigid wall, tendons of "
            f"{shown(source, area, 'area')} would cancel that (Eq. 12)."
        )


def about_the_wall(source: BriefFile[Brief], demands: pd.DataFrame) -> str:
    shear, moment = (
        f"{shown(source, demands[name].max(), kind)} in story "
        f"{demands['story'].iloc[demands[name].argmax()]}"
        for name, kind in (("wall_shear", "force"), ("wall_moment", "moment"))
    )
    return f"With its higher modes, the wall's mean shear reaches {shear}, and its moment {moment}."


def cautions(
    source: BriefFile[Brief], sizing: Sizing, period: float, refined: bool
) -> Iterator[str]:
    """`period` is that of the model which is written."""
    demand, spectrum = sizing.demand, sizing.demand.spectrum
    if demand.beyond > 0:
        ends = demand.period > spectrum.period_range[1] * (1 - 1e-6)
        yield (
            f"The period leaves the range of the spectrum: {spectrum.name} "
            f"{'ends at' if ends else 'rises no further from'} {demand.period:.3g} s, short of the "
            f"design displacement. The design takes {demand.period:.3g} s, and is stiffer than "
            "drift asks for."
        )
    if (shortest := min(demand.period, period)) < SHORTEST_PERIOD:
        yield (
            f"The period, {shortest:.3g} s, is under {SHORTEST_PERIOD} s, where the equal "
            "displacement principle does not hold: once it yields, the building may drift more "
            "than designed. Rely on the time histories (--verify, --refine)."
        )
    if sizing.wall_share > _MOST_WALL_SHARE and not refined:
        yield (
            f"The wall's own bending takes {sizing.wall_share:.0%} of the displacement, so the "
            f"area is large and sensitive to the wall's stiffness. {_better_wall(source, sizing)}"
        )
    if period > _PERIOD_MARGIN * demand.period:
        yield f"The model's period, {period:.3g} s, is longer than the {demand.period:.3g} s " + (
            "that the spectrum allows: the design holds for these records, not for the spectrum."
            if refined
            else "of the method, which leaves out P-Δ. Check it with --verify."
        )


def outcome(
    building: Hwbb | Spine, verdict: str, utilization: float, results: Results, refined: bool
) -> str:
    """The last word of a check. A collapse stops an analysis, so its drift is a lower bound."""
    rows = results.query()
    statuses = rows["status"]
    drift = "largest" if "max" in set(results.summary("max_idr")["judged_by"]) else "mean"
    said = f"design {verdict}"
    if verdict in ("incomplete", "not verified"):
        said = f"check is {verdict}"
    if verdict == "fails" and "fails" not in set(results.summary("max_idr")["verdict"]):
        said = "design fails its margin or its fresh motions, though under these records"
    times = f"{utilization:.3f} times its limit"
    if collapsed := int(has_collapsed(rows).sum()):
        text = (
            f"{collapsed:,} of {len(statuses):,} analyses collapsed. They count with their drift "
            f"until then, so the {drift} drift reaches at least {times}."
        )
        if isinstance(building, Hwbb) and theory.cancelling_tendon_area(building) > (
            building.tendons.area if building.tendons else 0
        ):
            cure = "enlarge the [tendons] of" if building.tendons else "add [tendons] to"
            text += f" Once the BRBs yield, P-Δ makes the stiffness negative: {cure} the brief."
    elif math.isnan(utilization):
        text = "no analysis finished."
    elif not statuses.isin(FINISHED).all():
        text = f"in the analyses that finished, the {drift} drift reaches {times}."
    else:
        text = f"the {drift} drift is at most {times}."
    search = " --refine looks for sizes that pass." * (verdict == "fails" and not refined)
    return f"The {said}: {text}{search}"


def below_the_spectrum(source: BriefFile[Brief], sizing: Sizing) -> str:
    return (
        f"the period leaves the range of the spectrum: at its shortest, "
        f"{sizing.demand.period:.3g} s, the {sizing.level} level already exceeds the design "
        f"displacement of {shown(source, sizing.demand.displacement, 'displacement')}. "
        "Give a spectrum that starts at a shorter period, or check its units and the limits."
    )


def no_area(source: BriefFile[Brief], sizing: Sizing) -> str:
    least = source.brief.wall.length * sizing.wall_share ** (1 / 3)
    walls = math.floor(source.brief.walls * sizing.wall_share) + 1
    return (
        f"no BRB area works. The {sizing.level} level needs "
        f"{shown(source, sizing.stiffness, 'stiffness')} ({sizing.demand.period:.3g} s), and even "
        f"on a fixed base the wall has {shown(source, sizing.wall_stiffness, 'stiffness')}. It "
        f"takes a wall.length of at least {shown(source, least, 'length', upward=True)}, or "
        f"walls = {walls}. {_better_wall(source, sizing)}"
    )


def no_area_passes(source: BriefFile[Brief], area: float, best: Outcome) -> str:
    brief = source.brief
    # Where the spectral velocity is constant, drift goes with the period, and so with 1/√k.
    stiffer = max(best.utilization, 1.05) ** 2
    length = shown(source, brief.wall.length * stiffer ** (1 / 3), "length", upward=True)
    return (
        f"no BRB area passes the time histories. The nearest miss, {shown(source, area, 'area')}, "
        f"has {in_words(best)}. Add wall.length to [optimize] vary, or try a wall.length of "
        f"{length} or more, or walls = {math.ceil(brief.walls * stiffer)}."
    )


def _better_wall(source: BriefFile[Brief], sizing: Sizing) -> str:
    brief = source.brief
    length = brief.wall.length * (sizing.wall_share / _GOOD_WALL_SHARE) ** (1 / 3)
    text = shown(source, length, "length", upward=True)
    wall = brief.wall.model_copy(update={"length": units.in_si(text.replace(",", ""), "m")})
    walls = math.ceil(brief.walls * sizing.wall_share / _GOOD_WALL_SHARE)
    longer, more = (
        shown(source, size(brief.model_copy(update=change)).area, "area")
        for change in ({"wall": wall}, {"walls": walls})
    )
    return f"A wall of {text} needs BRBs of {longer}, and {walls} walls need {more}."
