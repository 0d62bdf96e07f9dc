"""A study's [optimize] table as a problem for the search, and its solution."""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from spinewall.engines.engine import FAST, OPENSEES, Engine
from spinewall.errors import AnalysisError, InputError, naming
from spinewall.methods.optimization.cost import Cost
from spinewall.methods.optimization.judging import MARGIN, Judge, Memory, Outcome, worst
from spinewall.methods.optimization.search import Point, Search
from spinewall.methods.optimization.variables import changed, variables_of
from spinewall.study.evaluator import Evaluator
from spinewall.study.optimize_settings import Optimize
from spinewall.study.parameters import parameter_table
from spinewall.study.plan import Plan
from spinewall.study.progress import Progress
from spinewall.study.runner import engine_for
from spinewall.study.variants import Variant, note_of
from spinewall.systems.building import Building
from spinewall.units import Array
from spinewall.workers.pool import Pool

# A search prefers the buildings that its own records happen to spare, so their margin is too small.
_CONFIRMING = 2  # fresh suites, under each of which the result must have its margin too
_MOST_SEARCHES = 6
_FRESH_SEEDS = 1_000_000  # far from any that a user would choose
_FEWEST_FRESH = 7

_log = logging.getLogger("spinewall")


@dataclass(eq=False)
class Trial:
    values: dict[str, Any]  # of the varied keys, as a file has them
    building: Building
    cost: float
    outcome: Outcome | None = None


@dataclass(frozen=True)
class Solution:
    """`best` passes, or else is the nearest miss. `fresh` is its worst mean under new suites."""

    best: Trial
    trials: list[Trial]
    analyses: int
    fresh: Outcome | None = None
    lacks_margin: bool = False  # under a new suite

    @property
    def outcome(self) -> Outcome:
        assert self.best.outcome
        return self.best.outcome


class Problem:
    def __init__(self, plan: Plan, asked: Optimize) -> None:
        """`plan` needs no modes."""
        where = str(plan.path)
        if not plan.study.scaling or not plan.limits:
            raise InputError(
                f"{where}: a search needs [scaling] and [limits]. Add what is missing."
            )
        if len(plan.variants) > 1:
            raise InputError(
                f"{where}: has {len(plan.variants):,} buildings, and a search sizes one. Name one "
                "model, and remove [sweep]."
            )
        self.plan, self.asked, self.base = plan, asked, plan.variants[0]
        self.variables = variables_of(asked, self.base, where)
        self.size = len(self.variables)
        if not asked.minimize and self.size > 1:
            raise InputError(
                f"{where}: optimize.minimize: is missing. With several keys, give the cost, as in "
                f'"{" + ".join(each.key for each in self.variables)}".'
            )
        self.judges: list[Judge] = []
        self.trials: dict[str, Trial | None] = {}  # None where the values make no building
        self._governing: tuple[int, str] | None = None  # the suite and level that the best strains
        with naming(f"{where}: optimize.minimize"):
            self.cost = Cost(asked.minimize or self.variables[0].key, self.variables)
        self.point(np.ones(self.size))  # a mistake in the cost shows before any record is made

    def point(self, place: Array) -> Point:
        pairs = list(zip(self.variables, place.tolist(), strict=True))
        values = {each.key: each.at(share) for each, share in pairs}
        if (identity := repr(values)) not in self.trials:
            self.trials[identity] = self._trial(values)
        trial = self.trials[identity]
        snapped = np.array([each.snapped(share) for each, share in pairs])
        return Point(snapped, identity, trial.cost if trial else math.inf)

    def utilizations(self, points: Sequence[Point], best: Point | None) -> list[float]:
        trials = [self.trial_of(point) for point in points]
        outcomes: dict[Trial, list[tuple[Outcome, int]]] = {trial: [] for trial in trials}
        stages = [(number, judge.levels) for number, judge in enumerate(self.judges)]
        if best and (first := self._governing):  # most that fail do so there, and need no more
            rest = [(n, [lv for lv in levels if (n, lv) != first]) for n, levels in stages]
            stages = [(first[0], [first[1]]), *rest]
        for number, levels in stages:
            left = [t for t in trials if not best or all(each.meets for each, _ in outcomes[t])]
            if left and levels:
                found = self.judges[number]([trial.building for trial in left], levels)
                for trial, outcome in zip(left, found, strict=True):
                    outcomes[trial].append((outcome, number))
        lowest = best.cost if best else math.inf
        for trial, parts in outcomes.items():
            trial.outcome = worst([each for each, _ in parts])
            if trial.outcome.meets and trial.cost < lowest:
                highest, number = max(parts, key=lambda part: part[0].severity)
                lowest, self._governing = trial.cost, (number, highest.level)
        return [trial.outcome.severity for trial in trials if trial.outcome]

    def trial_of(self, point: Point) -> Trial:
        trial = self.trials[str(point.identity)]
        assert trial
        return trial

    def table(self, trials: Sequence[Trial]) -> pd.DataFrame:
        """The varied keys of each trial, in SI, and its cost."""
        variants = [Variant("", self.base.path, t.values, t.values, t.building) for t in trials]
        table = parameter_table(variants)
        columns = {
            n: np.char.decode(c) if c.dtype.kind == "S" else c for n, c in table.columns.items()
        }
        frame = pd.DataFrame(columns | {"cost": [trial.cost for trial in trials]})
        frame.attrs["units"] = table.units | {"cost": table.units.get(self.cost.text.strip(), "")}
        return frame

    def _trial(self, values: dict[str, Any]) -> Trial | None:
        try:
            building = changed(self.base, values)
        except InputError:  # each value was checked alone, so these do not go together
            return None
        with naming(f"{self.plan.path}: optimize.minimize"):
            return Trial(values, building, self.cost(building, values))


def search_engine(plan: Plan, asked: str | None) -> Engine:
    """The one that is asked for, or else the fast engine wherever it can run the study."""
    if asked or "engine" in plan.study.analysis.model_fields_set:
        return engine_for(plan, asked)
    try:
        return engine_for(plan, FAST.name)
    except InputError:
        _log.info("The fast engine cannot run this study, so the search uses OpenSees.")
        return OPENSEES


def solve(
    problem: Problem, engine: Engine, pool: Pool, memory: Memory, seed: int, progress: Progress
) -> Solution:
    """Search, and check the result under fresh motions if the study can make them."""
    evaluators: list[Evaluator] = []
    share = 0.0

    def report(now: float | None = None) -> None:
        nonlocal share
        share = share if now is None else min(now, 0.99)
        done = sum(each.analyses for each in evaluators)
        progress(done, max(done + 1, round(done / max(share, 0.1))), share)

    def judge_of(plan: Plan) -> Judge:
        evaluators.append(Evaluator(plan, engine, pool, report))
        return Judge(evaluators[-1], problem.asked, memory)

    def searched() -> Solution:
        search = Search(problem, seed, report)
        best = search.run()
        # Copies, because the next search judges the same trials by more suites.
        trials = {key: replace(problem.trial_of(point)) for key, point in search.analysed.items()}
        if not trials:
            raise InputError(f"{problem.plan.path}: optimize.vary: these values make no building.")
        chosen = trials[best.identity] if best else min(trials.values(), key=_distance_from_passing)
        return Solution(chosen, list(trials.values()), 0)

    problem.judges.append(judge_of(problem.plan))
    solution, fresh, searches = searched(), list[Judge](), 1
    while solution.outcome.meets and problem.plan.study.records.artificial:
        while len(fresh) < _CONFIRMING:
            fresh.append(judge_of(_with_fresh_motions(problem.plan, len(evaluators))))
        best = [solution.best.building]
        means = [judge(best, judge.levels, 0.5)[0] for judge in fresh]
        short = [judge for judge in fresh if not judge(best, judge.levels)[0].meets]
        solution = replace(solution, fresh=worst(means), lacks_margin=bool(short))
        if not short or problem.asked.confidence == 0.5 or searches == _MOST_SEARCHES:
            break
        _log.info("Under fresh motions the result lacks its margin. Sizing it for those too.")
        problem.judges += short
        again, searches = searched(), searches + 1
        if not again.outcome.meets and worst(means).meets:
            break
        solution, fresh = again, [judge for judge in fresh if judge not in short]
    analyses = sum(each.analyses for each in evaluators)
    progress(analyses, analyses, 1.0)
    return replace(solution, analyses=analyses)


def in_words(outcome: Outcome) -> str:
    """What an outcome says, to follow "it has"."""
    level = f'at the level "{outcome.level}"'
    if outcome.refusal:
        return f"no analysis, because {outcome.refusal.rstrip('.')}"
    if outcome.collapsed:
        return f"{outcome.collapsed:,} collapse{'s' * (outcome.collapsed > 1)}, the worst {level}"
    if outcome.failed:
        return f"{outcome.failed:,} failed analys{'es' if outcome.failed > 1 else 'is'}"
    if outcome.level == MARGIN:
        return "half of the records or more collapsing it at optimize.collapse_margin"
    return f"{outcome.quantity} at {outcome.utilization:.3f} times its limit {level}"


def nothing_passes(problem: Problem, solution: Solution) -> InputError | AnalysisError:
    """The error that names the limit which cannot be met, and the nearest miss."""
    outcome, path = solution.outcome, problem.plan.path
    nearest = f"The nearest miss, the building{note_of(solution.best.values)}, has"
    if outcome.failed and not outcome.collapsed and outcome.utilization <= 1:
        return AnalysisError(
            f"{path}: no building could be shown to pass. {nearest} {in_words(outcome)}. "
            "Run a study of that building to see why."
        )
    return InputError(
        f"{path}: nothing within the bounds passes. {nearest} {in_words(outcome)}. "
        "Widen the bounds, vary another key, or ease that limit."
    )


def warn_of_search(problem: Problem, solution: Solution) -> None:
    best, fresh = solution.best, solution.fresh
    cheaper = sorted((t for t in solution.trials if t.cost < best.cost), key=lambda t: -t.cost)
    if unknown := [t for t in cheaper if t.outcome and t.outcome.failed]:
        _log.warning(
            f"Analyses failed in {len(unknown):,} of the cheaper buildings, which were therefore "
            "not accepted. A cheaper one may pass."
        )
    if not cheaper:
        _log.warning("The limits do not size this building: the cheapest within the bounds passes.")
    elif (near := cheaper[0]).outcome and near.outcome.collapsed and near.cost > 0.95 * best.cost:
        _log.warning(
            f"The result is on the edge of collapse: the building{note_of(near.values)} collapses "
            "under a record. Set optimize.collapse_margin, or build it stronger."
        )
    for variable in problem.variables:
        if bound := variable.bound_near(value := best.values[variable.key]):
            side, written = bound
            place = f"on its {side} bound"
            place = place if value == written else f"close to its {side} bound of {written}"
            _log.warning(
                f"{variable.key} = {value} is {place}, so the bound may have set it, and not the "
                "limits. If you can build beyond that bound, widen it in optimize.vary."
            )
    dearer = (t.outcome for t in solution.trials if t.cost > best.cost)
    if problem.size == 1 and any(each and not each.meets for each in dearer):
        _log.warning("Some larger values fail, so check the one that is built, not just this one.")
    if len(problem.plan.excitations) == 1 and problem.asked.confidence > 0.5:
        _log.warning("One record shows no scatter, so the result has no margin for confidence.")
    if fresh and not fresh.meets:
        _log.warning(f"Under fresh motions the result has {in_words(fresh)}. Add seeds.")
    elif solution.lacks_margin:
        _log.warning(
            "Under fresh motions the result meets the limits, but without the margin for "
            "confidence. Another suite may fail. Widen the bounds, or add seeds."
        )


def _distance_from_passing(trial: Trial) -> tuple[bool, int, float]:
    assert trial.outcome
    return bool(trial.outcome.refusal), trial.outcome.collapsed, trial.outcome.severity


def _with_fresh_motions(plan: Plan, suite: int) -> Plan:
    records = plan.study.records
    assert records.artificial
    first = max(records.artificial.seeds) + suite * _FRESH_SEEDS
    seeds = tuple(range(first, first + max(len(records.artificial.seeds), _FEWEST_FRESH)))
    artificial = records.artificial.model_copy(update={"seeds": seeds})
    fresh = records.model_copy(update={"suite": "", "only": (), "artificial": artificial})
    return replace(plan, excitations=fresh.load(plan.path), by_level={})
