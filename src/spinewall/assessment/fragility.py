"""Fragility of each building for collapse and for limit states, from an IDA or from stripes."""

import json
import logging
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from spinewall import units
from spinewall.assessment.ida import Curve, curves_of, with_falling
from spinewall.assessment.lognormal import Fragility, fit_fragility
from spinewall.errors import InputError, naming
from spinewall.motions.hazard import Hazard, read_hazard
from spinewall.quantities import FINISHED
from spinewall.store.caveats import collected
from spinewall.store.results import Results, labelled, opened, unit_of, warn_of
from spinewall.units import Array

_COARSE = 1.5  # the ratio of the intensities on either side of a limit
_MOST_EXTRAPOLATED = 0.05

_log = logging.getLogger("spinewall")


class State(NamedTuple):
    """Collapse has no quantity."""

    name: str
    quantity: str = ""
    limit: float = math.nan


class Observed(NamedTuple):
    """Capacities from `low` to `high`: one for each record, or for each record and stripe."""

    building: int
    state: State
    low: Array
    high: Array
    failed: int
    coarse: int = 0  # records whose capacity is interpolated over a wide gap


def fragility(
    results: Results | str | Path,
    limits: str | Sequence[str] = (),
    *,
    hazard: str | Path | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """Fit lognormal fragilities to an IDA, or to a study with several levels.

    An analysis that ended while the building was falling counts as a collapse.

    Args:
        results: The results, or the path of their file.
        limits: More limit states, each written as in "max_idr = 2 %".
        hazard: A CSV file with a hazard curve, which adds the mean annual frequency in 1/year.
        seed: The seed of the bootstrap that gives the intervals.

    Returns:
        For each building, a row for collapse, for each of an IDA's [limits] and for each of
        `limits`. It has the median, in the study's measure of intensity and in SI, and the
        dispersion, each with its 95 % interval. `attrs["caveats"]` has the caveats.

    Example:
        >>> import spinewall as sw
        >>> rows = sw.fragility("runs/hwbb-12.h5", "max_idr = 0.4 %")
        >>> rows["limit_state"].tolist()
        ['collapse', 'max_idr > 0.4 %']
    """
    results = opened(results)
    with collected(show=False) as warnings:
        frame = _fitted(results, limits, hazard, seed)
    frame.attrs["caveats"] = warn_of(results, warnings)
    return frame


def _fitted(
    results: Results, limits: str | Sequence[str], hazard: str | Path | None, seed: int
) -> pd.DataFrame:
    curve = _hazard(Path(hazard), results) if hazard else None
    rows = []
    for seen in observations(results, states_of(results, limits)):
        fit = fit_fragility(seen.low, seen.high, seed=seed)
        name = f"building {seen.building}, {seen.state.name}"
        _warn_of_fit(name, seen, fit)
        row = {
            "building": seen.building,
            "limit_state": seen.state.name,
            "measure": measure_of(results),
            "median": fit.median,
            **dict(zip(("median_low", "median_high"), fit.median_interval, strict=True)),
            "dispersion": fit.dispersion,
            **dict(
                zip(("dispersion_low", "dispersion_high"), fit.dispersion_interval, strict=True)
            ),
            "records": len(seen.low),
            "censored": int((~np.isfinite(seen.high)).reshape(len(seen.low), -1).all(axis=1).sum()),
            "failed": seen.failed,
        }
        rows.append(row | ({"annual_frequency": _frequency(name, curve, fit)} if curve else {}))
    shown = dict.fromkeys(("median", "median_low", "median_high"), results.columns()["intensity"])
    return labelled(results, pd.DataFrame(rows), shown | {"annual_frequency": "1/year"})


def measure_of(results: Results) -> str:
    study = results.study
    return str(study["ida" if "ida" in study else "scaling"]["measure"])


def states_of(results: Results, limits: str | Sequence[str] = ()) -> list[State]:
    states, study = [State("collapse")], results.study
    stored = json.loads(results.attributes["limits"]) if "ida" in study else {}
    for quantity, named in stored.items():
        for name, limit in named.items():
            given = study["limits"][quantity]
            text = f"{given[name]} ({name})" if isinstance(given, dict) else given
            states.append(State(f"{quantity} > {text}", quantity, limit))
    for text in [limits] if isinstance(limits, str) else limits:
        quantity, _, value = (part.strip() for part in text.replace(">", "=").partition("="))
        with naming(f'limit "{text}"'):
            if not value:
                raise InputError('Write a response and its limit, as in "max_idr = 2 %".')
            limit = units.in_si(value.strip("\"'"), unit_of(results, quantity))
            if limit < 0 or (quantity.endswith("idr") and limit >= 0.25):
                raise InputError('is negative or too large. Write a drift as in "2 %" or "1/50".')
        states.append(State(f"{quantity} > {value}", quantity, limit))
    return states


def observations(results: Results, states: Sequence[State]) -> list[Observed]:
    """By building, and then by state."""
    observe = _from_ida if "ida" in results.study else _from_stripes
    return sorted(
        (s for state in states for s in observe(results, state)), key=lambda s: s.building
    )


def _from_ida(results: Results, state: State) -> Iterator[Observed]:
    for building, curves in enumerate(curves_of(results, state.quantity or "max_idr")):
        if _lacks(state, np.concatenate([curve.responses[1:] for curve in curves]), building):
            continue
        low, high = np.array([curve.crossing(state.limit) for curve in curves]).T
        coarse = sum(_is_coarse(curve, state.limit) for curve in curves)
        yield Observed(building, state, low, high, sum(c.failures.size for c in curves), coarse)


def _is_coarse(curve: Curve, limit: float) -> bool:
    above = int((curve.responses > limit).argmax())
    return bool(above and curve.intensities[above] > _COARSE * curve.intensities[above - 1])


def _from_stripes(results: Results, state: State) -> Iterator[Observed]:
    quantity = state.quantity or "max_idr"
    names = ["building", "record", "level", "intensity", "status", quantity]
    every = results.query(columns=with_falling(results, names))
    if every.empty or every.groupby("building")["intensity"].nunique().min() < 2:
        raise InputError(
            f"{results.path}: a fragility needs two or more intensities. Give [scaling] more "
            "levels, or put [ida] in its place."
        )
    for building, rows in every.groupby("building"):
        assert isinstance(building, int | np.integer)
        if _lacks(state, rows[quantity][rows["status"] == "ok"].to_numpy(), int(building)):
            continue
        finished = rows["status"].isin(FINISHED)
        beyond = (rows["status"] == "collapsed") | (rows[quantity] > state.limit)
        beyond |= rows.get("falling", 0) == 1
        ends = rows.assign(
            low=rows["intensity"].mask(beyond, 0.0).where(finished),
            high=rows["intensity"].where(beyond, np.inf).where(finished),
        ).pivot(index="record", columns="level")
        low, high = ends["low"].to_numpy(float), ends["high"].to_numpy(float)
        yield Observed(int(building), state, low, high, int((~finished).sum()))


def _lacks(state: State, responses: Array, building: int) -> bool:
    if lacking := bool(state.quantity and responses.size and np.isnan(responses).all()):
        _log.warning(f"building {building} has no {state.quantity}, and so no fragility for it.")
    return lacking


def _warn_of_fit(name: str, seen: Observed, fit: Fragility) -> None:
    if seen.coarse > len(seen.low) / 10:
        _log.warning(
            f"{name}: for {seen.coarse} of {len(seen.low)} records it is interpolated between "
            "analyses far apart. Put it under [limits] and run the study again, which brackets it "
            "to the tolerance."
        )
    ends = np.concatenate([seen.low.ravel(), seen.high.ravel()])
    if not np.isfinite(seen.high).any():
        _log.warning(f"{name}: no record reached it, so there is no fit. Scale them higher.")
    elif math.isnan(fit.dispersion):
        _log.warning(f"{name}: the analyses fix no dispersion. Add records or levels.")
    elif not ends[ends > 0].min() * 0.999 <= fit.median <= ends[ends < np.inf].max() * 1.001:
        _log.warning(f"{name}: the median is extrapolated beyond the intensities that were run.")


def _hazard(path: Path, results: Results) -> Hazard:
    hazard, measure = read_hazard(path), measure_of(results)
    if results.columns()["intensity"] == "1":
        raise InputError(
            f'{results.path}: its measure "{measure}" is no acceleration, so no hazard curve fits.'
        )
    heading = hazard.heading.lower()
    if heading.startswith(("sa", "psa", "spectral") if measure == "pga" else "pga"):
        raise InputError(
            f'{path}: is a curve of "{hazard.heading}", and the study\'s measure is "{measure}". '
            "Use a curve of that measure."
        )
    periods = results.table("buildings").columns["period"]
    if measure != "pga" and periods.max() > 1.05 * periods.min():
        _log.warning(
            f"A hazard curve holds for one period, and these buildings have {periods.min():.3g} "
            f"to {periods.max():.3g} s. Read only the rows of the period that it is for."
        )
    return hazard


def _frequency(name: str, hazard: Hazard, fit: Fragility) -> float:
    if math.isnan(fit.dispersion):
        return math.nan
    frequency, beyond = hazard.annual_frequency(fit.median, fit.dispersion)
    if beyond > _MOST_EXTRAPOLATED:
        _log.warning(
            f"{name}: {beyond:.0%} of the annual frequency comes from beyond the ends of the "
            "hazard curve. Extend the curve."
        )
    return frequency
