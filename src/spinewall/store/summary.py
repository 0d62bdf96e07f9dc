"""Each level's statistics against its limit."""

import json
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from spinewall.quantities import Quantity, quantity_of
from spinewall.store.contents import Contents
from spinewall.store.query import Rows

FOR_THE_MEAN = 7  # records; with fewer, design codes judge by the largest response
_CODES = ("asce7", "eurocode8", "gb50011", "japan", "p695")
NO_CODE_CHECK = "This is no code check: the study sets no rules, so only its limits were checked."
UNSET = "as in the model"


def limits_in(contents: Contents) -> dict[str, dict[str, float]]:
    """By quantity and level. Peak drift is always listed."""
    return {"max_idr": {}} | dict(json.loads(contents.attributes["limits"]))


def records_in(contents: Contents) -> dict[str, int]:
    """How many records each level has."""
    levels = contents.tables["levels"].columns
    names = [name.decode() for name in levels["name"][...]]
    every = np.full(len(names), len(contents.tables["records"]))
    return dict(zip(names, levels.get("records", every)[...].tolist(), strict=True))


def levels_without_limits(contents: Contents) -> list[str]:
    limited = {level for by_level in limits_in(contents).values() for level in by_level}
    return [level for level in records_in(contents) if level not in limited]


def falling(contents: Contents) -> NDArray[np.bool_]:
    """For each case, whether it ended while the building was falling. Older files do not say."""
    ok = contents.column("cases/status") == b"ok"
    return np.asarray(ok & (contents.column("cases/falling") == 1))


def audit_failed(contents: Contents) -> bool:
    audit = contents.tables.get("audit")
    return audit is not None and not audit.columns["passed"][...].all()


def judged_by(study: Mapping[str, Any], records: int) -> Literal["mean", "max"]:
    """The statistic that is compared with a limit. `study` is the content of the study file."""
    return (
        "max" if records < FOR_THE_MEAN and (study.get("rules") or _names_a_code(study)) else "mean"
    )


def _names_a_code(table: Mapping[str, Any]) -> bool:
    """Whether records are scaled or matched to the spectrum of a design code."""
    if table.get("code") in _CODES:
        return True
    return any(_names_a_code(each) for each in table.values() if isinstance(each, dict))


def summarize(contents: Contents, quantity: str) -> pd.DataFrame:
    rows = Rows(contents)
    rows.checked([quantity], "summary")
    swept = list(contents.tables["parameters"].columns)
    models = len(set(contents.tables["buildings"].columns["name"][...]))
    named = ["model"] * (models > 1) + swept
    by = ["building", *named, "level"]
    frame = rows.statistics(by, [], "mean")
    frame["quantity"] = quantity

    def statistic(name: str) -> "pd.Series[float]":
        return rows.statistics(["building", "level"], [quantity], name)[quantity]

    for name in ("mean", "median", "p84"):
        frame[name] = statistic(name)
    fell = np.zeros(len(frame), int)
    if (each := falling(contents)).any():
        cases = rows.frame(["building", "level"]).assign(falling=each)
        counts = cases.groupby(["building", "level"])["falling"].sum()
        fell = counts.reindex(pd.MultiIndex.from_frame(frame[["building", "level"]])).to_numpy()
    limits = limits_in(contents).get(quantity, {})
    # A limit on the BRBs, say, does not apply to a building that has none.
    lacking = frame["mean"].isna() & (frame["count"] > frame["collapsed"])
    frame["limit"] = frame["level"].map(limits).astype(float).mask(lacking)
    study, records = json.loads(contents.attributes["study"]), records_in(contents)
    rules = {count: judged_by(study, count) for count in set(records.values())}
    expected = frame["level"].map(records)
    largest, rule = statistic("max"), expected.map(rules)
    demand = largest.where(rule == "max", frame["mean"])
    # A collapsed case was stopped, so the statistics are only lower bounds and cannot pass.
    frame["verdict"] = np.select(
        [
            frame["limit"].isna(),
            (frame["collapsed"] > 0) | (fell > 0),
            frame["count"] < expected,
            demand <= frame["limit"],
        ],
        ["", "fails", "incomplete", "not verified" if audit_failed(contents) else "passes"],
        "fails",
    )
    frame = frame.assign(falling=fell, max=largest, judged_by=rule, demand=demand)
    unit = rows.units[quantity]
    shown = quantity_of(quantity, unit).shown_in  # without its label: these are "mean" and so on
    percent = shown == "%"
    names = ("mean", "median", "p84", "limit", "max", "demand")
    statistics = dict.fromkeys(
        names, "%" if percent else Quantity("", str(unit), "", shown).described
    )
    frame.attrs["units"] = {name: rows.units[name] for name in by} | statistics
    return frame


def plain_settings(texts: Sequence[str]) -> list[str]:
    """The values of a swept key. If a case removes a table, the others hold that table as JSON."""
    words = {} if "true" in texts else {"false": "none"}
    return [UNSET if text.startswith("{") else words.get(text, text) for text in texts]


def for_reading(rows: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """The columns of one quantity's summary that say something, and how the verdict is reached."""
    swept = [name for name in rows.loc[:, :"level"].columns[1:-1] if name != "model"]
    rows = rows.assign(
        **{n: plain_settings(rows[n].tolist()) for n in swept if not rows.attrs["units"][n]}
    )
    limited = rows[rows["limit"].notna()]
    few = (rows["count"] + rows["failed"] < FOR_THE_MEAN).any()
    rules = set(limited["judged_by"])
    names = list(rows.columns[: list(rows.columns).index("count") + 1])
    names += [name for name in ("collapsed", "falling", "failed") if rows[name].any()]
    names += ["mean", "median", "p84", *["max"] * bool(few)]
    names += ["judged_by"] * (len(rules) > 1) + ["limit", "verdict"] * bool(rules)
    if "max" not in rules:
        return rows[names], "The mean is compared with the limit." * bool(rules)
    return rows[names], (
        f"With fewer than {FOR_THE_MEAN} records under a code's spectrum, the largest response "
        "is compared with the limit."
    )
