"""Each level's statistics against its limit."""

import json

import numpy as np
import pandas as pd

from spinewall.store.contents import Contents
from spinewall.store.query import Rows


def limits_in(contents: Contents) -> dict[str, dict[str, float]]:
    """By quantity and level. Peak drift is always listed."""
    return {"max_idr": {}} | dict(json.loads(contents.attributes["limits"]))


def summarize(contents: Contents, quantity: str) -> pd.DataFrame:
    rows = Rows(contents)
    rows.checked([quantity], "summary")
    swept = list(contents.tables["parameters"].columns)
    models = len(set(contents.tables["buildings"].columns["name"][...]))
    named = ["model"] * (models > 1) + swept
    by = ["building", *named, "level"]
    frame = rows.statistics(by, [], "mean")
    frame["quantity"] = quantity
    for stat in ("mean", "median", "p84"):
        frame[stat] = rows.statistics(["building", "level"], [quantity], stat)[quantity]
    limits = limits_in(contents).get(quantity, {})
    frame["limit"] = np.array([limits.get(level, np.nan) for level in frame["level"]], float)
    # A collapsed case was stopped, so the mean is only a lower bound and cannot pass.
    frame["verdict"] = np.select(
        [
            frame["limit"].isna(),
            frame["collapsed"] > 0,
            frame["count"] < len(contents.tables["records"]),
            frame["mean"] <= frame["limit"],
        ],
        ["", "fails", "incomplete", "passes"],
        "fails",
    )
    unit = rows.units[quantity]
    percent = unit == "1" and any(word in quantity for word in ("idr", "drift"))
    statistics = dict.fromkeys(("mean", "median", "p84", "limit"), "%" if percent else unit)
    frame.attrs["units"] = {name: rows.units[name] for name in by} | statistics
    return frame
