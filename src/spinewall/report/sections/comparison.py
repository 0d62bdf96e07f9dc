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
from spinewall.report.plots.comparison import plot_fragilities, plot_medians
from spinewall.report.plots.ida import MEASURES
from spinewall.store.results import Results

MOST_COMPARED = 12
_MOST_LEVELS, _MOST_STATES = 3, 3
_RESPONSES = (
    *("max_idr", CONCENTRATION, "residual_idr", "max_floor_acceleration"),
    *("max_wall_shear", "max_wall_moment", "max_spine_shear", "max_spine_moment"),
)
_STEEL = {"brb": "brb_steel", "brc": "brb_steel", "tendon": "tendon_steel"}
_STEEL_DENSITY = 7850.0  # kg/m³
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
    yield _descriptions(results, buildings)
    cases = results.query(f"building in {buildings}", "level,pga")
    if cases.empty or (reading.is_ida(results) and "ida" not in results.table_names):
        return
    if reading.is_ida(results):
        every = curves_of(results)
        curves = {building: every[building] for building in buildings}
        if pga := min(map(collapse_pga, curves.values())) / 2:
            where = f"at a PGA of {with_unit(pga, 'pga', 'm/s^2')}"
            note = " That is half of the median collapse PGA of the weakest building."
            medians = at_pga(results, curves, pga, _RESPONSES)
            yield from _responses(results, medians, names, where, note)
    else:
        if _scaled_differently(results, buildings):
            yield Text(
                "The records are scaled for each building's own T1. So at one level the buildings "
                "have the same target, but not the same scale factors."
            )
        for level in reading.chosen_levels(results, cases, None, _MOST_LEVELS):
            medians = at_level(results, buildings, level, _RESPONSES)
            yield from _responses(results, medians, names, f'at level "{level}"', "")
    yield from _fragilities(results, names)


def _descriptions(results: Results, buildings: Sequence[int]) -> Block:
    rows = []
    for building in buildings:
        modes, model = results.modes(building), rebuilt(results, building)[0]
        first = np.abs(modes.periods - modes.fundamental_period).argmin()
        row = {"building": building, "model": reading.building_name(results, building)}
        row |= {"T1": modes.fundamental_period, "damping_ratio": modes.damping_ratios[first]}
        steel = dict.fromkeys(_STEEL.values(), 0.0 if model else np.nan)
        for link in model.links if model else ():
            if link.group.name in _STEEL:
                steel[_STEEL[link.group.name]] += _STEEL_DENSITY * link.area * link.length
        rows.append(row | steel)
    frame = pd.DataFrame(rows)
    frame = frame.drop(columns=[n for n in set(_STEEL.values()) if not (frame[n] > 0).any()])
    frame.attrs["units"] = {"T1": "s", "damping_ratio": "1"} | dict.fromkeys(_STEEL.values(), "kg")
    return grid(
        frame,
        "The buildings. The damping is that of the first mode."
        + " The steel is that of the cores of all BRBs and BRCs, over their modelled length."
        * ("brb_steel" in frame),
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
    yield grid(rows, f"Peak responses {where}.{note} {_MEDIANS}")
    if figure := plot_medians(medians, names, results.columns(stories=True)):
        yield picture(figure, f"Median peaks over the height {where}.")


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
    yield picture(plot_fragilities(seen, names, MEASURES[measure], unit), caption)
