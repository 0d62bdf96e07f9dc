"""The buildings of a study side by side: what they are, and how they respond."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from spinewall.assessment.fragility import Observed, State, measure_of, observations, states_of
from spinewall.assessment.ida import curves_of
from spinewall.errors import InputError
from spinewall.report import reading
from spinewall.report.blocks import Block, Text, grid, picture
from spinewall.report.comparison import CONCENTRATION, Medians, at_level, at_pga, collapse_pga
from spinewall.report.display import with_unit
from spinewall.report.plots.building import rebuilt
from spinewall.report.plots.comparison import has_curve, plot_fragilities, plot_medians
from spinewall.report.plots.ida import MEASURES
from spinewall.report.sections.sizes import spines
from spinewall.store.results import Results
from spinewall.systems.devices import BRB, BRC, TENDON

MOST_COMPARED = 12
_MOST_LEVELS, _MOST_STATES = 3, 3
_RESPONSES = (
    *("max_idr", CONCENTRATION, "residual_idr", "max_floor_acceleration"),
    *("max_wall_shear", "max_wall_moment", "max_spine_shear", "max_spine_moment"),
)
_MOST_OWN = 6  # responses of a script in one table
# A BRC is not here: its model file gives a force, and the area of its truss is arbitrary.
_STEEL = {BRB: "brb_steel", TENDON: "tendon_steel"}
_STEEL_DENSITY = 7850.0  # kg/m³
_SAME_MASS = 1.005  # the largest over the smallest
_MEDIANS = (
    "Each is the median over the records, where a collapse counts as larger than any response. So "
    "there is no value if half of the records collapse the building."
)


def side_by_side(results: Results, worst_first: Sequence[int]) -> Iterator[Block]:
    count = len(results.table("buildings"))
    order = list(dict.fromkeys([*worst_first, *range(count)]))
    buildings = sorted(reading.spread(order, MOST_COMPARED))
    names = {each: f"{each}: {reading.building_name(results, each)}" for each in buildings}
    if len(buildings) < count:
        yield Text(
            f"{len(buildings)} of the {count:,} buildings are set side by side, at equal steps "
            "from the worst to the best."
        )
    yield from _descriptions(results, buildings)
    yield from spines(results, buildings)
    responses = [*_RESPONSES, *reading.own_responses(results)]
    cases = results.query(f"building in {buildings}", "level,pga")
    if cases.empty or (reading.is_ida(results) and "ida" not in results.table_names):
        return
    if reading.is_ida(results):
        every = curves_of(results)
        curves = {building: every[building] for building in buildings}
        if pga := min(map(collapse_pga, curves.values())) / 2:
            where = f"at a PGA of {with_unit(pga, 'pga', 'm/s^2')}"
            note = " That is half of the median collapse PGA of the weakest building."
            medians = at_pga(results, curves, pga, responses)
            note += _left_out(medians, len(results.table("records")))
            yield from _responses(results, medians, names, where, note)
    else:
        if _scaled_differently(results, buildings):
            yield Text(
                "The records are scaled for each building's own T1. So at one level the buildings "
                "have the same target, but not the same scale factors."
            )
        for level in reading.chosen_levels(results, cases, None, _MOST_LEVELS):
            medians = at_level(results, buildings, level, responses)
            note = _left_out(medians, reading.records_at(results, level))
            yield from _responses(results, medians, names, f'at level "{level}"', note)
    yield from _fragilities(results, names)


def _descriptions(results: Results, buildings: Sequence[int]) -> Iterator[Block]:
    rows, with_brcs = [], False
    for building in buildings:
        modes, model = results.modes(building), rebuilt(results, building)[0]
        first = np.abs(modes.periods - modes.fundamental_period).argmin()
        row = {"building": building, "model": reading.building_name(results, building)}
        row |= {"T1": modes.fundamental_period, "damping_ratio": modes.damping_ratios[first]}
        row["mass"] = modes.floor_masses.sum()
        steel = dict.fromkeys(_STEEL.values(), 0.0 if model else np.nan)
        for link in model.links if model else ():
            if link.group in _STEEL:
                steel[_STEEL[link.group]] += _STEEL_DENSITY * link.area * link.length
            elif link.group == BRC:  # a zero would say that it needs no steel
                steel[_STEEL[BRB]], with_brcs = np.nan, True
        rows.append(row | steel)
    frame = pd.DataFrame(rows)
    frame = frame.drop(columns=[n for n in set(_STEEL.values()) if not (frame[n] > 0).any()])
    masses = dict.fromkeys(["mass", *_STEEL.values()], "kg")
    frame.attrs["units"] = {"T1": "s", "damping_ratio": "1"} | masses
    caption = "The buildings. The damping is that of the first mode."
    if any(name in frame for name in _STEEL.values()):
        caption += (
            " The steel is the area times the length in the model file, at "
            f"{_STEEL_DENSITY:,.0f} kg/m³, without casings and connections."
        )
    if with_brcs:
        caption += (
            " The steel of BRCs is not known, because their model has no yield stress. A core's "
            "area is its yield force, in the next table, divided by the yield stress of your steel."
        )
    yield grid(frame, caption)
    least, most = frame["mass"].min(), frame["mass"].max()
    if most > _SAME_MASS * least:
        yield Text(
            f"The buildings differ in mass, from {with_unit(least, 'mass', 'kg')} to "
            f"{with_unit(most, 'mass', 'kg')}. Their forces and their steel differ for that reason "
            "too. If they stand for the same building, give them the same floors.",
            "warning",
        )


def _left_out(medians: Mapping[int, Medians], records: int) -> str:
    """Why a median may differ from that in a building's own table."""
    used = max((own.records for own in medians.values()), default=records)
    return (used < records) * (
        f" Only the {used:,} of {records:,} records with a result for every building are used, "
        "so a building's own table may differ."
    )


def _responses(
    results: Results,
    medians: Mapping[int, Medians],
    names: Mapping[int, str],
    where: str,
    note: str,
) -> Iterator[Block]:
    if not medians:
        yield Text(f"No record has results for all of the buildings {where}.")
        return
    rows = pd.DataFrame(
        {"building": building, "collapsed": f"{own.collapsed} of {own.records}", **own.peaks}
        for building, own in medians.items()
    )
    rows = rows.drop(columns=[n for n in _RESPONSES[4:] if n in rows and not (rows[n] > 0).any()])
    rows.attrs["units"] = results.columns()
    of_scripts = [name for name in rows.columns[2:] if name not in _RESPONSES]
    yield grid(rows.drop(columns=of_scripts), f"Peak responses {where}.{note} {_MEDIANS}")
    for start in range(0, len(of_scripts), _MOST_OWN):
        shown = rows[["building", *of_scripts[start : start + _MOST_OWN]]]
        yield grid(shown, f"The scripts' own responses {where}, as medians in the same way.")
    if figure := plot_medians(medians, names, results.columns(stories=True)):
        caption = f"Median peaks over the height {where}."
        if fallen := [b for b, own in medians.items() if 2 * own.collapsed >= own.records]:
            caption += (
                f" There is no curve for {_numbered(fallen)}: half of the records or more cause "
                "a collapse."
            )
        if any(
            not (profile > 0).any() and any((o.profiles[name] > 0).any() for o in medians.values())
            for building, own in medians.items()
            for name, profile in own.profiles.items()
            if building not in fallen
        ):
            caption += " Each panel shows only the buildings that have that response."
        yield picture(figure, caption)


def _numbered(buildings: Sequence[int]) -> str:
    return f"building{'s' * (len(buildings) > 1)} {', '.join(map(str, buildings))}"


def _scaled_differently(results: Results, buildings: Sequence[int]) -> bool:
    cases = results.query(f"building in {list(buildings)}", "record,level,scale_factor")
    factors = cases.groupby(["record", "level"])["scale_factor"]
    return bool((factors.max() > 1.01 * factors.min()).any())


def _fragilities(results: Results, names: Mapping[int, str]) -> Iterator[Block]:
    states, measure, unit = states_of(results), measure_of(results), results.columns()["intensity"]
    if not reading.is_ida(results) and (limits := reading.limits_of(results).get("max_idr")):
        limit = max(limits.values())
        states.append(State(f"Peak IDR > {with_unit(limit, 'max_idr', '1')}", "max_idr", limit))
    seen: list[Observed] = []
    with suppress(InputError):  # one level gives no fragility
        seen = [s for s in observations(results, states[:_MOST_STATES]) if s.building in names]
    reached = {each.state.name for each in seen if np.isfinite(each.high).any()}
    if not (seen := [each for each in seen if each.state.name in reached]):
        return
    caption = "Lognormal fragilities, with the observed shares of the records."
    periods = results.table("buildings").columns["period"][list(names)]
    if reading.is_ida(results) and measure != "pga" and periods.max() > 1.05 * periods.min():
        caption += " They are in PGA, since Sa at different periods cannot be compared."
        factors = [np.array([curve.pga for curve in curves]) for curves in curves_of(results)]
        seen = [
            s._replace(low=s.low * factors[s.building], high=s.high * factors[s.building])
            for s in seen
        ]
        measure = "pga"
    caption += "".join(_missing_curves(seen))
    yield picture(plot_fragilities(seen, names, MEASURES[measure], unit), caption)


def _missing_curves(observed: Sequence[Observed]) -> Iterator[str]:
    """A sentence for each panel and each reason why a building has points there but no curve."""
    missing: dict[tuple[str, str], list[int]] = {}
    for seen in observed:
        if not has_curve(seen):
            why = "the results are too few or too alike for a fit, so add records or levels"
            if not np.isfinite(seen.high).any():
                why = "no record reached it"
            elif not (seen.low > 0).any():
                why = "every record reached it at every level"
            missing.setdefault((seen.state.name, why), []).append(seen.building)
    for (state, why), buildings in missing.items():
        yield f' For "{state}" there is no curve of {_numbered(buildings)}: {why}.'
