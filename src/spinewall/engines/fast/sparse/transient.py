"""Time-history analysis of any number of cases. A lane whose case has ended takes the next."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from spinewall.engines import settling
from spinewall.engines.batch import Batch
from spinewall.engines.fast.lanes import WIDTH
from spinewall.engines.fast.laws.kernel import DAMAGE
from spinewall.engines.fast.packing import timing_of
from spinewall.engines.fast.sparse import clock, links
from spinewall.engines.fast.sparse.solver import Solver
from spinewall.engines.outcomes import history
from spinewall.engines.peaks import COLLAPSED, NOT_CONVERGED, OK, Peaks
from spinewall.units import Array


@dataclass
class _Run:
    """The case in a lane."""

    case: int
    batch: Batch  # as far as it is being run
    longer: Iterator[Batch]
    kept: bool = True  # if not, it goes on only to find whether the building is falling
    trace: list[Array] = field(default_factory=list)


def integrate(solver: Solver, batch: Batch) -> Peaks:
    return _Lanes(solver, batch).run()


class _Lanes:
    def __init__(self, solver: Solver, batch: Batch) -> None:
        self._solver, self._batch, self._timing = solver, batch, timing_of(batch)
        self._model, settings = solver.system.model, batch.settings
        self._found = Peaks(self._model, len(batch))
        self._ground = lru_cache(2)(lambda record: settings.ground(batch.excitations[record]))
        paths = np.zeros((WIDTH, len(self._model.directions), self._timing.steps.max() + 2))
        traced = solver.system.traced() if settings.histories else None
        self._schedule = solver.schedule(paths, 0, settings.collapse_drift, traced)

    def run(self) -> Peaks:
        solver, batch, times = self._solver, self._batch, self._solver.clock
        # The longest come first, so that the lanes end together.
        waiting = np.lexsort((batch.scale_factors, batch.records, self._timing.steps)).tolist()
        advance, runs = solver.stepper(self._schedule, controlled=False), dict[int, _Run]()
        while waiting or runs:
            idle = [lane for lane in range(WIDTH) if lane not in runs]
            while idle and waiting:
                runs[idle[-1]] = self._start(idle[-1], waiting.pop())
                idle.pop()
            if idle:  # a copy of a lane at work makes no work of its own
                leader = max(runs, key=lambda n: times[clock.LAST, n] - times[clock.STEP, n])
                solver.memory.values[:, idle] = solver.memory.values[:, [leader]]
            advance()
            for lane, run in list(runs.items()):
                if batch.settings.histories:
                    run.trace += [solver.take_trace(self._schedule, lane)] * run.kept
                ended = times[clock.STEP, lane] >= times[clock.LAST, lane]
                if (ended or times[clock.STATUS, lane]) and self._finish(lane, run):
                    del runs[lane]
        return self._found

    def _start(self, lane: int, case: int) -> _Run:
        solver, batch, timing = self._solver, self._batch, self._timing
        solver.memory.values[:, lane] = solver.at_rest
        path = self._schedule.paths[lane]
        ground = self._ground(batch.records[case])[: len(path)]
        path[:] = 0.0
        path[: len(ground), : ground.shape[1]] = ground * batch.scale_factors[case]
        fields = [clock.PATH, clock.DT, clock.SPACING]
        solver.clock[fields, lane] = lane, timing.dt[case], timing.spacing[case]
        run = _Run(case, batch, settling.continuations(batch))
        run.trace.append(solver.first_row(self._schedule))
        self._run_until(lane, run, batch)
        return run

    def _run_until(self, lane: int, run: _Run, batch: Batch) -> None:
        solver, excitation = self._solver, batch.excitations[batch.records[run.case]]
        run.batch, steps = batch, batch.settings.steps(excitation)
        solver.clock[clock.LAST, lane] = steps
        solver.clock[clock.LATE, lane] = steps - batch.residual_steps(excitation)
        solver.of_lane("late_sums", lane)[:] = 0.0
        # For the samples that lie before the present step.
        self._schedule.ending[lane] = solver.memory.values[self._schedule.watched, lane]

    def _finish(self, lane: int, run: _Run) -> bool:
        """Take what a lane has found. Returns False if its case must go on."""
        found, case, times = self._found, run.case, self._solver.clock[:, lane]
        status = int(times[clock.STATUS])
        if run.kept:
            self._keep(lane, run)
        elif status == COLLAPSED:
            found.falling[case] = 1.0
        elif status == NOT_CONVERGED:
            found.status[case], found.end_time[case] = status, _time(times)
        if status == OK and settling.unsettled(run.batch, self._schedule.ending[[lane]])[0]:
            if longer := next(run.longer, None):
                run.kept = self._batch.settings.until_settled
                self._run_until(lane, run, longer)
                return False
            found.falling[case] = 1.0
        if self._batch.settings.histories:
            steps, ground, signals, of_links = self._solver.system.split(np.vstack(run.trace))
            shaken = len(self._ground(self._batch.records[case]))
            time = steps * times[clock.DT]
            found.histories[case] = history(
                self._model, time, ground[:, :shaken], signals, of_links
            )
        return True

    def _keep(self, lane: int, run: _Run) -> None:
        solver, found, case = self._solver, self._found, run.case
        system, times = solver.system, solver.clock[:, lane]
        kept, trial = solver.of_lane("kept", lane), solver.of_lane("trial", lane)
        found.signals[case] = solver.of_lane("peaks", lane)
        late = times[clock.LAST] - times[clock.LATE]
        found.residuals[case] = solver.of_lane("late_sums", lane) / late
        found.link_force[case] = kept[:, links.MOST_FORCE] * system.areas
        found.link_stretch[case] = kept[:, links.STRETCH] * system.lengths
        found.link_shortening[case] = kept[:, links.SHORTENING] * system.lengths
        found.link_plastic_travel[case] = kept[:, links.TRAVEL] * system.lengths
        found.link_fractured[case] = broken = trial[:, links.BROKEN]
        damage = solver.of_lane("before", lane)[:, DAMAGE]
        found.link_damage[case] = np.where(broken, trial[:, links.LAST_DAMAGE], damage)
        found.status[case], found.time_step[case] = times[clock.STATUS], times[clock.DT]
        found.retried_steps[case] = times[clock.RETRIED]
        found.subdivided_steps[case] = times[clock.SUBDIVIDED]
        found.end_time[case] = _time(times)


def _time(times: Array) -> float:
    return round(float((times[clock.STEP] + times[clock.WITHIN]) * times[clock.DT]), 8)
