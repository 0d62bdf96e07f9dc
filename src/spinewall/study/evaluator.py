"""Analyses one set of buildings after another under a study's records, with no results file."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from spinewall.engines.engine import Engine
from spinewall.engines.modes import Modes
from spinewall.errors import InputError
from spinewall.store.caveats import collected
from spinewall.study import batches
from spinewall.study.fitted_range import fitted_range
from spinewall.study.memory import check_memory
from spinewall.study.modes import modes_or_errors
from spinewall.study.plan import Cases, Plan, check_modes
from spinewall.study.session import outcomes_of
from spinewall.study.variants import Variant
from spinewall.systems.building import Building
from spinewall.workers.pool import Pool


class Evaluator:
    """It holds the records of `plan` and the workers of `pool` between calls."""

    def __init__(
        self, plan: Plan, engine: Engine, pool: Pool, on_progress: Callable[[], None] = lambda: None
    ) -> None:
        """`on_progress` is called whenever the count of `analyses` has grown."""
        self.plan, self.engine = plan.with_histories(False), engine
        self.analyses = 0
        self._pool, self._on_progress = pool, on_progress

    def __call__(self, buildings: Sequence[Building]) -> pd.DataFrame:
        """A row for each case, with the columns of a query. `building` is a place in `buildings`.

        A building that cannot be analysed is an InputError.
        """
        plan, refused = self.plan_for(buildings)
        if refused:
            raise InputError("\n".join(refused.values()))
        return self.run(plan, self.cases_of(plan))

    def plan_for(self, buildings: Sequence[Building]) -> tuple[Plan, dict[int, str]]:
        """The plan of those that can be analysed, in order, and why each of the others cannot."""
        first = self.plan.variants[0]
        variants = [Variant(first.name, first.path, {}, {}, building) for building in buildings]
        found = modes_or_errors(variants, self._pool, {})
        refused, kept = {}, []
        for place, (variant, modes) in enumerate(zip(variants, found, strict=True)):
            if isinstance(modes, InputError):
                refused[place] = str(modes)
            elif cause := self._beyond_the_spectrum(modes):
                refused[place] = cause
            else:
                kept.append((variant, modes))
        own, their_modes = zip(*kept, strict=True) if kept else ((), ())
        return replace(self.plan, variants=own, modes=their_modes), refused

    def cases_of(self, plan: Plan) -> Cases:
        with collected(show=False):  # the final check gives the warnings of the chosen building
            check_modes(plan)
            check_memory(plan, plan.case_count, self._pool.workers)
            return plan.cases()

    def run(self, plan: Plan, cases: Cases) -> pd.DataFrame:
        """The rows of some cases of a plan from `plan_for`, in order."""
        columns: dict[str, np.ndarray] = {}
        units: dict[str, str] = {}
        for rows, reply in self._pool.run(
            batches.jobs_of(plan, cases, self.engine, self._pool.workers)
        ):
            table = outcomes_of(plan, cases[rows], reply).table
            for title, values in table.columns.items():
                group, _, name = title.partition("/")
                if group == "cases":
                    text = values.dtype.kind == "S"
                    if name not in columns:
                        columns[name] = np.full(
                            len(cases), "" if text else np.nan, object if text else float
                        )
                    columns[name][rows] = np.char.decode(values) if text else values
                    units[name] = table.units[title]
            self.analyses += len(rows)
            self._on_progress()
        labels = {
            "building": cases.buildings,
            "record": np.array([each.name for each in plan.excitations])[cases.records],
            "level": cases.levels,
            "scale_factor": cases.scale_factors,
        }
        frame = pd.DataFrame(labels | columns)
        frame.attrs["units"] = units | {"scale_factor": "1"}
        return frame

    def _beyond_the_spectrum(self, modes: Modes) -> str:
        """Why the records cannot be scaled for a building with these modes; empty if they can."""
        if scaling := self.plan.study.scaling:
            try:
                scaling.intensities(modes.fundamental_period)
                target = scaling.target(scaling.level_names[0])
                if scaling.measure == "spectrum" and target:
                    target.acceleration(fitted_range(self.plan.study, self.plan.table, modes) or ())
            except InputError as error:
                return str(error)
        return ""
