"""Artificial motions: random phases under an envelope, matched to a target spectrum."""

import math

import numpy as np

from spinewall.errors import InputError
from spinewall.motions.matching import (
    MOST_SAMPLES,
    PERIODS,
    TOLERANCE,
    check_periods,
    match_spectrum,
)
from spinewall.motions.motion import GroundMotion
from spinewall.motions.target import DesignSpectrum
from spinewall.units import Array


def envelope(times: Array, rise: float, strong: float) -> Array:
    """Grows as t² for `rise`, stays at 1 for `strong`, and decays to 0.1 at the last time."""
    decay = np.maximum(times - rise - strong, 0) / (times[-1] - rise - strong)
    return np.asarray(np.minimum(times / rise, 1) ** 2 * 0.1**decay)


def artificial_motion(
    target: DesignSpectrum,
    duration: float,
    seed: int = 1,
    *,
    rise: float | None = None,
    strong: float | None = None,
    periods: tuple[float, float] = PERIODS,
    tolerance: float = TOLERANCE,
    second: bool = False,
) -> GroundMotion:
    """Make a ground motion from random phases, and match it to a design spectrum.

    Args:
        target: The design spectrum, from `design_spectrum`.
        duration: The length of the motion, s. It must be at least twice the longest period.
        seed: The seed of the random phases. The same seed gives the same motion.
        rise: The time in which the shaking builds up, s. By default 1/24 of `duration`.
        strong: The time for which the shaking stays strong, s. By default 1/4 of `duration`.
        periods: The shortest and the longest period to match, s.
        tolerance: The largest relative error that is accepted without a warning.
        second: Give the independent second component of this seed's pair.

    Returns:
        The motion, named "artificial-SEED".

    Example:
        >>> import spinewall as sw
        >>> target = sw.design_spectrum("japan", level=2, soil=2)
        >>> motion = sw.artificial_motion(target, duration=10, seed=3, periods=(0.5, 2))
        >>> motion.name, motion.duration
        ('artificial-3', 10.0)
    """
    check_periods(periods)
    rise = duration / 24 if rise is None else rise
    strong = duration / 4 if strong is None else strong
    if not (rise > 0 and strong >= 0 and rise + strong < duration and seed >= 0):
        raise InputError(
            "An artificial motion needs a seed of 0 or more, and a duration longer than its rise "
            "and its strong part together."
        )
    dt = 0.01 / math.ceil(0.1 / periods[0] - 1e-6)
    if not 2 * periods[1] <= duration < MOST_SAMPLES * dt:
        raise InputError(
            f"An artificial motion for these periods must last from {2 * periods[1]:g} s to under "
            f"{MOST_SAMPLES * dt:g} s, not {duration:g} s. Change the duration or the periods."
        )
    times: Array = dt * np.arange(round(duration / dt) + 1, dtype=np.float64)
    waves = 1 / np.fft.rfftfreq(times.size, dt)[1:]
    inside = np.clip(waves, *periods)
    # Under stationary noise Sa² grows with the power density times the frequency.
    amplitudes = target.acceleration(inside) * np.sqrt(inside)
    amplitudes *= np.minimum(waves / inside, inside / waves) ** 2
    # numpy keeps the raw stream of a bit generator the same from release to release.
    bits = np.random.PCG64(seed).random_raw((2, waves.size))[int(second)]
    phases = np.exp(2j * np.pi * (bits / 2.0**64))
    noise: Array = np.fft.irfft(np.append(0, amplitudes * phases), times.size)
    name = f"artificial-{seed}"
    source = f"random phases, seed {seed}, rise {rise:g} s, strong {strong:g} s"
    values = noise * envelope(times, rise, strong)
    start = GroundMotion(f"{name}b" if second else name, dt, values, source, name)
    return match_spectrum(start, target, periods, tolerance)
