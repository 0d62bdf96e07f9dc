"""Everything in a results file that casts doubt on its verdict, as sentences for the user.

The terminal, the report and Python all show this one list.
"""

import json
import logging
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from spinewall.quantities import FINISHED
from spinewall.store.contents import Contents
from spinewall.store.layout import loaded
from spinewall.store.summary import (
    FOR_THE_MEAN,
    audit_failed,
    falling,
    judged_by,
    levels_without_limits,
    limits_in,
    records_in,
)
from spinewall.table import Table

COLLAPSED = (
    "Collapsed analyses were stopped. They count with their peaks until then, so those "
    "statistics are lower bounds, and they have no residual drift."
)
_ENERGY_TOLERANCE = 0.01
_FEWEST_RECORDS = 3  # in any code
_LEANING, _NEAR_THE_PEAK = 0.02, 0.8  # the residual drift, and its share of the peak drift
_MOST_OF_INPUTS = 20


@contextmanager
def collected(show: bool = True) -> Iterator[list[str]]:
    """The warnings that the package logs meanwhile, even if the user has turned its log down.

    Each is listed once. Without `show`, they are only listed. A filter does not see the records of
    a child logger, so all modules use the logger "spinewall" itself.
    """
    log, found, seen = logging.getLogger("spinewall"), list[str](), set[str]()
    level, effective = log.level, log.getEffectiveLevel()

    def keep(record: logging.LogRecord) -> bool:
        if record.levelno < logging.WARNING:
            return True
        if new := (message := record.getMessage()) not in seen:
            seen.add(message)
            found.append(message)
        return new and show and record.levelno >= effective

    log.filters.insert(0, keep)  # before an outer one can drop the record
    log.setLevel(min(effective, logging.WARNING))
    try:
        yield found
    finally:
        log.removeFilter(keep)
        log.setLevel(level)


def caveats_in(contents: Contents) -> list[str]:
    """All but stale results, which the file alone cannot tell. The gravest come first."""
    parts = (
        _of_the_run,
        _of_levels_without_limits,
        _of_the_inputs,
        _of_the_analyses,
        _of_the_records,
        _of_the_rules,
    )
    return list(dict.fromkeys(text for part in parts for text in part(contents)))


def unfinished(contents: Contents) -> bool:
    return contents.attributes.get("state") != "complete" or len(contents.pending) > 0


def _of_the_run(contents: Contents) -> Iterator[str]:
    audit = loaded(contents.tables.get("audit") or Table()).columns
    if unfinished(contents):
        count = len(contents.pending)
        left = f": {_analyses(count)} {'is' if count == 1 else 'are'} left" * bool(count)
        yield f"The run has not finished{left}. If it was stopped, run the study again."
    elif audit_failed(contents):
        yield "The fast engine failed its audit. Run the study with --engine opensees."
    elif not audit and json.loads(contents.attributes["analysis"])["engine"] == "fast":
        yield "The fast engine's results have not been audited by OpenSees."
    for case, verdict in zip(audit.get("case", ()), audit.get("verdict", ()), strict=False):
        if verdict not in (b"agrees", b"differs"):
            yield f"The audit by OpenSees could not judge case {case} ({verdict.decode()})."


def _of_levels_without_limits(contents: Contents) -> Iterator[str]:
    """Such a level has no verdict, so a collapse there would hide behind the levels that pass."""
    if not any(limits_in(contents).values()) or not (bare := levels_without_limits(contents)):
        return
    fell = (contents.column("cases/status") == b"collapsed") | falling(contents)
    counts = Counter(level.decode() for level in contents.column("cases/level")[fell])
    if found := [level for level in bare if level in counts]:
        where = f'the level "{found[0]}"' + f" and {len(found) - 1:,} more" * (len(found) > 1)
        yield (
            f"{_analyses(sum(counts[n] for n in found))} ended in collapse at {where}, "
            "where no limit is set. The verdicts of the other levels do not cover that."
        )


def _of_the_inputs(contents: Contents) -> Iterator[str]:
    """The warnings that were given while the study was planned."""
    if "caveats" in contents.attributes:
        warnings = json.loads(contents.attributes["caveats"])
    else:
        from spinewall.store.older_caveats import planning_warnings

        warnings = list(planning_warnings(contents))
    yield from warnings[:_MOST_OF_INPUTS]
    if more := warnings[_MOST_OF_INPUTS:]:
        yield f"The inputs drew {len(more):,} more warnings. `spinewall run --dry-run` lists them."


def _of_the_analyses(contents: Contents) -> Iterator[str]:
    status, study = contents.column("cases/status"), json.loads(contents.attributes["study"])
    ok, ida = status == b"ok", "ida" in study
    if failed := int((~np.isin(status, np.array(FINISHED, "S"))).sum()):
        yield (
            f"{failed:,} of {_analyses(len(status))} failed. A failure is not a collapse, and is "
            "in no statistic. `spinewall query --failures` says why."
        )
    if not ida and (status == b"collapsed").any():
        yield COLLAPSED
    if count := int(falling(contents).sum()):
        cure = "Check the damping, since the building did not come to rest."
        if "free_vibration" in study.get("analysis", {}):
            cure = "Remove free_vibration, so that each analysis goes on until it has settled."
        yield (
            f"In {_analyses(count)} the building was still falling when the free vibration ended. "
            f"That counts as a collapse, and meets no limit. {cure}"
        )
    if not ida and (unchecked := ok & np.isnan(contents.column("cases/falling"))).any():
        residual, peak = (contents.column(f"cases/{n}_idr") for n in ("residual", "max"))
        if count := int((unchecked & (residual > np.fmax(_LEANING, _NEAR_THE_PEAK * peak))).sum()):
            yield (
                f"In {_analyses(count)} the building ended near its peak drift, and may have been "
                "falling. The version that ran them did not check this. Run the study with --out."
            )
    if count := int((ok & (contents.column("cases/shear_failures") > 0)).sum()):
        yield (
            f"In {_analyses(count)} a wall or a spine failed in shear, and the building did not "
            "reach the collapse drift. The status is ok, but that story of the wall carries no "
            "shear any more. To count it as a failure, add shear_failures = 0 under [limits]."
        )
    errors = np.abs(contents.column("cases/energy_error")[ok])
    if count := int((errors > _ENERGY_TOLERANCE).sum()):
        yield (
            f"The energy balance is out by more than 1 % in {_analyses(count)}, and by "
            f"{100 * np.nanmax(errors):.3g} % at most. Check them with a shorter max_step."
        )


def _of_the_records(contents: Contents) -> Iterator[str]:
    study = json.loads(contents.attributes["study"])
    count = min(records_in(contents).values(), default=len(contents.tables["records"]))
    few = f"There {'is only 1 record' if count == 1 else f'are only {count} records'}"
    if count >= FOR_THE_MEAN or study.get("rules"):
        return
    if "ida" in study:
        yield f"{few}, so the median and the dispersion are uncertain. Add records."
    elif not any(json.loads(contents.attributes["limits"]).values()):
        return
    elif judged_by(study, count) == "mean":
        yield (
            f"{few}, so the mean is uncertain. With fewer than {FOR_THE_MEAN}, design codes "
            "compare the largest response with the limit, and not the mean."
        )
    elif count < _FEWEST_RECORDS:
        yield f"{few}. Design codes ask for at least {_FEWEST_RECORDS}."


def _of_the_rules(contents: Contents) -> Iterator[str]:
    if name := json.loads(contents.attributes["study"]).get("rules"):
        from spinewall.codes.rules import rules_named  # it loads Numba, which a query does without
        from spinewall.store.rules import broken, rules_in

        rows = broken(rules_in(contents))
        yield from map(rules_named(name).warning, rows["rule"], rows["finding"])


def _analyses(count: int) -> str:
    return f"{count:,} {'analysis' if count == 1 else 'analyses'}"
