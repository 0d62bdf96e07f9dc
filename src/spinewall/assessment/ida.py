"""What an incremental dynamic analysis found: each record's capacity, and the fractile curves."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from spinewall.errors import InputError
from spinewall.quantities import FINISHED, quantity_of
from spinewall.store.results import Results, labelled, opened, unit_of
from spinewall.study.instability import has_collapsed
from spinewall.table import Table
from spinewall.units import Array

FRACTILES = {"p16": 0.16, "p50": 0.5, "p84": 0.84}
_COLUMNS = "building record intensity scale_factor sa_t1 status max_idr residual_idr"
_COLUMNS += " roof_displacement pga"
_OF_THE_RECORD = ("scale_factor", "sa_t1", "pga")


class Bounds(NamedTuple):
    """A capacity lies from `low` to `high`. They are equal if it is known."""

    low: float
    high: float


@dataclass(frozen=True)
class Curve:
    """One record on one building: the survivals below its first collapse, from rest upward."""

    record: str
    intensities: Array
    responses: Array
    collapsed_at: float  # infinite if it never did
    cause: str
    resolved: bool  # whether the collapse is bracketed to the tolerance
    censored: bool  # whether it survived the highest intensity allowed
    failures: Array  # the intensities at which an analysis failed
    analyses: int
    scale_factor: float  # these three at an intensity of one
    sa_t1: float
    pga: float

    @property
    def collapse(self) -> Bounds:
        survived = float(self.intensities[-1])
        if self.resolved:
            return Bounds(*[math.sqrt(survived * self.collapsed_at)] * 2)
        return Bounds(survived, self.collapsed_at)

    def crossing(self, limit: float) -> Bounds:
        """Where the response first passes `limit`. A collapse passes every limit."""
        above = int((self.responses > limit).argmax())
        if not above:
            return self.collapse
        ends = slice(above - 1, above + 1)
        low, high = self.intensities[ends]
        if ((low < self.failures) & (self.failures < high)).any():
            return Bounds(low, high)
        return Bounds(*[float(np.interp(limit, self.responses[ends], [low, high]))] * 2)

    def response_at(self, intensities: Array) -> Array:
        """Infinite once it has collapsed, and NaN where nothing is known."""
        low, high = self.collapse
        known = np.interp(intensities, self.intensities, self.responses)
        return np.select([intensities >= high, intensities <= low], [np.inf, known], np.nan)


def ida_table(results: Results) -> Table:
    if "ida" not in results.study:
        raise InputError(
            f"{results.path}: is not an IDA. Put [ida] in the place of [scaling], and run it."
        )
    if "ida" not in results.table_names:
        raise InputError(f"{results.path}: has no analyses yet. Run the study to its end.")
    return results.table("ida")


def with_falling(results: Results, names: list[str]) -> list[str]:
    """The columns, and whether the building was still falling if the file says so."""
    return names + ["falling"] * ("falling" in results.columns())


def curves_of(results: Results, quantity: str = "max_idr") -> list[list[Curve]]:
    """By building and record."""
    table = ida_table(results)
    unit_of(results, quantity)
    rows = results.query(columns=with_falling(results, [*_COLUMNS.split(), quantity]))
    rows["collapsed"] = has_collapsed(rows, table) | (rows.get("falling", 0) == 1)
    rows["failed"] = ~rows["status"].isin(FINISHED)
    rows = rows.sort_values("intensity", kind="stable")
    places = rows.groupby(["building", "record"]).indices
    columns = {str(name): rows[name].to_numpy() for name in rows}
    names = [name.decode() for name in results.table("records").columns["name"]]

    def curve(building: int, record: str) -> Curve:
        own = {n: c[places.get((building, record), slice(0))] for n, c in columns.items()}
        asked = {name: column[building] for name, column in table.columns.items()}
        levels = own["intensity"].astype(float)
        collapsed_at = float(levels[own["collapsed"]].min(initial=np.inf))
        stood = ~own["failed"] & (levels < collapsed_at)
        survived = levels[stood].max(initial=0.0)
        cause = "drift" if asked["instability_drift"] == np.inf else "instability"
        return Curve(
            record,
            np.append(0.0, levels[stood]),
            np.append(0.0, own[quantity][stood]),
            collapsed_at,
            cause if collapsed_at < np.inf else "",
            bool(collapsed_at <= survived * (1 + asked["tolerance"] + 1e-9)),
            bool(survived >= asked["up_to"] * (1 - 1e-9)),
            levels[own["failed"]],
            levels.size,
            *(own[n][0] / levels[0] if levels.size else 1.0 for n in _OF_THE_RECORD),
        )

    return [[curve(building, name) for name in names] for building in range(len(table))]


def capacities(results: Results | str | Path) -> pd.DataFrame:
    """Get the intensity at which each record first collapses each building of an IDA.

    Args:
        results: The results of an IDA, or the path of their file.

    Returns:
        A row for each building and record, with intensities in m/s², in the measure of the IDA.
        `outcome` is "collapsed"; "censored" if the building survived `up_to`; or "unresolved" if
        failed or missing analyses leave the collapse unknown. Only the first has a
        `collapse_intensity`.

    Example:
        >>> import pathlib, spinewall as sw
        >>> _ = pathlib.Path("short-ida.toml").write_text('''
        ... model = "models/hwbb-12.toml"
        ... records = { suite = "p695-far-field", only = "NORTHR/MUL", duration = "3 s" }
        ... ida = { measure = "sa_t1", tolerance = "20 %", fill = 0 }
        ... analysis = { engine = "fast", collapse_drift = "2 %" }''')
        >>> results = sw.run_study("short-ida.toml", jobs=1)
        >>> sw.capacities(results)["outcome"].tolist()
        ['collapsed', 'collapsed']
    """
    results = opened(results)
    rows = [
        {
            "building": building,
            "record": c.record,
            "outcome": "collapsed" if c.resolved else "censored" if c.censored else "unresolved",
            "collapse_intensity": c.collapse.low if c.resolved else math.nan,
            "survived": c.intensities[-1] or math.nan,
            "collapsed_at": c.collapsed_at if c.cause else math.nan,
            "cause": c.cause,
            "analyses": c.analyses,
            "failed": c.failures.size,
        }
        for building, curves in enumerate(curves_of(results))
        for c in curves
    ]
    units = dict.fromkeys(("collapse_intensity", "survived", "collapsed_at"), "m/s^2")
    return labelled(results, pd.DataFrame(rows), units)


def ida_curves(results: Results | str | Path, quantity: str = "max_idr") -> pd.DataFrame:
    """Get the 16, 50 and 84 % fractile curves of an IDA.

    Args:
        results: The results of an IDA, or the path of their file.
        quantity: The response, such as "max_idr" or "base_shear".

    Returns:
        For each building, a row for each of 50 intensities in m/s², with the fractiles of the
        response in SI. A fractile is infinite once that many records have collapsed. `count` is
        the number of records whose response is known there; the others are left out.

    Example:
        >>> import pathlib, spinewall as sw
        >>> _ = pathlib.Path("short-ida.toml").write_text('''
        ... model = "models/hwbb-12.toml"
        ... records = { suite = "p695-far-field", only = "NORTHR/MUL", duration = "3 s" }
        ... ida = { measure = "sa_t1", tolerance = "20 %", fill = 0 }
        ... analysis = { engine = "fast", collapse_drift = "2 %" }''')
        >>> results = sw.run_study("short-ida.toml", jobs=1)
        >>> len(sw.ida_curves(results))
        50
    """
    results = opened(results)
    parts = []
    for building, curves in enumerate(curves_of(results, quantity)):
        intensities = np.linspace(0, reach(curves), 51)[1:]
        parts.append(fractiles(curves, intensities).assign(building=building))
    unit = unit_of(results, quantity)
    unit = "%" if quantity_of(quantity, unit).shown_in == "%" else unit
    units = {"intensity": "m/s^2"} | dict.fromkeys(FRACTILES, unit)
    return labelled(results, pd.concat(parts, ignore_index=True), units)


def reach(curves: list[Curve]) -> float:
    """The highest intensity of which the curves tell anything."""
    return max(c.collapsed_at if c.cause else float(c.intensities[-1]) for c in curves)


def fractiles(curves: list[Curve], intensities: Array) -> pd.DataFrame:
    responses = np.array([curve.response_at(intensities) for curve in curves]).T
    frame = pd.DataFrame([list(_quantiles(row)) for row in responses], columns=list(FRACTILES))
    frame.insert(0, "intensity", intensities)
    frame["count"] = (~np.isnan(responses)).sum(axis=1)
    frame["collapsed"] = np.isinf(responses).sum(axis=1)
    return frame


def _quantiles(values: Array) -> Iterator[float]:
    """As `numpy.quantile`, which gives NaN beside an infinite value."""
    known = np.sort(values[~np.isnan(values)])
    for share in FRACTILES.values():
        place = share * (known.size - 1)
        if not known.size or known[math.ceil(place)] == np.inf:
            yield math.inf if known.size else math.nan
        else:
            low, high = known[math.floor(place)], known[math.ceil(place)]
            yield low + (high - low) * (place % 1)
