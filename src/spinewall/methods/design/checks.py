"""What time histories say of a hinged wall: equal displacements, and the wall's demands."""

from pathlib import Path

import numpy as np
import pandas as pd

from spinewall.analysis.pushover import MOST_DRIFT, pushover
from spinewall.errors import InputError
from spinewall.store.results import Results
from spinewall.systems.hwbb.model import Hwbb

_MATERIAL = "brb.material"
_COMPARED = {"roof_displacement": "roof_ratio", "max_idr": "idr_ratio"}


def equal_displacement(results: Results | str | Path) -> pd.DataFrame:
    """Each level's mean roof displacement and drift, over those of the building kept elastic.

    The study sweeps "brb.material" over "elastic" and one or both of the others.
    """
    results = results if isinstance(results, Results) else Results(results)
    swept = list(results.table("parameters").columns)
    rows = results.query()
    elastic = rows[_MATERIAL] == "elastic" if _MATERIAL in swept else pd.Series([False])
    if elastic.all() or not elastic.any():
        raise InputError(
            f"{results.path}: has no building beside its elastic twin. Add to the study's [sweep]: "
            f'"{_MATERIAL}" = ["bilinear", "elastic"].'
        )
    keys = ["model"] * (rows["model"].nunique() > 1) + swept
    return against_elastic(rows[~elastic], rows[elastic], keys)


def against_elastic(yielding: pd.DataFrame, elastic: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Both are rows of a query. A record counts only if both of its analyses finished."""
    shared = [*(key for key in keys if key != _MATERIAL), "level", "record"]
    pairs = yielding.merge(elastic, on=shared, suffixes=("", "_elastic"))
    pairs = pairs.dropna(subset=["max_idr", "max_idr_elastic"])
    pairs["collapsed"] = (pairs[["status", "status_elastic"]] == "collapsed").any(axis=1)
    groups = pairs.groupby([*keys, "level"], sort=False, dropna=False)
    table = pd.DataFrame({"count": groups.size(), "collapsed": groups["collapsed"].sum()})
    table["pga"] = groups["pga"].mean()
    for name, ratio in _COMPARED.items():
        table[name] = groups[name].mean()
        table[ratio] = table[name] / groups[f"{name}_elastic"].mean()
    table = table.reset_index()
    known = yielding.attrs["units"] | {"roof_ratio": "", "idr_ratio": ""}  # not in percent
    table.attrs["units"] = {name: known[name] for name in table if name in known}
    return table


def wall_demands(results: Results, building: Hwbb) -> pd.DataFrame:
    """The wall's shear in each story and its moment at the story's foot, at each level.

    Beside the mean and the 84th percentile over the records stands what the first mode alone
    gives: a pushover in its shape to the mean roof displacement.
    """
    forces = {"wall_shear": "N", "wall_moment": "N*m"}
    mean, p84 = (
        results.query(columns=list(forces), by=["level", "story"], stat=stat, stories=True)
        for stat in ("mean", "p84")
    )
    roofs = results.query(columns="roof_displacement", by="level").set_index("level")
    drifts = roofs["roof_displacement"] / sum(building.story_height)
    curve = pushover(building, min(float(drifts.max()), MOST_DRIFT), "modal")
    table = mean[["level", "story"]].copy()
    units: dict[str, str] = {}
    for name, unit in forces.items():
        envelopes = np.maximum.accumulate(np.abs(curve.steps.columns[name]))
        table[name], table[f"{name}_p84"] = mean[name], p84[name]
        table[f"{name}_mode_1"] = [
            np.interp(drifts[level], curve.roof_drift, envelopes[:, story - 1])
            for level, story in zip(table["level"], table["story"], strict=True)
        ]
        units |= dict.fromkeys((name, f"{name}_p84", f"{name}_mode_1"), unit)
    table.attrs["units"] = units
    return table
