"""Time-history analysis by Newmark's average acceleration."""

from collections.abc import Callable
from typing import Any

import numpy as np

from spinewall.engines.batch import Batch
from spinewall.engines.opensees.domain import build
from spinewall.engines.opensees.energy import EnergyBalance
from spinewall.engines.opensees.loader import clean_domain
from spinewall.engines.opensees.recorder import Recorder, recorder_files
from spinewall.engines.opensees.stepping import Stepper
from spinewall.engines.outcomes import (
    COLLAPSED,
    NOT_CONVERGED,
    Outcomes,
    Peaks,
    history,
    signals_of,
    tabulate,
)
from spinewall.model.model import Model
from spinewall.table import Table
from spinewall.units import Array

_CHUNK = 200  # steps between looks at the drift; the step of collapse is found in the record
_FORCE_TOLERANCE = 1e-6  # of the peak ground acceleration times the mass
_GROUND_TAG = 987_654_000  # clear of the tags in a user's script


def analyse(batch: Batch) -> Outcomes:
    """Run the one case of `batch`."""
    (record,), (scale_factor,) = batch.records, batch.scale_factors
    excitation, settings = batch.excitations[record], batch.settings
    ground, dt = settings.ground(excitation) * scale_factor, settings.time_step(excitation)
    with recorder_files() as paths:
        with clean_domain() as ops:
            model = build(ops, batch.structure, batch.modes)
            for row, (values, freedom) in enumerate(zip(ground, model.directions, strict=False)):
                tag = _GROUND_TAG + row
                path = (values / model.length_unit).tolist()
                # A path is zero at its last sample, give or take round-off, so it gets one more.
                ops.timeSeries("Path", tag, "-dt", dt, "-values", *path, 0.0, 0.0)
                ops.pattern("UniformExcitation", tag, freedom + 1, "-accel", tag)
            force = float(np.abs(ground).max() * batch.modes.floor_masses.sum())
            # Of a script's elements too little is known to say what force is small.
            tolerance = _FORCE_TOLERANCE * force if model.elements else None
            stepper = Stepper(ops, tolerance, model.length_unit)
            ops.integrator("Newmark", 0.5, 0.25)
            ops.analysis("Transient")
            recorder = Recorder(ops, model, paths)
            collapsed = _collapse_watch(ops, model, settings.collapse_drift)
            rows, converged = _integrate(ops, stepper, dt, ground.shape[1] - 1, collapsed)
        peaks, histories = _gather(batch, model, recorder, rows, ground)

    peaks.time_step[0] = dt
    peaks.retried_steps[0], peaks.subdivided_steps[0] = stepper.retried, stepper.subdivided
    messages = {}
    if not converged and peaks.status[0] != COLLAPSED:
        peaks.status[0] = NOT_CONVERGED
        drift = peaks.signals[0, signals_of(model, "idr")].max()
        messages[0] = (
            f"No algorithm converged at {peaks.end_time[0]:.4g} s, even in smaller steps. "
            f"The drift had reached {drift:.2%}."
        )
    return Outcomes(tabulate(model, peaks), messages, histories)


def _collapse_watch(ops: Any, model: Model, limit: float) -> Callable[[], bool]:
    signals = [
        s for r in model.responses if r.quantity == model.collapse_quantity for s in r.stories
    ]
    sources = {source for signal in signals for source, _ in signal.terms}

    def collapsed() -> bool:
        now = {source: ops.nodeDisp(source.tag, source.freedom + 1) for source in sources}
        drifts = (sum(now[source] * weight for source, weight in s.terms) for s in signals)
        return any(abs(drift) * model.length_unit > limit * (1 + 1e-9) for drift in drifts)

    return collapsed


def _integrate(
    ops: Any, stepper: Stepper, dt: float, steps: int, collapsed: Callable[[], bool]
) -> tuple[int, bool]:
    """The number of steps and substeps that converged, and whether all that were tried did."""
    step = rescued = 0
    while step < steps and not collapsed():
        failed = ops.analyze(min(_CHUNK, steps - step), dt)
        step = round(ops.getTime() / dt)  # after a failure OpenSees is back at the last good step
        if failed and not collapsed():
            if not stepper.rescue(lambda size: ops.analyze(1, size), dt):
                return step - rescued + stepper.substeps, False
            step, rescued = step + 1, rescued + 1
    return step - rescued + stepper.substeps, True


def _gather(
    batch: Batch, model: Model, recorder: Recorder, rows: int, ground: Array
) -> tuple[Peaks, dict[int, Table]]:
    excitation, settings = batch.excitations[batch.records[0]], batch.settings
    dt = settings.time_step(excitation)
    times = np.arange(ground.shape[1]) * dt
    window = batch.residual_steps(excitation) * dt
    peaks, energy = Peaks(model, 1), EnergyBalance(model, batch.modes, recorder)
    watched = signals_of(model, model.collapse_quantity).ravel()
    kept: list[tuple[Array, ...]] = []
    for block in recorder.blocks(rows):
        shaking = np.column_stack([np.interp(block.time, times, row) for row in ground])
        signals = recorder.signals(block, shaking)
        beyond = np.flatnonzero(np.abs(signals[:, watched]).max(axis=1) > settings.collapse_drift)
        if beyond.size:
            peaks.status[0], last = COLLAPSED, int(beyond[0])
            block, shaking, signals = block.until(last), shaking[: last + 1], signals[: last + 1]
        np.maximum(peaks.signals[0], np.abs(signals).max(axis=0), out=peaks.signals[0])
        late = block.time[1:] > times[-1] - window + dt * 1e-4
        peaks.residuals[0] += (np.diff(block.time) * late) @ signals[1:] / window
        links = recorder.links(block)
        _gather_links(peaks, model, *links)
        energy.add(block, shaking)
        peaks.end_time[0] = round(float(block.time[-1]), 8)
        if settings.histories:
            parts = (block.time, shaking, signals, np.hstack(links))
            kept.append(tuple(part[1 if kept else 0 :] for part in parts))
        if beyond.size:
            break
    peaks.energy_error[0] = energy.error
    whole = [np.concatenate(parts) for parts in zip(*kept, strict=True)]
    return peaks, {0: history(model, *whole)} if kept else {}


def _gather_links(peaks: Peaks, model: Model, forces: Array, elongations: Array) -> None:
    for place, link in enumerate(model.links):
        if peaks.link_fractured[0, place]:
            continue
        force, elongation = forces[:, place], elongations[:, place]
        broken = np.flatnonzero(elongation >= (link.fracture_strain or np.inf) * link.length)
        if broken.size:
            peaks.link_fractured[0, place] = 1.0
            force, elongation = force[: broken[0]], elongation[: broken[0]]
        for peak, values in (
            (peaks.link_force, np.abs(force)),
            (peaks.link_stretch, elongation),
            (peaks.link_shortening, -elongation),
        ):
            peak[0, place] = values.max(initial=peak[0, place])
        plastic = elongation - force / link.axial_stiffness
        peaks.link_plastic_travel[0, place] += np.abs(np.diff(plastic)).sum()
