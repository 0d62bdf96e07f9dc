"""A study's results against the rules of its design code."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from spinewall.codes.rules import rules_named
from spinewall.codes.rules.checks import DRIFT_LIMIT, LIMITS
from spinewall.codes.rules.rule import Finding, Outcome, Responses, not_checked, place_of, worst
from spinewall.motions.pairing import listed
from spinewall.store.contents import Contents
from spinewall.store.layout import loaded
from spinewall.store.query import Rows
from spinewall.store.summary import falling, levels_without_limits, limits_in, records_in, summarize

COLUMNS = ("rule", "outcome", "finding", "requirement", "confirmed")


def rules_in(contents: Contents) -> pd.DataFrame:
    """A row for each rule, with the worst finding among the buildings and levels."""
    name = json.loads(contents.attributes["study"]).get("rules")
    if not name:
        return pd.DataFrame(columns=list(COLUMNS))
    stored = loaded(contents.tables["rules"]).columns
    before = {
        rule.decode(): Finding(Outcome(outcome.decode()), text.decode())
        for rule, outcome, text in zip(*(stored[n] for n in COLUMNS[:3]), strict=True)
    }
    every, rows = list(_responses(contents)), []
    for rule in rules_named(name).rules:
        finding = before.get(rule.name) or not_checked(
            "The version that ran this did not check it."
        )
        if rule.after:
            found = [(f, place) for each, place in every if (f := rule.after(each))]
            lacking = "The study sets no limits." if every else "No analysis has finished."
            finding = worst(found) if found else not_checked(lacking)
        if rule.name == LIMITS and finding.outcome is Outcome.MET:
            finding = _of_the_limits_set(finding, before.get(DRIFT_LIMIT), contents)
        rows.append(
            (rule.name, str(finding.outcome), finding.text, rule.requirement, rule.confirmed)
        )
    return pd.DataFrame(rows, columns=list(COLUMNS))


def _of_the_limits_set(met: Finding, drift_limit: Finding | None, contents: Contents) -> Finding:
    """The limits that a study sets can be met while the one that the code needs is missing."""
    if drift_limit and drift_limit.outcome is Outcome.NOT_MET:
        return not_checked("The limits that are set are met, but a drift limit is missing.")
    if names := [f'"{level}"' for level in levels_without_limits(contents)]:
        return met._replace(text=f"{met.text} No limit is set at {listed(names)}.")
    return met


def broken(rules: pd.DataFrame) -> pd.DataFrame:
    """The rules that are not met, apart from the limits, which have a verdict of their own."""
    return rules[(rules["outcome"] == Outcome.NOT_MET) & (rules["rule"] != LIMITS)]


def scope_of(name: str) -> str:
    rules = rules_named(name)
    return f"These rules are a part of {rules.title}. spinewall does not check {rules.left_out}."


def _responses(contents: Contents) -> Iterator[tuple[Responses, str]]:
    if not len(contents):
        return
    summary = pd.concat([summarize(contents, name) for name in limits_in(contents)])
    verdicts, rules = summary["verdict"].to_numpy(), summary["judged_by"].to_numpy()
    checks = summary.groupby(["building", "level"]).indices
    cases = Rows(contents).frame(["building", "level", "status", "max_idr"])
    fell = (cases["status"] == "collapsed").to_numpy() | falling(contents)
    bad = fell | (cases["status"] == "not_converged").to_numpy()
    good, drifts = (cases["status"] == "ok").to_numpy() & ~bad, cases["max_idr"].to_numpy()
    records, limits = records_in(contents), limits_in(contents)["max_idr"]
    matched = "match" in json.loads(contents.attributes["study"])["records"]
    several = len(contents.tables["buildings"]) > 1, len(records) > 1
    groups: dict[Any, Any] = cases.groupby(["building", "level"]).indices
    for (building, level), rows in groups.items():
        own, count = checks[building, level], int(bad[rows].sum())
        responses = Responses(
            records[level],
            count,
            records[level] - count - int(good[rows].sum()),
            drifts[rows][good[rows]],
            limits.get(level, np.nan),
            tuple(verdict for verdict in verdicts[own] if verdict),
            rules[own[0]],
            matched,
            int(fell[rows].sum()),
        )
        yield responses, place_of(building, level, *several)
