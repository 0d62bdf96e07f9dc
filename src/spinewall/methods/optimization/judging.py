"""Whether buildings meet the limits of a study, with a margin for the choice of records."""

import hashlib
import json
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import t as student

from spinewall.errors import StorageError
from spinewall.quantities import FINISHED
from spinewall.store.summary import judged_by
from spinewall.study.evaluator import Evaluator
from spinewall.study.instability import has_collapsed
from spinewall.study.keys import keys_of
from spinewall.study.optimize_settings import Optimize
from spinewall.study.plan import Cases, Plan
from spinewall.systems.building import Building
from spinewall.units import Array

MARGIN = "collapse_margin"  # in the place of a level's name
_COLLAPSED = 1.25  # the least utilization that the search is told of a building that collapses


class Outcome(NamedTuple):
    """Of one building, at the level where it does worst."""

    utilization: float  # the highest demand over its limit, with the margin for confidence
    quantity: str = ""
    level: str = ""
    collapsed: int = 0
    failed: int = 0
    refusal: str = ""  # why it could not be analysed

    @property
    def meets(self) -> bool:
        return self.severity <= 1

    @property
    def severity(self) -> float:
        """The utilization, and above 1 whenever the building cannot be accepted."""
        unusable = self.collapsed or self.failed or self.refusal
        return max(self.utilization, _COLLAPSED) if unusable else self.utilization


def worst(outcomes: Sequence[Outcome]) -> Outcome:
    return max(outcomes, key=lambda each: each.severity)._replace(
        collapsed=sum(each.collapsed for each in outcomes),
        failed=sum(each.failed for each in outcomes),
    )


def upper_bound(values: Array, confidence: float) -> float:
    """The one-sided confidence bound on the true mean, by Student's t."""
    if values.size < 2:
        return float(values.mean())
    error = values.std(ddof=1) / math.sqrt(values.size)
    return float(values.mean() + student.ppf(confidence, values.size - 1) * error)


def outcome_of(rows: pd.DataFrame, level: str, plan: Plan, confidence: float) -> Outcome:
    """`rows` are the analyses of one building at one level."""
    finished = rows[rows["status"].isin(FINISHED)]
    collapsed, failed = int(has_collapsed(finished).sum()), len(rows) - len(finished)
    if level == MARGIN:  # the median record collapses it if half of them do
        return Outcome((collapsed + 1) / math.ceil(len(rows) / 2), MARGIN, level, 0, failed)
    ratios = {"": 0.0}
    for quantity, limits in plan.limits.items():
        values = finished[quantity].dropna().to_numpy() if quantity in finished else np.zeros(0)
        if level in limits and values.size:
            demand = upper_bound(values, confidence)
            if judged_by(plan.table, len(rows)) == "max":
                demand = max(demand, values.max())
            limit = limits[level]  # one of 0 is met only by no response at all
            ratios[quantity] = demand / limit if limit else 2.0 * (demand > 0)
    quantity = max(ratios, key=ratios.__getitem__)
    return Outcome(float(ratios[quantity]), quantity, level, collapsed, failed)


class Memory:
    """The outcomes so far. With a `path` they are kept there, for a search that is stopped."""

    def __init__(self, path: Path | None) -> None:
        self.path, self.known = path, dict[str, Outcome]()
        text = path.read_text("utf-8", "replace") if path and path.is_file() else ""
        for line in text.splitlines():
            with suppress(ValueError, TypeError):  # a kill may have cut the last line short
                key, *outcome = json.loads(line)
                self.known[key] = Outcome(*outcome)

    def add(self, found: dict[str, Outcome]) -> None:
        self.known |= found
        if not self.path:
            return
        try:
            with self.path.open("a", encoding="utf-8") as file:
                file.writelines(f"\n{json.dumps([key, *each])}" for key, each in found.items())
        except OSError as error:
            raise StorageError(
                f"{self.path}: cannot be written ({error.strerror}). Make room, or use --out."
            ) from None

    def forget(self) -> None:
        if self.path:
            self.path.unlink(missing_ok=True)


class Judge:
    """Judges buildings under one suite of records."""

    def __init__(self, evaluator: Evaluator, asked: Optimize, memory: Memory) -> None:
        self.evaluator, self._asked, self._memory = evaluator, asked, memory
        scaling = evaluator.plan.study.scaling
        assert scaling
        self.levels = [*scaling.level_names, *[MARGIN] * bool(asked.collapse_margin)]

    def __call__(
        self, buildings: Sequence[Building], levels: Sequence[str], confidence: float | None = None
    ) -> list[Outcome]:
        confidence = confidence or self._asked.confidence
        plan, refused = self.evaluator.plan_for(buildings)
        found = iter(self._outcomes(plan, levels, confidence) if plan.variants else ())
        return [
            Outcome(math.inf, refusal=refused[place]) if place in refused else next(found)
            for place in range(len(buildings))
        ]

    def _outcomes(self, plan: Plan, levels: Sequence[str], confidence: float) -> list[Outcome]:
        cases, engine = self._cases(plan), self.evaluator.engine.name
        # With the keys of its cases, this is all that an outcome depends on.
        rules = (plan.limits, confidence, plan.study.analysis.until_settled, plan.table["scaling"])
        keys, groups = keys_of(plan, cases, engine), {}
        for building in range(len(plan.variants)):
            for level in levels:
                rows = np.flatnonzero((cases.buildings == building) & (cases.levels == level))
                text = repr((rules, level)).encode() + keys[rows].tobytes()
                groups[building, level] = hashlib.sha256(text).hexdigest()[:32], rows
        known = self._memory.known
        if new := [
            (key, level, rows) for (_, level), (key, rows) in groups.items() if key not in known
        ]:
            wanted = np.concatenate([rows for _, _, rows in new])
            frame = self.evaluator.run(plan, cases[wanted]).set_index(wanted)
            self._memory.add(
                {key: outcome_of(frame.loc[rows], lv, plan, confidence) for key, lv, rows in new}
            )
        return [
            worst([known[groups[building, level][0]] for level in levels])
            for building in range(len(plan.variants))
        ]

    def _cases(self, plan: Plan) -> Cases:
        cases = self.evaluator.cases_of(plan)
        if not (margin := self._asked.collapse_margin):
            return cases
        first = cases[cases.buildings == 0]
        strongest = pd.Series(first.scale_factors).groupby(first.levels).sum().idxmax()
        own = cases[cases.levels == strongest]
        raised = replace(
            own, levels=np.full(len(own), MARGIN), scale_factors=margin * own.scale_factors
        )
        columns = zip(vars(cases).values(), vars(raised).values(), strict=True)
        return Cases(*(np.concatenate(pair) for pair in columns))
