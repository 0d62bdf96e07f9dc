"""Plain changes to a motion: a finer step, a factor, or a shorter duration."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from spinewall.motions.intensity import arias_history
from spinewall.motions.motion import GroundMotion


def subdivided(motion: GroundMotion, parts: int) -> GroundMotion:
    """The same piecewise-linear motion, with each step cut into `parts`."""
    size = motion.acceleration.size
    values = np.interp(np.arange((size - 1) * parts + 1) / parts, range(size), motion.acceleration)
    return replace(motion, dt=motion.dt / parts, acceleration=values)


def multiplied(motion: GroundMotion, factor: float) -> GroundMotion:
    """The motion with a factor of its suite applied."""
    if factor == 1:
        return motion
    return replace(
        motion,
        acceleration=motion.acceleration * factor,
        source=f"{motion.source}; times {factor:g}",
        normalization=None,
        suite="",
        suite_factor=motion.suite_factor * factor,
    )


def strongest_start(motions: Sequence[GroundMotion], duration: float) -> float:
    """When the `duration` starts that holds most of these components' Arias intensity, s."""
    starts = np.arange(0, max(max(m.duration for m in motions) - duration, 1e-9), 0.1)
    held = np.zeros(starts.size)
    for motion in motions:
        history = arias_history(motion)
        times = motion.dt * np.arange(history.size)
        held += np.interp(starts + duration, times, history) - np.interp(starts, times, history)
    # The earliest of the nearly equal windows keeps the onset of the shaking.
    return float(starts[np.argmax(held >= 0.995 * held.max())])


def cut(motion: GroundMotion, start: float, duration: float) -> GroundMotion:
    """A part of the motion, faded over a twentieth of `duration` at each end that was cut."""
    first = min(round(start / motion.dt), motion.acceleration.size - 2)
    values = motion.acceleration[first : first + round(duration / motion.dt) + 1].copy()
    if values.size == motion.acceleration.size:
        return motion
    fade = np.sin(np.pi / 2 * np.minimum(np.arange(values.size) * motion.dt * 20 / duration, 1))
    if first:
        values *= fade**2
    if first + values.size < motion.acceleration.size:
        values *= fade[::-1] ** 2
    source = f"{motion.source}; {duration:g} s from {start:g} s on"
    return replace(motion, acceleration=values, source=source, normalization=None, suite="")


def was_cut(motion: GroundMotion) -> bool:
    """Whether `cut` has shortened it, by the words that it adds to the source."""
    return bool(re.search(r"; \S+ s from \S+ s on", motion.source))
