"""Fractiles over the records, where a collapse counts as larger than any response."""

import numpy as np
import pandas as pd


def collapses(cases: pd.DataFrame) -> "pd.Series[bool]":
    """Whether each analysis collapsed the building, or left it still falling."""
    return (cases["status"] == "collapsed") | (cases.get("falling", 0) == 1)


def fractile(cases: pd.DataFrame, name: str, share: float) -> float:
    """Of a response over some finished analyses. It is NaN where a collapse would decide it."""
    fell = collapses(cases).to_numpy()
    values = np.sort(np.where(fell, np.inf, cases[name].to_numpy(float)))
    values = values[~np.isnan(values)]
    if not values.size:
        return np.nan
    place = share * (values.size - 1)
    below, above = values[int(place)], values[int(np.ceil(place))]
    return float(below + (above - below) * (place % 1)) if np.isfinite(above) else np.nan
