"""From a study with [optimize] to a checked building."""

import logging
from dataclasses import dataclass, field
from numbers import Integral
from pathlib import Path
from typing import Any

import pandas as pd

from spinewall.engines.engine import OPENSEES
from spinewall.errors import InputError
from spinewall.files.paths import seen_from
from spinewall.files.text import write_text
from spinewall.methods import outputs
from spinewall.methods.optimization.judging import MARGIN, Judge, Memory, Outcome, outcome_of, worst
from spinewall.methods.optimization.problem import (
    Problem,
    Solution,
    nothing_passes,
    search_engine,
    solve,
    warn_of_search,
)
from spinewall.store.caveats import collected
from spinewall.store.results import Results
from spinewall.study.evaluator import Evaluator
from spinewall.study.optimize_settings import Optimize
from spinewall.study.plan import read_plan
from spinewall.study.progress import Progress, shown
from spinewall.study.runner import run_study
from spinewall.study.saving import files_of
from spinewall.study.study import Study, study_or_path
from spinewall.systems.building import Building
from spinewall.systems.spine.parameters import SpineParameters
from spinewall.systems.spine.sizes import sizes_of
from spinewall.workers.pool import LocalPool

_AGREEMENT = 1e-4  # between the engines, by which the check may pass the search's bound

_log = logging.getLogger("spinewall")


@dataclass(frozen=True)
class Optimum:
    """The least costly building that a search found.

    Attributes:
        building: The building.
        values: The value of each varied key, as its file has it.
        trials: A row for each building that was analysed, in the order of cost.
        analyses: How many analyses the search ran, without the final check.
        caveats: What casts doubt on the result.
        results: The check in OpenSees; None without `verify`.
        model: The model file, if one was written.
        study: The study file that checks it, likewise.
    """

    building: Building
    values: dict[str, object]
    trials: pd.DataFrame
    analyses: int
    caveats: tuple[str, ...]
    results: Results | None
    model: Path | None
    study: Path | None
    _rows: pd.DataFrame = field(repr=False)

    def rows(self) -> pd.DataFrame:
        """One row: each varied key in SI, `cost`, `utilization`, what governs, and `verdict`.

        A spine adds its `bending_stiffness` and the `brc_yield_force` of one BRC.
        """
        return self._rows.copy()

    def _repr_html_(self) -> str:
        notes = pd.DataFrame({"caveats": self.caveats}).to_html(index=False)
        return self._rows.to_html(index=False) + notes * bool(self.caveats)


def optimize(
    study: str | Path | Study,
    out: str | Path | None = None,
    *,
    verify: bool = True,
    seed: int = 0,
    engine: str | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Optimum:
    """Find the least costly building that meets every limit of a study, with no collapse.

    If nothing within the bounds passes, an InputError names the limit and the nearest miss.

    Args:
        study: A `Study`, or the path of a study file. It has [limits] and [optimize].
        out: The model file to write. The study that checks it and that study's results go beside
            it, and a search that was stopped goes on where it was. By default nothing is kept.
        verify: Whether to check the result in OpenSees.
        seed: The seed of the search. The same seed gives the same result.
        engine: "opensees" or "fast", for the search. By default, the one that the study names,
            or else the fast engine wherever it can be used.
        jobs: The number of worker processes. By default, one for each core.
        progress: As for `run_study`. The total of a search is an estimate.

    Returns:
        The result: its `building`, its `rows()` with the verdict, and the `trials` of the search.

    Example:
        >>> import spinewall as sw
        >>> study = sw.Study(
        ...     model="models/hwbb-12.toml",
        ...     records={"suite": "p695-far-field", "only": "NORTHR/MUL", "duration": "5 s"},
        ...     scaling={"measure": "pga", "levels": ["0.3 g"]},
        ...     limits={"max_idr": "1 %"},
        ...     optimize={"vary": {"brb.area": [0.005, 0.02, 0.04, 0.08]}},
        ... )
        >>> sw.optimize(study, verify=False).rows()["verdict"][0]
        'not verified'
    """
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed: must be a whole number from 0 up, not {seed!r}.")
    with collected() as caveats:
        plan = read_plan(study_or_path(study))
        problem = Problem(plan, plan.study.optimize or Optimize())
        chosen = search_engine(plan, engine)
        model, check_file = outputs.targets(plan.path, out) if out else (None, None)
        memory = Memory(model and outputs.search_file(model))
        with LocalPool(jobs) as pool, shown(progress) as show:
            solution = solve(problem, chosen, pool, memory, int(seed), show)
        if not solution.outcome.meets:
            memory.forget()
            raise nothing_passes(problem, solution)
        warn_of_search(problem, solution)
        building, results = solution.best.building, None
        if model and check_file:
            _write(problem, building, model)
        if verify:
            _log.info("Checking the result in OpenSees.")
            check = check_file or _check_of(problem, building)
            results = run_study(check, engine=OPENSEES.name, jobs=jobs, progress=progress)
        rows = summary(problem, solution, results, jobs)
        memory.forget()
    if isinstance(building, SpineParameters):  # ratios alone do not tell what to build
        for quantity, size in sizes_of(building).items():
            rows[quantity.name], rows.attrs["units"][quantity.name] = size, quantity.unit
    found = (solution.best.values, trials_of(problem, solution), solution.analyses, tuple(caveats))
    return Optimum(building, *found, results, model, check_file, rows)


def summary(
    problem: Problem, solution: Solution, results: Results | None, jobs: int | None
) -> pd.DataFrame:
    """The row of a result. Its utilization is that of the check, where there is one."""
    outcome, verdict, asked = solution.outcome, "not verified", problem.asked
    if results is not None:
        outcome = _checked(problem, solution.best.building, results, jobs)
        verdicts = set(results.summary()["verdict"]) - {""}
        if outcome.collapsed or outcome.utilization > 1 + _AGREEMENT:
            verdicts.add("fails")
        if outcome.failed:
            verdicts.add("incomplete")
        verdict = min(verdicts, key=["fails", "incomplete", "not verified", "passes"].index)
    if (fresh := solution.fresh) and not fresh.meets and asked.confidence > 0.5:
        verdict = "fails"
    rows = problem.table([solution.best])
    columns: dict[str, Any] = {
        "quantity": outcome.quantity,
        "level": outcome.level,
        "confidence": asked.confidence,
    }
    columns |= {"fresh_utilization": fresh.utilization} if fresh else {}
    units = rows.attrs["units"] | {"confidence": "%"}
    rows = rows.assign(**columns, utilization=outcome.utilization, verdict=verdict)
    rows.attrs["units"] = units
    return rows


def trials_of(problem: Problem, solution: Solution) -> pd.DataFrame:
    """A trial that fails at one level is not run at the others, so its figures are lower bounds."""
    trials = sorted(solution.trials, key=lambda trial: trial.cost)
    outcomes = [trial.outcome for trial in trials if trial.outcome]
    frame = problem.table(trials)
    for name in ("quantity", "level", "utilization", "collapsed", "failed", "meets"):
        frame[name] = [getattr(outcome, name) for outcome in outcomes]
    return frame


def _checked(problem: Problem, building: Building, results: Results, jobs: int | None) -> Outcome:
    plan, asked, rows = problem.plan, problem.asked, results.query()
    levels = rows.groupby("level", sort=False)
    outcomes = [outcome_of(own, str(level), plan, asked.confidence) for level, own in levels]
    if asked.collapse_margin:
        with LocalPool(jobs) as pool:
            judge = Judge(Evaluator(plan, OPENSEES, pool), asked, Memory(None))
            outcomes += judge([building], [MARGIN])
    return worst(outcomes)


def _check_of(problem: Problem, building: Building) -> Study:
    removed = dict.fromkeys(("optimize", "sweep", "cases"))
    return problem.plan.study.changed({"model": {problem.base.name: building}, **removed})


def _write(problem: Problem, building: Building, model: Path) -> None:
    plan = problem.plan
    _, study = outputs.targets(plan.path, model)  # a search is long enough for someone to edit them
    remark = "The least costly building that the search found to meet the limits."
    outputs.write(model, building._files(model)[model], plan.path, remark)
    keys = _check_of(problem, building).to_dict()
    keys["model"] = seen_from(plan.folder, model.name, model.parent)
    files = files_of(keys, plan.study.records, plan.folder, study)
    outputs.write(study, files.pop(study), plan.path, f"The check of {model.name}.")
    for path, text in files.items():  # the motions of a study made in Python
        path.parent.mkdir(exist_ok=True)
        write_text(path, text)
    _log.info("Wrote %s and its check, %s", model, study)
