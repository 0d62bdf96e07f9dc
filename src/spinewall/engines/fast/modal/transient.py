"""Time-history analysis of any number of cases, on the modal states of a building."""

import numpy as np

from spinewall.engines import settling
from spinewall.engines.batch import Batch
from spinewall.engines.fast.compiling import entry_point
from spinewall.engines.fast.lanes import numbers, zeros
from spinewall.engines.fast.modal import newton, peaks, stepping
from spinewall.engines.fast.modal.statespace import (
    Recurrence,
    StateSpace,
    recurrence,
)
from spinewall.engines.fast.packing import Indices, Timing, packs, timing_of
from spinewall.engines.outcomes import (
    Peaks,
    history,
)
from spinewall.model.model import Model
from spinewall.table import Table
from spinewall.units import Array


def integrate(model: Model, space: StateSpace, batch: Batch, ahead: Batch) -> Peaks:
    """The peaks of `batch`, and the ending of `ahead`, which has as much free vibration or more."""
    settings, watched, advance = batch.settings, model.watched, None
    timing, found = timing_of(batch), Peaks(model, len(batch), settling.SAMPLES)
    stops = timing_of(ahead).steps
    kinds, links = newton.at_rest(model.links)
    for dt in np.unique(timing.dt):
        step = recurrence(space, dt)
        columns = step.signals.shape[1] + 2 * len(model.links)
        spacing = int(timing.spacing[timing.dt == dt][0])
        block, tally = zeros(peaks.BLOCK + 1, columns), peaks.blank(step)
        for members, ground, starts in packs(ahead, model, timing, dt):
            steps = timing.steps[members]
            cases = zeros(stepping.RETRIED + 1)
            described = numbers(cases)[:, : members.size]
            described[stepping.START] = starts
            described[stepping.SCALE] = batch.scale_factors[members]
            described[stepping.LATE] = steps - timing.late[members] + 1
            described[stepping.LAST], described[stepping.STOP] = steps, stops[members]
            for array in (block, *tally):
                array.view(np.uint8).fill(0)
            trace = np.zeros((members.size * settings.histories, steps.max() + 1, columns))
            pack = stepping.Pack(
                cases, ground, watched, float(settings.collapse_drift), spacing, block, trace
            )
            arguments = (kinds, step, pack, links, tally)
            advance = advance or entry_point(stepping.integrate, arguments)
            advance(*arguments)
            _keep(found, members, described, tally, timing)
            found.ending[members] = (step.signals[watched] @ numbers(tally.ending)).transpose(
                2, 0, 1
            )[: members.size]
            for case, rows, last in zip(members, trace, described[stepping.LAST], strict=False):
                found.histories[int(case)] = _history(
                    batch, model, case, step, rows[: int(last) + 1]
                )
    return found


def _keep(
    found: Peaks, members: Indices, described: Array, tally: peaks.Tally, timing: Timing
) -> None:
    used = np.s_[: found.signals.shape[1], : members.size]
    found.signals[members] = numbers(tally.signals)[used].T
    found.residuals[members] = (numbers(tally.late_signals)[used] / timing.late[members]).T
    of_links = numbers(tally.links)[..., : members.size].transpose(1, 2, 0)
    found.link_force[members] = of_links[peaks.MOST_FORCE]
    found.link_stretch[members] = of_links[peaks.STRETCH]
    found.link_shortening[members] = of_links[peaks.SHORTENING]
    found.link_plastic_travel[members] = of_links[peaks.TRAVEL]
    found.link_fractured[members] = of_links[peaks.FRACTURED]
    found.status[members] = described[stepping.STATUS]
    found.retried_steps[members] = described[stepping.RETRIED]
    found.time_step[members] = timing.dt[members]
    found.end_time[members] = np.round(described[stepping.LAST] * timing.dt[members], 8)


def _history(batch: Batch, model: Model, case: int, step: Recurrence, rows: Array) -> Table:
    excitation, settings = batch.excitations[batch.records[case]], batch.settings
    time = np.arange(len(rows), dtype=np.float64) * settings.time_step(excitation)
    ground = settings.ground(excitation).T[: len(rows)] * batch.scale_factors[case]
    known = step.signals.shape[1]
    return history(model, time, ground, rows[:, :known] @ step.signals.T, rows[:, known:].copy())
