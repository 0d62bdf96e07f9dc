"""What a reviewer checks the numbers by: failures, the audit, the inputs and the versions."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd
import tomli_w

from spinewall import __version__
from spinewall.engines.agreement import TOLERANCE
from spinewall.report import reading
from spinewall.report.blocks import Block, Text, grid, listing
from spinewall.report.display import with_unit
from spinewall.report.labels import analyses, words
from spinewall.report.sections.defaults import defaults
from spinewall.report.sections.scaling import EVENT
from spinewall.report.sections.verdict import audit_failed
from spinewall.store.results import Results

_MOST_FAILURES, _MOST_MESSAGES, _MOST_RECORDS = 25, 5, 120


def failures(results: Results) -> Iterator[Block]:
    rows = results.failures()
    if rows.empty:
        return
    kinds = rows["status"].value_counts()
    yield Text(
        f"{analyses(len(rows))} did not finish: "
        + ", ".join(f"{count:,} {status}" for status, count in kinds.items())
        + ". Running the study again tries them again."
    )
    cases = results.query(columns="case,building,pga").set_index("case")
    rows = rows.join(cases, on="case")
    rows["cause"] = rows["message"].str.partition("\n")[0]
    names = ["case", "building", "record", "level", "pga", "status", "cause"]
    idle = ["building"] * (len(results.table("buildings")) == 1)
    shown = rows[names].drop(columns=idle + ["level"] * reading.is_ida(results))
    shown.attrs["units"] = {"pga": "m/s^2"}
    rest = f"`spinewall query {results.path.name} --failures` lists them all."
    yield grid(shown, "The analyses that failed.", _MOST_FAILURES, rest)
    logged = rows[rows["message"].str.contains("\n")]
    for _, row in logged.drop_duplicates(["status", "cause"]).head(_MOST_MESSAGES).iterrows():
        yield listing(row["message"][-2000:], f"The end of the log of case {row['case']}")


def checks(results: Results) -> Iterator[Block]:
    known = results.columns()
    if "energy_error" in known:
        cases = results.query(columns="status,energy_error,time_step,retried_steps")
        cases = cases.dropna(subset="time_step")
        errors = cases.loc[cases["status"] == "ok", "energy_error"].abs().dropna()
        steps = dict.fromkeys(f"{step:.3g} s" for step in cases["time_step"].agg(["min", "max"]))
        text = f"The time step is {' to '.join(steps)}. "
        if len(errors):
            text += (
                f"The error of the energy balance is within {100 * errors.max():.2g} % in every "
            )
            text += "analysis that ran to its end. "
        retried = int((cases["retried_steps"] > 0).sum())
        text += f"{analyses(retried) if retried else 'No analysis'} had to retry a step."
        yield Text(text)
    if "audit" in results.table_names:
        yield from _audit(results)


def _audit(results: Results) -> Iterator[Block]:
    rows = reading.frame_of(results.table("audit"))
    outcome = "failed. Do not use these results" if audit_failed(results) else "passed"
    yield Text(
        f"OpenSees reran {analyses(len(rows))} of the fast engine. No response may differ by more "
        f"than {100 * TOLERANCE:g} %. The audit {outcome}.",
        "warning" if audit_failed(results) else "text",
    )
    rows["quantity"] = [words(name.rpartition("/")[2]) for name in rows["quantity"]]
    idle = ["digest", "passed"] + ["building"] * (len(results.table("buildings")) == 1)
    yield grid(rows.drop(columns=idle), "The largest difference in each audited analysis.")


def inputs(results: Results, buildings: Sequence[int]) -> Iterator[Block]:
    attributes = results.attributes
    yield listing(_toml(results.study), f"The study, {attributes['study_name']}")
    sources = set()
    for building in buildings:
        table = json.loads(results.table("buildings").columns["input"][building])
        name = reading.building_name(results, building)
        yield listing(_toml(table), f"The model of building {building}: {name}")
        resolved = json.loads(results.table("buildings").columns["resolved"][building])
        if (source := resolved.get("source")) and source not in sources:
            sources.add(source)
            yield listing(source, f"The script of building {building}")
    yield from defaults(results, buildings)
    records = reading.frame_of(results.table("records"))
    records = records.drop(
        columns=[n for n in (*EVENT, "suite_factor", "pair_spectrum") if n in records]
    )
    records["hash"] = records["hash"].str[:12]
    rest = "The group /records of the results file has them all."
    yield grid(records, "The records before scaling.", _MOST_RECORDS, rest)
    facts = {
        "Results file": results.path.name,
        "Run started": attributes["started"],
        "Revision of the inputs": attributes["revision"],
        "Analysed by": f"spinewall {attributes['spinewall_version']}, "
        f"OpenSeesPy {attributes['opensees_version']}",
        "Report written by": f"spinewall {__version__}",
    }
    units = {"free_vibration": "s", "max_step": "s", "time_limit": "s", "collapse_drift": "1"}
    for key, value in json.loads(attributes["analysis"]).items():
        shown = "automatic" if value is None else with_unit(value, key, units.get(key, ""))
        facts[f"analysis.{key}"] = shown
    frame = pd.DataFrame(facts.items(), columns=["item", "value"])
    yield grid(frame, "Versions, and the settings in effect.")


def _toml(table: dict[str, Any]) -> str:
    """With each list on one line. A line end inside a string is written as \\n, and so is safe."""
    text = re.sub(r"\[\n +", "[", tomli_w.dumps(table))
    return re.sub(r",\n +", ", ", re.sub(r",\n *\]", "]", text))
