"""The verdict, and everything that a reader must know before trusting it."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from spinewall.quantities import FINISHED
from spinewall.report import reading
from spinewall.report.blocks import MOST_ROWS, Banner, Block, Grid, Text, grid
from spinewall.report.display import with_unit
from spinewall.report.labels import analyses, counted, in_sentence, words
from spinewall.report.sections.scaling import shortfall
from spinewall.store.results import Results

_ENERGY_TOLERANCE = 0.01
_WORST_ROWS = 12
_URGENCY = {"fails": 2, "incomplete": 1}


def verdict(results: Results) -> Iterator[Block]:
    summary = results.summary()
    yield overruled(results, _banner(results, summary))
    yield from cautions(results)
    yield from shortfall(results)
    for quantity in summary["quantity"].unique():
        yield from withheld(results, _tables(results, quantity))


def ranked(summary: pd.DataFrame) -> pd.DataFrame:
    """The rows that decide the verdict, the worst first. Without limits, by peak drift."""
    limited = summary[summary["limit"].notna()]
    rows = limited if len(limited) else summary[summary["quantity"] == "max_idr"]
    order = pd.DataFrame(
        {
            "urgency": rows["verdict"].map(_URGENCY).fillna(0),
            "ratio": rows["mean"] / rows["limit"].fillna(1),
        }
    )
    return rows.loc[order.sort_values(["urgency", "ratio"], ascending=False, kind="stable").index]


def overruled(results: Results, banner: Banner) -> Banner:
    """No verdict stands on numbers that the audit rejects, and none passes before the run ends."""
    if audit_failed(results):
        text = "The fast engine failed its audit. Run the study with --engine opensees."
        return Banner("Not verified", text, "fails")
    if _unfinished(results) and banner.tone != "fails":
        return Banner("Incomplete", "The run has not finished, so there is no verdict.", "neutral")
    return banner


def withheld(results: Results, tables: Iterable[Grid]) -> Iterator[Grid]:
    """Nor does a row pass under such a banner. The verdict is a table's last column."""
    sound = not _unfinished(results) and not audit_failed(results)
    for table in tables:
        if sound or table.headings[-1].name != "Verdict":
            yield table
        else:
            rows = [(*row[:-1], row[-1].replace("passes", "not verified")) for row in table.rows]
            yield replace(table, rows=rows)


def _unfinished(results: Results) -> bool:
    return results.attributes.get("state") != "complete" or results.pending > 0


def audit_failed(results: Results) -> bool:
    return "audit" in results.table_names and not results.table("audit").columns["passed"].all()


def cautions(results: Results) -> Iterator[Block]:
    if _unfinished(results):
        left = f", with {analyses(results.pending)} to go" if results.pending else ""
        yield _warning(f"The run has not finished{left}. If it was stopped, run the study again.")
    elif reading.engine_of(results) == "fast" and "audit" not in results.table_names:
        yield _warning("The fast engine's results have not been audited by OpenSees.")
    known = [name for name in ("status", "energy_error") if name in results.columns()]
    cases = results.query(columns=known)
    if failed := int((~cases["status"].isin(FINISHED)).sum()):
        yield _warning(
            f"{failed:,} of {analyses(len(cases))} failed. A failure is not a collapse, and is in "
            'no statistic. "Failed analyses" below says why.'
        )
    collapsed = int((cases["status"] == "collapsed").sum())
    if collapsed and not reading.is_ida(results):
        yield _warning(
            f"{analyses(collapsed)} reached the collapse drift and stopped. They count with their "
            "peaks until then, so those statistics are lower bounds, and their level cannot pass."
        )
    errors = cases.loc[cases["status"] == "ok"].get("energy_error", pd.Series(dtype=float))
    if unbalanced := int((errors.abs() > _ENERGY_TOLERANCE).sum()):
        yield _warning(
            f"The energy balance is out by more than 1 % in {analyses(unbalanced)}, and by "
            f"{100 * errors.abs().max():.3g} % at most. Check them with a shorter max_step."
        )


def _warning(text: str) -> Text:
    return Text(text, "warning")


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
    if buildings == 1 or tone == "neutral":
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
        return f"{in_sentence(quantity)} has no value {where}."
    least = "at least " * bool(row["collapsed"])
    text = f"the mean {in_sentence(quantity)} {where} is {least}"
    text += with_unit(row["mean"], quantity, unit)
    if np.isfinite(row["limit"]):
        text += f", against a limit of {with_unit(row['limit'], quantity, unit)}"
    records = len(results.table("records"))
    if row["collapsed"]:
        text += f"; {row['collapsed']:,} of {counted(records, 'record')} collapsed it"
    if row["count"] < records:
        text += f"; only {row['count']:,} of {counted(records, 'record')} finished"
    return text + "."


def _tables(results: Results, quantity: str) -> Iterator[Grid]:
    rows = results.summary(quantity)
    units = dict(rows.attrs["units"])
    limited = bool(rows["limit"].notna().any())
    caption = f"{words(quantity)} over the records."
    caption += " The mean is held against the limit." * limited
    if len(rows) > MOST_ROWS:
        order = rows.assign(quantity="max_idr")  # ranked by this quantity, whichever it is
        caption += (
            f" These are the worst of {len(rows):,} rows; "
            f"`spinewall query {results.path.name} --summary` lists them all."
        )
        rows = rows.loc[ranked(order).index[:_WORST_ROWS]]
    rows.insert(len(rows.columns) - 1, "mean / limit", rows["mean"] / rows["limit"])
    idle = ["quantity", *(name for name in ("collapsed", "failed") if not rows[name].any())]
    idle += [] if limited else ["limit", "mean / limit", "verdict"]
    idle += ["building"] * (len(results.table("buildings")) == 1)
    swept = tuple(results.table("parameters").columns)
    if len(swept) > 2:  # a column for each would not fit the page
        rows["model"] = [reading.building_name(results, each) for each in rows["building"]]
        rows.insert(1, "model", rows.pop("model"))
        idle += swept
    shown = rows.drop(columns=idle)
    shown.attrs["units"] = units
    yield grid(shown, caption, keys=swept)
