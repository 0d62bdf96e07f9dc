"""What time histories say of a hinged wall: equal displacements, and the wall's demands."""

from pathlib import Path

import numpy as np
import pandas as pd

from spinewall.analysis.pushover import MOST_DRIFT, pushover
from spinewall.errors import InputError
from spinewall.store.results import Results, opened
from spinewall.study.instability import has_collapsed
from spinewall.systems.hwbb.model import Hwbb

_MATERIAL = "brb.material"
_COMPARED = {"roof_displacement": "roof_ratio", "max_idr": "idr_ratio"}


def equal_displacement(results: Results | str | Path) -> pd.DataFrame:
    """Each level's mean roof displacement and drift, over those of the building kept elastic.

    Args:
        results: The results of a study that sweeps "brb.material" over "elastic" and one or both
            of the others, or the path of their file.

    Returns:
        A row for each yielding building and level: `count`, `collapsed`, `pga` (m/s²), the mean
        `roof_displacement` (m) and `max_idr`, and their ratios `roof_ratio` and `idr_ratio`. A
        collapse counts with its peaks until it was stopped.

    Example:
        >>> import spinewall as sw
        >>> study = sw.Study(
        ...     model="models/hwbb-12.toml",
        ...     records={"suite": "p695-far-field", "only": "NORTHR/MUL009", "duration": "3 s"},
        ...     scaling={"measure": "pga", "levels": ["0.01 g"]},
        ...     sweep={"brb.material": ["bilinear", "elastic"]},
        ... )
        >>> sw.equal_displacement(sw.run_study(study))["idr_ratio"].round(3).tolist()
        [1.0]
    """
    results = opened(results)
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
    marked, twins = (rows.assign(collapsed=has_collapsed(rows)) for rows in (yielding, elastic))
    pairs = marked.merge(twins, on=shared, suffixes=("", "_elastic"))
    pairs = pairs.dropna(subset=["max_idr", "max_idr_elastic"])
    pairs["collapsed"] |= pairs["collapsed_elastic"]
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


def device_demands(results: Results) -> pd.DataFrame:
    """Each level's mean drift, residual drift and ductility, of the analyses with no collapse."""
    rows, limits = results.query(), results.summary("max_idr").set_index("level")["limit"]
    ductilities = [name for name in ("max_brb_ductility", "max_brc_ductility") if name in rows]
    names, collapsed = ["max_idr", "residual_idr", *ductilities], has_collapsed(rows)
    standing = rows[names].mask(pd.Series(collapsed), axis=0).groupby(rows["level"], sort=False)
    table = standing.mean()
    table.insert(0, "collapsed", pd.Series(collapsed).groupby(rows["level"]).sum())
    table.insert(2, "limit", limits)
    table = table.reset_index()
    units = rows.attrs["units"]
    table.attrs["units"] = {name: units[name] for name in names} | {"limit": units["max_idr"]}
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
