"""The verdict, and everything that a reader must know before trusting it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from spinewall.codes.rules import rules_named
from spinewall.codes.rules.rule import Outcome
from spinewall.report import reading
from spinewall.report.blocks import MOST_ROWS, Banner, Block, Grid, Text, grid, listing
from spinewall.report.display import with_unit
from spinewall.report.labels import counted, in_sentence, words
from spinewall.store.results import Results
from spinewall.store.rules import broken, scope_of
from spinewall.store.summary import FOR_THE_MEAN, NO_CODE_CHECK, for_reading

HIGH_ENOUGH = "high enough"  # said of a collapse margin that is only an indication
_MOST_CAVEATS = 30
_WORST_ROWS, _MOST_COLUMNS = 12, 10
_STATISTICS = {"mean": "mean", "max": "largest"}
_WITHIN = "Within the limits"
_URGENCY = {"fails": 2, "incomplete": 1}


def verdict(results: Results) -> Iterator[Block]:
    summary = results.summary()
    name, rules = results.study.get("rules"), results.rules()
    banner = _banner(results, summary)
    if name:
        banner = _with_rules(banner, rules, rules_named(name).title)
    elif summary["limit"].notna().any():
        banner = replace(banner, text=f"{banner.text} {NO_CODE_CHECK}")
    yield from headline(results, banner, results.caveats)
    for quantity in summary["quantity"].unique():
        yield from withheld(results, _tables(results, quantity))
    if name:
        yield _rules_table(rules, name)


def _with_rules(banner: Banner, rules: pd.DataFrame, title: str) -> Banner:
    counts = ", ".join(f"{(rules['outcome'] == each).sum()} {each}" for each in Outcome)
    banner = replace(banner, text=f"{banner.text} The rules of {title}: {counts}.")
    if len(broken(rules)) and banner.tone == "passes":
        return Banner(f"{_WITHIN}, but not by the rules of {title}", banner.text, "fails")
    return banner


def _rules_table(rules: pd.DataFrame, name: str) -> Grid:
    marks = rules["confirmed"].map({True: "", False: " *"})
    shown = rules.assign(rule=rules["rule"] + marks)[["rule", "requirement", "finding", "outcome"]]
    caption = scope_of(name)
    if marks.any():
        caption += " No published source was found for a rule with *: compare it with the code."
    return grid(shown, caption)


def ranked(summary: pd.DataFrame) -> pd.DataFrame:
    """The rows that decide the verdict, the worst first. Without limits, by peak drift."""
    limited = summary[summary["limit"].notna()]
    rows = limited if len(limited) else summary[summary["quantity"] == "max_idr"]
    order = pd.DataFrame(
        {
            "urgency": rows["verdict"].map(_URGENCY).fillna(0),
            "collapsed": (rows["collapsed"] + rows["falling"]) / rows["count"].clip(lower=1),
            "ratio": rows["demand"] / rows["limit"].fillna(1),
        }
    )
    return rows.loc[order.sort_values(list(order.columns), ascending=False, kind="stable").index]


def worst_first(summary: pd.DataFrame) -> list[int]:
    """The buildings by their collapses at any level, and then by the checks that govern."""
    order = ranked(summary).dropna(subset="mean")["building"].drop_duplicates().tolist()
    drifts = summary[summary["quantity"] == "max_idr"]
    collapses = (drifts["collapsed"] + drifts["falling"]).groupby(drifts["building"]).sum()
    return sorted(order, key=lambda building: -collapses[building])


def headline(results: Results, banner: Banner, caveats: Sequence[str]) -> Iterator[Block]:
    """The verdict, with every caveat right under it."""
    banner = _overruled(results, banner)
    if caveats:
        some = "the warning" if len(caveats) == 1 else f"the {len(caveats):,} warnings"
        banner = replace(banner, text=f"{banner.text} Read {some} below before you use it.")
    yield banner
    yield from (Text(_capitalized(text), "warning") for text in caveats[:_MOST_CAVEATS])
    if more := caveats[_MOST_CAVEATS:]:
        yield listing("\n".join(more), f"{len(more):,} more warnings")


def _capitalized(text: str) -> str:
    """A file's name at the start keeps its spelling."""
    return f"B{text[1:]}" if text.startswith("building") else text


def _overruled(results: Results, banner: Banner) -> Banner:
    """No verdict stands on numbers that the audit rejects, and none passes before the run ends."""
    if audit_failed(results):
        text = "The fast engine failed its audit. Run the study with --engine opensees."
        return Banner("Not verified", text, "fails")
    if _unfinished(results) and (banner.tone != "fails" or banner.headline.startswith(_WITHIN)):
        return Banner("Incomplete", "The run has not finished, so there is no verdict.", "neutral")
    return banner


def withheld(results: Results, tables: Iterable[Grid]) -> Iterator[Grid]:
    """Nor does a row pass under such a banner. The verdict is a table's last column."""
    sound = not _unfinished(results) and not audit_failed(results)
    for table in tables:
        if sound or table.headings[-1].name != "Verdict":
            yield table
        else:
            doubted = dict.fromkeys(("passes", HIGH_ENOUGH), "not verified")
            rows = [(*row[:-1], doubted.get(row[-1], row[-1])) for row in table.rows]
            yield replace(table, rows=rows)


def _unfinished(results: Results) -> bool:
    return results.attributes.get("state") != "complete" or results.pending > 0


def audit_failed(results: Results) -> bool:
    return "audit" in results.table_names and not results.table("audit").columns["passed"].all()


def _banner(results: Results, summary: pd.DataFrame) -> Banner:
    if not summary["count"].any():
        return Banner("Incomplete", "No analysis has finished, so there is no verdict.", "neutral")
    worst = ranked(summary).iloc[0]
    buildings = len(results.table("buildings"))
    finding = _finding(results, worst, several=buildings > 1)
    checks = summary[summary["limit"].notna()]
    if checks.empty:
        return Banner("No limits were set", f"The largest demand: {finding}", "neutral")
    failing, unsure = (checks[checks["verdict"] == word] for word in ("fails", "incomplete"))
    tone = "fails" if len(failing) else "neutral" if len(unsure) else "passes"
    met = len(checks) - len(failing) - len(unsure)
    tally = f"{met:,} of {counted(len(checks), 'check')} met."
    # A level without a limit has no check, but a collapse there must not go with "Passes".
    fallen = summary[summary["collapsed"] + summary["falling"] > 0]
    if tone == "passes" and len(fallen):
        headline = f'Within the limits, but with a collapse at level "{fallen["level"].iloc[0]}"'
        tone = "fails"
    elif buildings == 1 or tone == "neutral":
        headline = {"fails": "Fails", "neutral": "Incomplete", "passes": "Passes"}[tone]
    elif tone == "fails":
        count = failing["building"].nunique()
        headline = f"{count:,} of {buildings:,} buildings fail{'s' * (count == 1)}"
    else:
        headline = f"All {buildings:,} buildings pass"
    return Banner(headline, f"{tally} The governing one: {finding}", tone)


def _finding(results: Results, row: "pd.Series[float]", several: bool) -> str:
    quantity = str(row["quantity"])
    unit = results.columns()[quantity]
    where = f'at level "{row["level"]}"'
    if several:
        building = int(row["building"])
        where += f" in building {building} ({reading.building_name(results, building)})"
    if np.isnan(row["mean"]):
        return f"{in_sentence(quantity, unit)} has no value {where}."
    least = "at least " * bool(row["collapsed"] or row["falling"])
    statistic, other = ("max", "mean") if str(row["judged_by"]) == "max" else ("mean", "max")
    text = f"the {_STATISTICS[statistic]} {in_sentence(quantity, unit)} {where} is {least}"
    text += with_unit(row[statistic], quantity, unit)
    if np.isfinite(row["limit"]):
        text += f", against a limit of {with_unit(row['limit'], quantity, unit)}"
    records = reading.records_at(results, str(row["level"]))
    if 1 < records < FOR_THE_MEAN:
        text += f" (the {_STATISTICS[other]} is {with_unit(row[other], quantity, unit)})"
    if row["collapsed"]:
        text += f"; {row['collapsed']:,} of {counted(records, 'record')} collapsed it"
    if row["falling"]:
        text += f"; it was still falling after {row['falling']:,} of {counted(records, 'record')}"
    if row["count"] < records:
        text += f"; only {row['count']:,} of {counted(records, 'record')} finished"
    return text + "."


def _tables(results: Results, quantity: str) -> Iterator[Grid]:
    rows = results.summary(quantity)
    units = dict(rows.attrs["units"])
    readable, rule = for_reading(rows)
    caption = f"{words(quantity, results.columns()[quantity])} over the records. {rule}".strip()
    if len(rows) > MOST_ROWS:
        order = rows.assign(quantity="max_idr")  # ranked by this quantity, whichever it is
        caption += (
            f" These are the worst of {len(rows):,} rows; "
            f"`spinewall query {results.path.name} --summary` lists them all."
        )
        rows = rows.loc[ranked(order).index[:_WORST_ROWS]]
    ratio = rows["demand"] / rows["limit"]
    rows = readable.loc[rows.index].rename(columns={"max": "largest"})
    units["largest"] = units["max"]
    if rule:
        rows.insert(len(rows.columns) - 1, "utilization", ratio)
    idle = ["building"] * (len(results.table("buildings")) == 1)
    swept = tuple(results.table("parameters").columns)
    if swept and len(rows.columns) > _MOST_COLUMNS:  # a column for each would not fit the page
        rows["model"] = [reading.building_name(results, each) for each in rows["building"]]
        rows.insert(1, "model", rows.pop("model"))
        idle += swept
    # With collapses these are lower bounds, and would differ from those of the later tables.
    if (stopped := rows.reindex(columns=["collapsed", "falling"]).sum(axis=1) > 0).any():
        rows.loc[stopped, ["median", "p84"]] = np.nan
        caption += " A row with a collapse shows no median and no percentile."
    if len(rows.columns) - len(idle) > _MOST_COLUMNS:
        idle += ["median"]
    shown = rows.drop(columns=idle)
    shown.attrs["units"] = units
    yield grid(shown, caption, keys=swept)
