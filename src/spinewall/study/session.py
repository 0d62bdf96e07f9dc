"""A study at work: it claims cases in the results file, and computes those that are not there."""

import logging
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from spinewall.engines.engine import Engine
from spinewall.engines.outcomes import Outcomes
from spinewall.errors import InputError
from spinewall.model.script import Script
from spinewall.motions.intensity import intensity
from spinewall.store.contents import Contents
from spinewall.store.query import Rows
from spinewall.store.writer import Writer
from spinewall.study import batches
from spinewall.study.keys import keys_of
from spinewall.study.plan import Cases, Plan
from spinewall.study.progress import Progress
from spinewall.study.reuse import Stored
from spinewall.table import Column, Table
from spinewall.units import Array
from spinewall.workers.pool import Pool
from spinewall.workers.sandbox import Job, Reply


class Session:
    def __init__(
        self,
        plan: Plan,
        engine: Engine,
        pool: Pool,
        writer: Writer,
        stored: Stored,
        progress: Progress | None = None,
        sa_t1: tuple[Column, Array] | None = None,
    ) -> None:
        """`stored` has the results that the file holds, and `sa_t1` its keys with their Sa."""
        self._stored_sa_t1 = sa_t1
        self.plan, self.engine, self.pool = plan, engine, pool
        self.path: Path = writer.path
        self.claimed: list[Cases] = []  # one after another they are the file's cases
        self.computed = 0
        self.after_round: Callable[[], None] | None = None  # called each time that `run` has run
        self.ahead: int | None = None  # an IDA's estimate of the analyses after those at hand
        self._writer, self._stored, self._progress = writer, stored, progress

    def run(self, cases: Cases) -> pd.DataFrame:
        """The rows of these cases, in order."""
        first = sum(map(len, self.claimed))
        self.compute(cases)
        if self.after_round:
            self.after_round()
        with Contents(self.path) as contents:
            rows = Rows(contents)
            rows.keep(f"case >= {first}")
            return rows.frame(list(rows.units))

    def compute(self, cases: Cases) -> None:
        cases = cases[:]  # as arrays, however they were given
        keys = keys_of(self.plan, cases, self.engine.name)
        self._writer.claim(self._labels(cases, keys))
        if not self.claimed:
            self._writer.checkpoint()  # from here on the file answers queries
        self.claimed.append(cases)
        rows = np.flatnonzero(~self._stored.standing(self.plan, cases, keys))
        rows = rows[np.sort(np.unique(keys[rows], return_index=True)[1])]  # equal cases run once
        if not rows.size:
            return
        cases, keys = cases[rows], keys[rows]
        work, share = batches.costs(self.plan, cases), 0.0
        work /= work.sum()
        total = self.computed + len(cases) + (self.ahead or 0)
        for rows, reply in self.pool.run(self._jobs(cases, keys)):
            outcomes = outcomes_of(self.plan, cases[rows], reply)
            self._writer.add(keys[rows], outcomes)
            self._stored.add(keys[rows])
            self._log(cases[rows], reply, outcomes)
            self.computed += len(rows)
            share += float(work[rows].sum())
            if self._progress:
                whole = share if self.ahead is None else self.computed / total
                self._progress(self.computed, total, min(whole, 1.0))

    def _jobs(self, cases: Cases, keys: Column) -> Iterator[tuple[batches.Rows, Job]]:
        # A stored time history is replaced with its result, even if the study asks for none.
        histories = self._stored.has_history(keys) | self.plan.study.analysis.histories
        for wanted in np.unique(histories).tolist():
            plan, own = self.plan.with_histories(wanted), np.flatnonzero(histories == wanted)
            for rows, job in batches.jobs_of(plan, cases[own], self.engine, self.pool.workers):
                yield own[rows], job

    def put_table(self, name: str, table: Table) -> None:
        self._writer.put_table(name, table)

    @cached_property
    def _unscaled_sa_t1(self) -> Array:
        """By building and record."""
        return intensity(self.plan.excitations, "sa_t1", self.plan.periods)

    def _sa_t1(self, cases: Cases, keys: Column) -> Array:
        # A study that is run again then needs no spectrum, and saves the time that numba takes.
        if self._stored_sa_t1 and np.array_equal(self._stored_sa_t1[0], keys):
            return self._stored_sa_t1[1]
        return self._unscaled_sa_t1[cases.buildings, cases.records] * cases.scale_factors

    def _labels(self, cases: Cases, keys: Column) -> Table:
        plan, table = self.plan, Table()
        pga = intensity(plan.excitations, "pga", 1.0)[0]
        names = np.array([each.name.encode() for each in plan.excitations])
        levels, places = np.unique(cases.levels.astype(str), return_inverse=True)
        plain = plan.study.scaling and plan.study.scaling.measure in ("factor", "spectrum")
        table.put("cases/case", sum(map(len, self.claimed)) + np.arange(len(cases)), "1")
        table.put("cases/key", keys)
        table.put("cases/building", cases.buildings.astype(np.int64), "1")
        table.put("cases/record", names[cases.records])
        table.put("cases/level", np.array([level.encode() for level in levels], "S")[places])
        table.put("cases/intensity", cases.intensities, "1" if plain else "m/s^2")
        table.put("cases/scale_factor", cases.scale_factors, "1")
        table.put("cases/pga", pga[cases.records] * cases.scale_factors, "m/s^2")
        table.put("cases/sa_t1", self._sa_t1(cases, keys), "m/s^2")
        table.put("cases/engine", np.full(len(cases), self.engine.name.encode()))
        return table

    def _log(self, cases: Cases, reply: Reply, outcomes: Outcomes) -> None:
        """What the solver printed goes to a file beside the results."""
        if not (text := next(iter(outcomes.messages.values()), reply.log)):
            return
        building = self.plan.variants[cases.buildings[0]].source
        record = self.plan.excitations[cases.records[0]].name
        path = self.path.with_name(f"{self.path.name}.log")
        logging.getLogger("spinewall").debug("%s, %s: %s", building, record, text)
        with suppress(OSError), path.open("a", encoding="utf-8") as log:
            log.write(f"== {building}, {record} x {cases.scale_factors[0]:.6g}\n{text}\n")


def outcomes_of(plan: Plan, cases: Cases, reply: Reply) -> Outcomes:
    """What a job gave. If it crashed, each of its cases has failed."""
    variant = plan.variants[cases.buildings[0]]
    # A script has been built once already, so its error here is this case's alone.
    if isinstance(reply.error, InputError) and not isinstance(variant.structure, Script):
        raise InputError(f"{variant.source}: {reply.error}")
    if reply.error or reply.failure:
        message = f"{reply.error or reply.cause}\n{reply.log}".strip()
        return Outcomes.failed(len(cases), reply.failure or "crashed", message)
    outcomes: Outcomes = reply.value
    for row, message in outcomes.messages.items():
        outcomes.messages[row] = f"{message}\n{reply.log}".strip()
    return outcomes
