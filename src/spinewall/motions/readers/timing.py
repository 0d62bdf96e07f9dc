"""The step of a column of times, which may have been rounded when they were printed."""

import numpy as np
from numpy.typing import NDArray

from spinewall.errors import InputError
from spinewall.units import Array

USUAL_RATES = (40, 60, 64, 80, 120, 125, 128, 200, 250, 256, 400, 500, 512)  # Hz
LONGEST_STEP = 0.25  # s
_JITTER = 0.05  # of a step; single precision leaves less


def is_rising(column: Array) -> bool:
    """Whether it climbs like a clock, be it one with gaps or a restart."""
    steps = np.diff(column)
    climbs = (steps >= 0).mean() > 0.98 and (steps > 0).mean() > 0.15 if steps.size else False
    return bool(climbs)


def time_step(times: Array, lines: NDArray[np.int64]) -> float:
    """The simplest step that gives these times. `lines` says where each stands in the file."""
    mean = float(times[-1] - times[0]) / max(times.size - 1, 1)
    digit, counts = _last_digit(times), np.arange(times.size)
    candidates = [float(f"{mean:.2g}"), *(1 / rate for rate in USUAL_RATES)]
    candidates += [1 / round(1 / mean)] if 1e-9 < mean < 1 else []
    candidates += [float(f"{mean:.{digits}g}") for digits in range(3, 10)]
    usual = len(USUAL_RATES)
    for number, step in enumerate(candidates if mean > 0 else []):
        # Where rounding is as coarse as the step, it could hide a missing row.
        exact = abs(step / digit - round(step / digit)) < 1e-6
        rounded = not exact and (digit < step / 2 or 0 < number <= usual)
        near = abs(step - mean) * (times.size - 1) <= 1.001 * digit + 1e-6 * abs(times[-1])
        if near and np.ptp(times - step * counts) <= _JITTER * step + digit * rounded:
            return step
    steps = np.diff(times)
    worst = int(np.abs(steps - np.median(steps)).argmax())
    raise InputError(
        f"line {lines[worst + 1]}: the time steps are uneven: {times[worst]:g} is followed by "
        f"{times[worst + 1]:g}, where the usual step is {np.median(steps):.4g}. "
        "Restore the missing rows, or resample the record to one step."
    )


def _last_digit(times: Array) -> float:
    """The value of the last printed digit, at the end of the record where it is coarsest."""
    late = times[-max(times.size // 20, 8) :]
    for decimals in range(9):
        if np.abs(late - late.round(decimals)).max() < 1e-10:
            return 10.0**-decimals
    return 1e-9
