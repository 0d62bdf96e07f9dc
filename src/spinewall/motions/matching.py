"""Spectral matching: a recorded motion, changed until its spectrum follows a target.

A smooth filter first gives the motion the target's broad shape. Wavelets then move each
oscillator's peak onto the target, and leave the timing of the record as it was.
"""

import hashlib
import logging
import math
from dataclasses import replace

import numpy as np

from spinewall.errors import InputError
from spinewall.motions.cache import cached
from spinewall.motions.editing import subdivided
from spinewall.motions.motion import Excitation, GroundMotion
from spinewall.motions.spectra import pseudo_accelerations
from spinewall.motions.target import DesignSpectrum
from spinewall.units import Array

logger = logging.getLogger("spinewall")

PERIODS = (0.1, 5.0)
TOLERANCE = 0.1
MOST_SAMPLES = 200_000
_METHOD = 4  # raise it with any change to the result: it retires the cached motions
_SPACING = 0.02  # between the matched periods, as a ratio; a fifth of a 5 % resonance's width
# A closer match would change the record more than it is worth, above all in the late rounds.
_AIMS = np.repeat([0.07, 0.09], [12, 18])
_GIVES = np.maximum(0.3 * 0.7 ** np.arange(30), 0.01)  # of each round: gentle ones come first


def match_spectrum(
    motion: GroundMotion,
    target: DesignSpectrum,
    periods: tuple[float, float] = PERIODS,
    tolerance: float = TOLERANCE,
) -> GroundMotion:
    """Change a ground motion until its 5 % damped spectrum follows a target.

    Args:
        motion: The motion to start from. It must last twice the longest period.
        target: The design spectrum, from `design_spectrum`.
        periods: The shortest and the longest period to match, s.
        tolerance: The largest relative error that is accepted without a warning.

    Returns:
        A new motion that starts and ends at rest. Its `misfit` is its largest relative error.

    Example:
        >>> import spinewall as sw
        >>> (motion,) = sw.load_suite("p695-far-field:NORTHR/MUL279")
        >>> target = sw.design_spectrum("japan", level=2, soil=2)
        >>> sw.match_spectrum(motion, target, periods=(0.5, 2)).misfit < 0.1
        True
    """
    check_periods(periods)
    parts = math.ceil(10 * motion.dt / periods[0] - 1e-6)
    if motion.acceleration.size * parts > MOST_SAMPLES:
        raise InputError(
            f"{motion.name}: matching it needs {motion.acceleration.size * parts:,} samples, over "
            f"the limit of {MOST_SAMPLES:,}. Cut it to a duration, or raise the shortest period."
        )
    if motion.duration < 2 * periods[1] or motion.pga == 0:
        raise InputError(
            f"{motion.name}: matching up to {periods[1]:g} s needs {2 * periods[1]:g} s of motion. "
            "Lower the longest period, or use a longer motion."
        )
    ordinates = hashlib.sha256(target.acceleration(_grid(periods, _SPACING / 5)).tobytes())
    fingerprint = Excitation("", (motion,)).fingerprint
    key = ("match", _METHOD, fingerprint, periods, tolerance, ordinates.hexdigest())
    fine = subdivided(motion, parts)
    (made,) = cached(key, lambda: [_matched(fine, target, periods, tolerance)])
    assert made.misfit is not None
    error = f"{100 * made.misfit:.1f} % from {periods[0]:g} to {periods[1]:g} s"
    warnings = motion.warnings
    if made.misfit > tolerance:
        missed = (
            f"{motion.name}: misses {target.name} by up to {error}, which is more than "
            f"{100 * tolerance:g} %. Narrow the periods, or use another record."
        )
        logger.warning(missed)
        warnings = (*warnings, missed)
    return replace(
        motion,
        dt=made.dt,
        acceleration=made.acceleration,
        source=f"{motion.source}; matched to {target.name} within {error}",
        normalization=None,
        suite="",
        misfit=made.misfit,
        warnings=warnings,
    )


def check_periods(periods: tuple[float, float]) -> None:
    if not 0.01 <= periods[0] < periods[1] <= 20:
        raise InputError("The periods to match must rise, and lie between 0.01 and 20 s.")


def _grid(periods: tuple[float, float], spacing: float) -> Array:
    return np.geomspace(*periods, 2 + int(math.log(periods[1] / periods[0]) / spacing))


def _matched(
    motion: GroundMotion, target: DesignSpectrum, periods: tuple[float, float], tolerance: float
) -> GroundMotion:
    """The first round's motion that is within its aim, or else the best one."""
    from spinewall.motions.wavelets import Wavelets

    grid, dense = _grid(periods, _SPACING), _grid(periods, _SPACING / 10)
    ground = _shaped(motion, grid, target.acceleration(grid))
    wavelets = Wavelets(ground.size, motion.dt, grid, target.displacement(grid))

    def errors(ground: Array, at: Array) -> Array:
        spectrum = pseudo_accelerations([replace(motion, acceleration=ground)], at)[0]
        return np.asarray(np.abs(spectrum / target.acceleration(at) - 1))

    rounds, notches = [], dense[:0]
    for give, aim in zip(_GIVES, np.minimum(_AIMS, tolerance), strict=True):
        peaks, samples = wavelets.peaks(ground)
        error = np.abs(np.abs(peaks[:, 0]) - 1).max()
        # A notch can hide between the matched periods, most likely where one was before.
        if error < aim and (errors(ground, notches) < aim).all():
            between = errors(ground, dense)
            if between.max() < aim:
                return replace(motion, acceleration=ground, misfit=float(between.max()))
            notches = np.append(notches, dense[between >= aim])
        rounds.append((error, ground))
        ground = ground + wavelets.correction(peaks, samples, give)
    closest = [each for _, each in sorted(rounds, key=lambda pair: pair[0])[:3]]
    misfits = [float(errors(each, dense).max()) for each in closest]
    return replace(motion, acceleration=closest[np.argmin(misfits)], misfit=min(misfits))


def _shaped(motion: GroundMotion, periods: Array, target: Array) -> Array:
    """The motion filtered by the smoothed ratio of the target to its spectrum, without drift."""
    size, dt, corner = motion.acceleration.size, motion.dt, max(2 * periods[-1], 10.0)
    length = 1 << math.ceil(math.log2(size + 6 * corner / dt))
    frequencies = np.fft.rfftfreq(length, dt)[1:]
    # To displacement, by the inverse of the second difference, less what is slower than `corner`.
    transfer = -((dt / (2 * np.sin(np.pi * frequencies * dt))) ** 2)
    transfer /= np.sqrt(1 + (frequencies * corner) ** -8)
    fourier = np.fft.rfft(motion.acceleration, length)[1:] * transfer
    logs = np.log(periods)
    weights = np.exp(-(((logs[:, None] - logs) / 0.12) ** 2))
    for _ in range(4):
        # The end is brought to rest below, so what follows it must not shape the filter.
        ratios = np.log(target / pseudo_accelerations([motion], periods, after_end=False)[0])
        smooth = (weights * ratios).sum(axis=1) / weights.sum(axis=1)
        fourier = fourier * np.exp(np.interp(-np.log(frequencies), logs, smooth))
        displacement = np.fft.irfft(np.append(0, fourier), length)[:size]
        displacement = _at_rest(displacement, min(corner / 2 / dt, size / 2))
        motion = replace(motion, acceleration=np.pad(np.diff(displacement, 2), 1) / dt**2)
    return motion.acceleration


def _at_rest(displacement: Array, samples: float) -> Array:
    """Takes the offset and velocity at each end out of a displacement, over so many samples."""
    from spinewall.motions.wavelets import smooth_step

    steps = np.arange(displacement.size, dtype=float)
    fade = 1 - smooth_step((steps - 1) / samples)
    for _ in ("start", "end"):
        tangent = displacement[0] + (displacement[1] - displacement[0]) * steps
        displacement = (displacement - tangent * fade)[::-1]
    return displacement
