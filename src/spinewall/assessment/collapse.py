"""The collapse evaluation of FEMA P695 (2009), Chapters 6 and 7, from an IDA's results file."""

import logging
import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from spinewall.assessment.fragility import measure_of
from spinewall.assessment.ida import Bounds, Curve, curves_of
from spinewall.assessment.lognormal import fit_fragility
from spinewall.assessment.missing_fracture import missing_fracture_warnings
from spinewall.codes import fema_p695_collapse as p695
from spinewall.codes.fema_p695 import mce_spectrum
from spinewall.store.caveats import collected
from spinewall.store.results import Results, labelled, opened, warn_of
from spinewall.units import GRAVITY, Array

Row = dict[str, Any]

_UNITS = {  # every column, in order
    **{"measure": "", "period": "s", "period_source": "", "category": ""},
    **{"max_base_shear": "N", "design_base_shear": "N", "overstrength": "1"},
    **{"yield_displacement": "m", "ultimate_displacement": "m", "ductility": "1"},
    **{"records": "", "censored": "", "unresolved": ""},
    **{"median_collapse_sa": "m/s^2", "fitted_median_sa": "m/s^2", "dispersion": "1"},
    **{"mce_sa": "m/s^2", "cmr": "1", "ssf": "1", "pair_factor": "1", "acmr": "1"},
    **{"total_uncertainty": "1", "collapse_probability": "1", "acceptable_acmr": "1", "passes": ""},
    **{"group": "", "group_overstrength": "1", "group_acmr": "1", "group_acceptable_acmr": "1"},
    "group_passes": "",
}

_MOST_OVERSTRENGTH = 30

_log = logging.getLogger("spinewall")


class _Margin(NamedTuple):
    """What the analyses leave open. Without failures or censoring, each has equal ends."""

    acmr: Bounds
    individual: Bounds  # the acceptable ACMR of a building
    group: Bounds


def evaluate_collapse(results: Results | str | Path) -> pd.DataFrame:
    """Evaluate the collapse margin of each building of an IDA, by FEMA P695.

    Without [collapse] in the study there are only the collapse intensity and its dispersion.
    `passes` says whether the margin is high enough. That is the verdict of FEMA P695 only if the
    study ran the method's whole far-field set; otherwise a caveat says that it is an indication.

    Args:
        results: The results of an IDA, or the path of their file.

    Returns:
        A row for each building, in SI, with its verdict and that of its performance group. A value
        that the analyses do not fix is NaN, and a verdict that they do not settle is None.
        `attrs["caveats"]` has everything that casts doubt on the verdict.

    Example:
        >>> import pathlib, spinewall as sw
        >>> _ = pathlib.Path("short-ida.toml").write_text('''
        ... model = "models/hwbb-12.toml"
        ... records = { suite = "p695-far-field", only = "NORTHR/MUL", duration = "3 s" }
        ... ida = { measure = "sa_t1", tolerance = "20 %", fill = 0 }
        ... analysis = { engine = "fast", collapse_drift = "2 %" }''')
        >>> results = sw.run_study("short-ida.toml", jobs=1)
        >>> rows = sw.evaluate_collapse(results)
        >>> int(rows["records"][0]), "only 2 records" in " ".join(rows.attrs["caveats"])
        (2, True)
    """
    results = opened(results)
    every = curves_of(results)
    with collected(show=False) as warnings:
        rows = _evaluated(results, every)
    frame = pd.DataFrame(rows, columns=list(_UNITS)).assign(building=range(len(rows)))
    frame = labelled(results, frame, {name: unit for name, unit in _UNITS.items() if unit})
    frame.attrs["caveats"] = warn_of(results, warnings)
    return frame


def follows_p695(results: Results) -> bool:
    """Whether the analyses are those of the method: its whole far-field set, unaltered."""
    if "collapse" not in results.table_names:
        return False
    given = results.table("collapse").columns
    far = given["whole_suite"][0] and given["suite"][0] == b"p695-far-field"
    return bool(far and not given["pairs"][0])


def _evaluated(results: Results, every: list[list[Curve]]) -> list[Row]:
    for warning in missing_fracture_warnings(results):
        _log.warning(warning)
    if "collapse" in results.study:
        return _judged(results, every)
    measure = "p695" if measure_of(results) == "p695" else "sa_t1"
    rows = []
    for curves, period in zip(every, results.table("buildings").columns["period"], strict=True):
        factors = np.array([1 if measure == "p695" else curve.sa_t1 for curve in curves])
        row = {"measure": measure, "period": period, "period_source": "T1"}
        rows.append(row | _intensities(curves, factors)[0] | {"passes": None, "group_passes": None})
    return rows


def to_p695(curves: list[Curve], unscaled: Array) -> Array:
    """For each record, the factor from the measure of the IDA to that of FEMA P695.

    A record collapses the building at one scale factor, whichever measure the search was made in.
    """
    return np.asarray(np.array([curve.scale_factor for curve in curves]) * unscaled)


def counted_median(values: Array) -> float:
    """The lowest intensity at which half of the records have caused collapse (Section 6.4)."""
    return float(np.sort(values)[math.ceil(values.size / 2) - 1])


def peak_and_ultimate(displacement: Array, shear: Array) -> tuple[float, float, bool]:
    """V_max, δu, and whether a fifth of V_max was lost before the curve ended (Section 6.3)."""
    peak = int(shear.argmax())
    level = p695.ULTIMATE_STRENGTH * shear[peak]
    lost = peak + int((shear[peak:] < level).argmax())
    if lost == peak:
        return float(shear[peak]), float(displacement[-1]), False
    ends = [lost, lost - 1]
    return float(shear[peak]), float(np.interp(level, shear[ends], displacement[ends])), True


def _judged(results: Results, every: list[list[Curve]]) -> list[Row]:
    table, periods = results.table("collapse"), results.table("buildings").columns["period"]
    inputs = [
        {n: c[row].decode() if c.dtype.kind == "S" else c[row] for n, c in table.columns.items()}
        for row in range(len(table))
    ]
    _warn_of_records(inputs[0], measure_of(results))
    pairs = [
        _building(f"building {number}", given, curves, float(periods[number]))
        for number, (given, curves) in enumerate(zip(inputs, every, strict=True))
    ]
    for name in dict.fromkeys(given["group"] for given in inputs):
        members = [(row, margin) for row, margin in pairs if row["group"] == name]
        shared = _group(*zip(*members, strict=True))
        for row, _ in members:
            row.update(shared)
    rows = [row for row, _ in pairs]
    audit = results.table("audit").columns["passed"] if "audit" in results.table_names else True
    if results.attributes["state"] != "complete" or not np.all(audit):
        _log.warning("There is no verdict until the run has finished, and passed any audit.")
        return [row | {"passes": None, "group_passes": None} for row in rows]
    return rows


def _intensities(curves: list[Curve], factors: Array) -> tuple[Row, Bounds]:
    """`factors` turn each record's intensities into the Sa that is reported."""
    low, high = np.array([curve.collapse for curve in curves]).T * factors
    median, fit = Bounds(*map(counted_median, (low, high))), fit_fragility(low, high, resamples=0)
    row = {
        "records": len(curves),
        "censored": sum(curve.censored for curve in curves),
        "unresolved": sum(not (curve.censored or curve.resolved) for curve in curves),
        "median_collapse_sa": _known(median),
        "fitted_median_sa": fit.median,
        "dispersion": fit.dispersion,
    }
    return row, median


def _building(name: str, given: Row, curves: list[Curve], t1: float) -> tuple[Row, _Margin]:
    period, category = float(given["period"]), given["category"]
    shortest, longest = p695.PERIOD_RANGE
    if not shortest <= period <= longest:
        _log.warning(
            f"{name}: T = {period:.3g} s is outside the {shortest:g} to {longest:g} s for which "
            "FEMA P695 and its tables are written. The verdict is an extrapolation."
        )
    static, ductilities = _pushover(name, given, max(period, t1))
    dynamic, median = _intensities(curves, to_p695(curves, given["unscaled_intensity"]))
    mce = float(mce_spectrum(category).acceleration([period])[0])
    near, pair = "near-field" in given["suite"], p695.PAIR_FACTOR if given["pairs"] else 1.0
    ratings = given["design_requirements"], given["test_data"], given["modeling"]
    ssf = Bounds(*(p695.spectral_shape_factor(period, mu, category, near) for mu in ductilities))
    beta = Bounds(*(p695.total_uncertainty(*ratings, ductility=mu) for mu in ductilities))
    margin = _Margin(
        Bounds(*(pair * shape * sa / mce for shape, sa in zip(ssf, median, strict=True))),
        Bounds(*(p695.acceptable_acmr(each, p695.INDIVIDUAL_PROBABILITY) for each in beta)),
        Bounds(*(p695.acceptable_acmr(each, p695.GROUP_PROBABILITY) for each in beta)),
    )
    if median.low < median.high:
        _log.warning(
            f"{name}: with {dynamic['censored']} censored and {dynamic['unresolved']} unresolved "
            f"records, the median collapse Sa is only known to be {_span(median, GRAVITY)} g, and "
            f"the ACMR {_span(margin.acmr)}. Raise ida.up_to, or cure the failures."
        )
    row = {key: given[key] for key in ("period_source", "category", "group")} | static | dynamic
    row |= {
        "measure": "p695",
        "period": period,
        "mce_sa": mce,
        "cmr": _known(median) / mce,
        "ssf": _known(ssf),
        "pair_factor": pair,
        "acmr": _known(margin.acmr),
        "total_uncertainty": _known(beta),
        "collapse_probability": float(ndtr(-np.log(_known(margin.acmr)) / _known(beta))),
        "acceptable_acmr": _known(margin.individual),
        "passes": _reaches(margin.acmr, margin.individual),
    }
    return row, margin


def _pushover(name: str, given: Row, period: float) -> tuple[Row, Bounds]:
    """Its columns, and the least and the most that the period-based ductility can be."""
    steps = np.isfinite(given["pushover_base_shear"])
    curve = (given[f"pushover_{key}"][steps] for key in ("roof_displacement", "base_shear"))
    strength, ultimate, lost = peak_and_ultimate(*curve)
    row = {"design_base_shear": given["design_base_shear"]}
    if strength <= 0 or not (lost or given["pushover_complete"]):
        _log.warning(
            f"{name}: the pushover failed at a roof displacement of {ultimate * 1e3:.4g} mm, "
            "before it lost strength, so overstrength and ductility are unknown. There is a "
            "verdict only if every ductility gives the same one."
        )
        return row, Bounds(1.0, p695.FULL_DUCTILITY)
    yielding = p695.effective_yield_displacement(given["c0"], strength, given["mass"], period)
    row |= {
        "max_base_shear": strength,
        "overstrength": strength / given["design_base_shear"],
        "yield_displacement": yielding,
        "ultimate_displacement": ultimate,
        "ductility": ultimate / yielding,
    }
    if row["overstrength"] < 1:
        _log.warning(
            f"{name}: the overstrength is {row['overstrength']:.2f}, so the building is weaker "
            "than its design base shear. Check design_base_shear or response_modification, and "
            "the strengths in the model."
        )
    elif row["overstrength"] > _MOST_OVERSTRENGTH:
        _log.warning(
            f"{name}: the overstrength is {row['overstrength']:.0f}, far more than in any "
            "building. Check the unit of design_base_shear, and that the model can yield."
        )
    return row, Bounds(row["ductility"], row["ductility"])


def _group(rows: tuple[Row, ...], margins: tuple[_Margin, ...]) -> Row:
    """The mean ACMR must reach the stricter limit, and every member its own (Section 7.5)."""
    acmr, _, acceptable = (Bounds(*ends) for ends in np.mean(margins, axis=0).tolist())
    checks = [_reaches(acmr, acceptable), *(row["passes"] for row in rows)]
    return {
        "group_overstrength": np.mean([row.get("overstrength", math.nan) for row in rows]),
        "group_acmr": _known(acmr),
        "group_acceptable_acmr": _known(acceptable),
        "group_passes": False if False in checks else None if None in checks else True,
    }


def _warn_of_records(given: Row, measure: str) -> None:
    if measure != "p695":
        _log.warning(
            f'There are two median collapse intensities. That of the fragility is in "{measure}", '
            "the measure of the IDA. That of the verdict is in the measure of FEMA P695: the "
            "median Sa of the whole normalized record set, at the period T of the evaluation."
        )
    if not (given["whole_suite"] and given["suite"] == "p695-far-field"):
        _log.warning(
            "FEMA P695 judges by its whole far-field set, unaltered. With these records the "
            "verdict is only an indication."
        )
    if given["pairs"]:
        _log.warning(
            "FEMA P695 applies each pair twice, the second time turned by 90°, and this study "
            "applies it once. Run it at the other angle too."
        )


def _reaches(value: Bounds, needed: Bounds) -> bool | None:
    return True if value.low >= needed.high else False if value.high < needed.low else None


def _known(value: Bounds) -> float:
    return value.low if value.low == value.high else math.nan


def _span(value: Bounds, unit: float = 1.0) -> str:
    low, high = value.low / unit, value.high / unit
    return f"at least {low:.3g}" if high == math.inf else f"from {low:.3g} to {high:.3g}"
