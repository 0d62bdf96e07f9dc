"""A design in words: its steps, its cautions, and the way out where no area works."""

import math
from collections.abc import Iterator

import pandas as pd

from spinewall import units
from spinewall.methods.design.files import BriefFile
from spinewall.methods.design.sizing import SHORTEST_PERIOD, Sizing, size
from spinewall.quantities import FINISHED
from spinewall.systems.hwbb import theory
from spinewall.systems.hwbb.model import Hwbb

_MOST_WALL_SHARE = 0.9  # the area grows without bound as this nears 1
_GOOD_WALL_SHARE = 2 / 3
_PERIOD_MARGIN = 1.02

_UNITS = {  # a dimension, with its metric unit and its US one
    "length": (units.LENGTH, "m", "ft"),
    "displacement": (units.LENGTH, "m", "in"),
    "area": (units.AREA, "mm²", "in²"),
    "mass": (units.MASS, "t", "kip/g"),
    "stiffness": (units.STIFFNESS, "kN/m", "kip/in"),
    "force": (units.FORCE, "kN", "kip"),
    "moment": (units.MOMENT, "kN·m", "kip·ft"),
}


def shown(source: BriefFile, value: float, kind: str, upward: bool = False) -> str:
    """In the brief's own system of units. `upward` rounds up to a tenth."""
    dimension, *choices = _UNITS[kind]
    unit = choices[source.in_us_units]
    number = value / units.unit_factor(unit, dimension)
    number = math.floor(number * 10 + 1) / 10 if upward else number
    return f"{number:,.0f} {unit}" if number >= 1000 else f"{number:.4g} {unit}"


def steps(source: BriefFile, sizing: Sizing) -> Iterator[str]:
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
    yield (
        f"5. The wall on a fixed base has {shown(source, sizing.wall_stiffness, 'stiffness')}, so"
        f" its base needs {shown(source, sizing.rotational_stiffness, 'moment')}/rad (Eqs. 7, 8)"
    )
    area = units.quantity(source.area_text(sizing.area), units.AREA)
    yield f"6. Area of each BRB (Eq. 3): {shown(source, area, 'area')}"


def about_the_model(source: BriefFile, building: Hwbb, period: float) -> Iterator[str]:
    yield f"The model's first period, with P-Δ, is {period:.3f} s."
    if area := theory.cancelling_tendon_area(building):
        yield (
            "Once the BRBs yield, P-Δ makes its stiffness negative. On a rigid wall, tendons of "
            f"{shown(source, area, 'area')} would cancel that (Eq. 12)."
        )


def about_the_wall(source: BriefFile, demands: pd.DataFrame) -> str:
    shear, moment = (
        f"{shown(source, demands[name].max(), kind)} in story "
        f"{demands['story'].iloc[demands[name].argmax()]}"
        for name, kind in (("wall_shear", "force"), ("wall_moment", "moment"))
    )
    return f"With its higher modes, the wall's mean shear reaches {shear}, and its moment {moment}."


def cautions(source: BriefFile, sizing: Sizing, period: float, refined: bool) -> Iterator[str]:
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
    if sizing.wall_share > _MOST_WALL_SHARE:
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
    building: Hwbb, verdict: str, utilization: float, statuses: "pd.Series[str]", refined: bool
) -> str:
    """The last word of a check. A collapse stops an analysis, so its drift is a lower bound."""
    said = "check is incomplete" if verdict == "incomplete" else f"design {verdict}"
    times = f"{utilization:.3f} times its limit"
    if collapsed := int((statuses == "collapsed").sum()):
        text = (
            f"{collapsed:,} of {len(statuses):,} analyses collapsed. They count with their drift "
            f"until then, so the highest mean drift is at least {times}."
        )
        needed = theory.cancelling_tendon_area(building)
        if needed > (building.tendons.area if building.tendons else 0):
            cure = "enlarge the [tendons] of" if building.tendons else "add [tendons] to"
            text += f" Once the BRBs yield, P-Δ makes the stiffness negative: {cure} the brief."
    elif math.isnan(utilization):
        text = "no analysis finished."
    elif not statuses.isin(FINISHED).all():
        text = f"in the analyses that finished, the mean drift reaches {times}."
    else:
        text = f"the mean drift is at most {times}."
    search = " --refine looks for an area that passes." * (verdict == "fails" and not refined)
    return f"The {said}: {text}{search}"


def no_area(source: BriefFile, sizing: Sizing) -> str:
    least = source.brief.wall.length * sizing.wall_share ** (1 / 3)
    walls = math.floor(source.brief.walls * sizing.wall_share) + 1
    return (
        f"no BRB area works. The {sizing.level} level needs "
        f"{shown(source, sizing.stiffness, 'stiffness')} ({sizing.demand.period:.3g} s), and even "
        f"on a fixed base the wall has {shown(source, sizing.wall_stiffness, 'stiffness')}. It "
        f"takes a wall.length of at least {shown(source, least, 'length', upward=True)}, or "
        f"walls = {walls}. {_better_wall(source, sizing)}"
    )


def no_area_passes(source: BriefFile, tried: pd.DataFrame) -> str:
    best, brief = tried.iloc[int(tried["utilization"].to_numpy().argmin())], source.brief
    # Where the spectral velocity is constant, drift goes with the period, and so with 1/√k.
    stiffer = max(best["utilization"], 1.05) ** 2
    length = shown(source, brief.wall.length * stiffer ** (1 / 3), "length", upward=True)
    return (
        f"no BRB area passes the time histories. The best, "
        f"{shown(source, best['brb_area'], 'area')}, gives {'at least ' * bool(best['collapsed'])}"
        f"{best['utilization']:.2f} times the "
        f"{best['level']} level's limit, with {best['collapsed']} collapses. Try a wall.length of "
        f"{length} or more, or walls = {math.ceil(brief.walls * stiffer)}."
    )


def _better_wall(source: BriefFile, sizing: Sizing) -> str:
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
