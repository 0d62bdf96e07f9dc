"""Time-history analysis by Newmark's average acceleration."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from spinewall.engines import settling
from spinewall.engines.batch import Batch
from spinewall.engines.opensees.domain import build, units_of
from spinewall.engines.opensees.energy import EnergyBalance
from spinewall.engines.opensees.false_equilibrium import first_jump
from spinewall.engines.opensees.link_peaks import add_link_peaks
from spinewall.engines.opensees.loader import clean_domain
from spinewall.engines.opensees.recorder import Recorder, recorder_files
from spinewall.engines.opensees.solving import stepper_for
from spinewall.engines.opensees.stepping import Stepper
from spinewall.engines.outcomes import (
    COLLAPSED,
    NOT_CONVERGED,
    Outcomes,
    Peaks,
    history,
    tabulate,
)
from spinewall.model.model import Model
from spinewall.model.stories import Stories
from spinewall.quantities import IDR, Status
from spinewall.units import Array

_CHUNK = 200  # steps between looks at the drift; the step of collapse is found in the record
_FORCE_TOLERANCE = 1e-6  # of the peak ground acceleration times the mass
_GROUND_TAG = 987_654_000  # clear of the tags in a user's script
_AVERAGE_ACCELERATION = ("Newmark", 0.5, 0.25)
_DISSIPATIVE = ("Newmark", 1.5, 1.0)  # it removes the highest frequencies in two steps
_DAMPED_EVERY = (0, 25, 5)  # steps, in each attempt


class _Jump(Exception):
    """The step that ends at `time` converged to a false equilibrium."""

    def __init__(self, time: float) -> None:
        self.time = time


def analyse(batch: Batch) -> Outcomes:
    """Run the one case of `batch`.

    OpenSees cannot take back a step that has converged. So after a jump to a false equilibrium the
    analysis starts again, and some of its steps are divided and numerically damped.
    """
    for damped_every in _DAMPED_EVERY:
        try:
            return _attempt(batch, damped_every)
        except _Jump as jump:
            time = jump.time
    message = (
        f"At {time:.4g} s a joint turned so far in one step that its hinges broke. This is a "
        "numerical error, and two more attempts had it too. Set a smaller analysis.max_step."
    )
    return Outcomes.failed(1, Status.NOT_CONVERGED.value, message)


def _attempt(batch: Batch, damped_every: int) -> Outcomes:
    (record,), (scale_factor,) = batch.records, batch.scale_factors
    excitation, settings = batch.excitations[record], batch.settings
    ground, dt = settings.ground(excitation) * scale_factor, settings.time_step(excitation)
    length_unit, _ = units = units_of(batch.structure)
    with recorder_files() as paths:
        with clean_domain() as ops:
            model = build(ops, batch.structure, batch.modes)
            for row, (values, freedom) in enumerate(zip(ground, model.directions, strict=False)):
                tag = _GROUND_TAG + row
                path = (values / length_unit).tolist()
                # A path is zero at its last sample, give or take round-off, so it gets one more.
                ops.timeSeries("Path", tag, "-dt", dt, "-values", *path, 0.0, 0.0)
                ops.pattern("UniformExcitation", tag, freedom + 1, "-accel", tag)
            force = float(np.abs(ground).max() * batch.modes.floor_masses.sum())
            # Of a script's elements too little is known to say what force is small.
            tolerance = _FORCE_TOLERANCE * force if isinstance(model, Model) else None
            stepper = stepper_for(ops, batch, tolerance)
            ops.integrator(*_AVERAGE_ACCELERATION)
            ops.analysis("Transient")
            recorder = Recorder(ops, model, units, paths)
            drifts = _drifts(ops, model, length_unit)
            march = _March(ops, stepper, dt, drifts, settings.collapse_drift, damped_every)
            last, settled = _until_settled(march, batch)
        kept = last if settings.until_settled else batch
        peaks = _gather(kept, model, recorder, march.rows, ground)

    peaks.time_step[0] = dt
    peaks.retried_steps[0], peaks.subdivided_steps[0] = stepper.retried, stepper.subdivided
    messages = {}
    if peaks.status[0] != COLLAPSED:
        peaks.falling[0] = not settled
        if not march.converged:
            peaks.status[0], peaks.end_time[0] = NOT_CONVERGED, round(march.step * dt, 8)
            drift = peaks.signals[0, model.signals_of(IDR)].max()
            messages[0] = (
                f"No algorithm converged at {peaks.end_time[0]:.4g} s, even in smaller steps. "
                f"The drift had reached {drift:.2%}."
            )
    return Outcomes(tabulate(model, peaks), messages, peaks.histories)


def _drifts(ops: Any, model: Stories, length_unit: float) -> Callable[[], list[float]]:
    """A function that gives the drifts which are watched for collapse, as they are now."""
    signals = [
        s for r in model.responses if r.quantity == model.collapse_quantity for s in r.signals
    ]
    sources = {source for signal in signals for source, _ in signal.terms}

    def drifts() -> list[float]:
        now = {each: ops.nodeDisp(each.tag, each.freedom + 1) * length_unit for each in sources}
        return [sum(now[source] * weight for source, weight in s.terms) for s in signals]

    return drifts


@dataclass
class _March:
    """Takes OpenSees from step to step, until it collapses or fails to converge."""

    ops: Any
    stepper: Stepper
    dt: float
    drifts: Callable[[], list[float]]
    limit: float
    damped_every: int  # steps; zero for never
    step: int = 0
    rescued: int = 0
    converged: bool = True

    @property
    def rows(self) -> int:
        """The steps and substeps that were recorded."""
        return self.step - self.rescued + self.stepper.substeps

    @property
    def ended(self) -> bool:
        return not self.converged or max(map(abs, self.drifts())) > self.limit * (1 + 1e-9)

    def drifts_at(self, step: int) -> list[float]:
        while self.step < step and not self.ended:
            whole = -self.step % self.damped_every if self.damped_every else _CHUNK
            if whole:
                failed = self.ops.analyze(min(whole, step - self.step), self.dt)
                # After a failure OpenSees is back at the last good step.
                self.step = round(self.ops.getTime() / self.dt)
                if failed and not self.ended:
                    self._rescue()
            else:
                # Its damping is about π times the substep over the period, for this one step.
                self.ops.integrator(*_DISSIPATIVE)
                self._rescue(divide=True)
                self.ops.integrator(*_AVERAGE_ACCELERATION)
        return self.drifts()

    def _rescue(self, divide: bool = False) -> None:
        self.converged = self.stepper.rescue(partial(self.ops.analyze, 1), self.dt, divide)
        self.step, self.rescued = self.step + self.converged, self.rescued + self.converged


def _until_settled(march: _March, batch: Batch) -> tuple[Batch, bool]:
    """The continuation of `batch` that was run last, and whether the building settled in it."""
    excitation = batch.excitations[batch.records[0]]
    before_end = settling.sample_spacing(batch, excitation) * np.arange(settling.SAMPLES)[::-1]
    for each in (batch, *settling.continuations(batch)):
        ending = [
            march.drifts_at(int(step)) for step in each.settings.steps(excitation) - before_end
        ]
        if march.ended:
            break
        if not settling.unsettled(each, np.array([ending]))[0]:
            return each, True
    return each, False


def _gather(batch: Batch, model: Stories, recorder: Recorder, rows: int, ground: Array) -> Peaks:
    excitation, settings = batch.excitations[batch.records[0]], batch.settings
    dt = settings.time_step(excitation)
    # As the path has, so that round-off in the time does not drop the last sample.
    ground = np.pad(ground, ((0, 0), (0, 1)))
    times, end = np.arange(ground.shape[1]) * dt, settings.steps(excitation) * dt
    window = batch.residual_steps(excitation) * dt
    peaks, watched = Peaks(model, 1), model.watched
    energy = EnergyBalance(model, batch.modes, recorder) if isinstance(model, Model) else None
    kept: list[tuple[Array, ...]] = []
    for block in recorder.blocks(rows):
        block = block.until(int(np.searchsorted(block.time, end + dt * 1e-4)) - 1)
        shaking = np.column_stack([np.interp(block.time, times, row, right=0.0) for row in ground])
        signals = recorder.signals(block, shaking)
        beyond = np.flatnonzero(np.abs(signals[:, watched]).max(axis=1) > settings.collapse_drift)
        if beyond.size:
            peaks.status[0], last = COLLAPSED, int(beyond[0])
            block, shaking, signals = block.until(last), shaking[: last + 1], signals[: last + 1]
        if jump := first_jump(block.time, recorder.hinge_rotations(block)):
            raise _Jump(jump)
        np.maximum(peaks.signals[0], np.abs(signals).max(axis=0), out=peaks.signals[0])
        late = block.time[1:] > end - window + dt * 1e-4
        peaks.residuals[0] += (np.diff(block.time) * late) @ signals[1:] / window
        links = recorder.links(block)
        add_link_peaks(peaks, model.links, *links, recorder.damage(block))
        if energy:
            energy.add(block, shaking)
        peaks.end_time[0] = round(float(block.time[-1]), 8)
        if settings.histories:
            parts = (block.time, shaking, signals, np.hstack(links))
            kept.append(tuple(part[1 if kept else 0 :] for part in parts))
        if beyond.size or block.time[-1] > end - dt * 1e-4:
            break
    peaks.energy_error[0] = energy.error if energy else np.nan
    if kept:
        peaks.histories[0] = history(
            model, *(np.concatenate(parts) for parts in zip(*kept, strict=True))
        )
    return peaks
