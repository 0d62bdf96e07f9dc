"""Measures of how strong a ground motion is."""

from collections.abc import Sequence
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from spinewall.errors import InputError, suggestion
from spinewall.motions.motion import Excitation, GroundMotion
from spinewall.motions.p695 import p695_suite
from spinewall.motions.spectra import pseudo_accelerations, rotated_spectra
from spinewall.units import GRAVITY, Array

PairSpectrum = Literal["geomean", "srss", "rotd50", "rotd100"]
PAIR_SPECTRA: tuple[str, ...] = get_args(PairSpectrum)
MEASURES = ("pga", "sa_t1", "average_sa", "p695")
AVERAGED_PERIODS = np.linspace(0.2, 3.0, 29)  # of average Sa, as multiples of T1


def velocity(motion: GroundMotion) -> Array:
    """Ground velocity at each sample, from rest."""
    return _integral(motion.acceleration, motion.dt)


def displacement(motion: GroundMotion) -> Array:
    """Ground displacement at each sample, from rest; exact for linear acceleration."""
    change = motion.acceleration - motion.acceleration[0]
    return np.asarray(_integral(velocity(motion), motion.dt) - change * motion.dt**2 / 12)


def peak_velocity(motion: GroundMotion) -> float:
    """PGV, m/s."""
    return float(np.abs(velocity(motion)).max())


def arias_history(motion: GroundMotion) -> Array:
    """The Arias intensity π/(2g)·∫a²dt up to each sample, m/s."""
    return np.pi / (2 * GRAVITY) * _integral(motion.acceleration**2, motion.dt)


def arias_intensity(motion: GroundMotion) -> float:
    """Arias intensity, m/s."""
    return float(arias_history(motion)[-1])


def significant_duration(motion: GroundMotion, start: float = 0.05, end: float = 0.95) -> float:
    """The time in which the Arias intensity grows from `start` to `end` of its total, s."""
    history = arias_history(motion)
    first, last = np.interp([start * history[-1], end * history[-1]], history, range(history.size))
    return float((last - first) * motion.dt)


def geometric_mean(values: Array, axis: int) -> Array:
    with np.errstate(divide="ignore"):
        # Summed along contiguous rows, the last digit does not depend on the other axes' sizes.
        logs = np.ascontiguousarray(np.moveaxis(np.log(values), axis, -1))
    return np.asarray(np.exp(logs.mean(axis=-1)))


def excitation_spectra(
    excitations: Sequence[Excitation],
    periods: ArrayLike,
    damping: float = 0.05,
    pair_spectrum: str = "geomean",
) -> Array:
    """PSA with one row for each excitation. `pair_spectrum` says how a pair is combined."""
    if pair_spectrum not in PAIR_SPECTRA:
        raise InputError(
            f'"{pair_spectrum}" is not a spectrum of a pair. '
            f"{suggestion(pair_spectrum, PAIR_SPECTRA)}"
        )

    def spectrum(each: Excitation) -> Array:
        if len(each.components) == 2 and pair_spectrum.startswith("rotd"):
            return rotated_spectra(each, periods, damping, float(pair_spectrum[4:]))
        rows = pseudo_accelerations(each.components, periods, damping)
        return np.hypot.reduce(rows, axis=0) if pair_spectrum == "srss" else _combined(rows)

    return np.array([spectrum(each) for each in excitations])


def intensity(
    excitations: Sequence[Excitation],
    measure: str,
    periods: ArrayLike,
    pair_spectrum: str = "geomean",
) -> Array:
    """The measure at a scale factor of 1, in m/s², of shape (periods, excitations).

    `periods` holds the T1 of each building. Spectra are 5 % damped. A pair's measure is the
    geometric mean of its components', or for "sa_t1" and "average_sa" its `pair_spectrum`. That
    of "p695" is the median Sa(T1) of the normalized suite when this record has a factor of 1.
    """
    periods = np.array(periods, dtype=float, ndmin=1)
    if measure == "pga":
        peaks = [_combined(np.array([m.pga for m in each.components])) for each in excitations]
        return np.tile(peaks, (periods.size, 1))
    if measure == "sa_t1":
        return excitation_spectra(excitations, periods, pair_spectrum=pair_spectrum).T
    if measure == "average_sa":
        grid = np.outer(periods, AVERAGED_PERIODS)
        spectra = excitation_spectra(excitations, grid, pair_spectrum=pair_spectrum)
        return geometric_mean(spectra, axis=2).T
    if measure == "p695":
        suite, factors, own = _normalized_suite(excitations)
        median = geometric_mean(factors[:, None] * pseudo_accelerations(suite, periods), axis=0)
        return median[:, None] / own
    raise InputError(f'"{measure}" is not an intensity measure. {suggestion(measure, MEASURES)}')


def _normalized_suite(
    excitations: Sequence[Excitation],
) -> tuple[Sequence[GroundMotion], Array, Array]:
    """The motions whose median counts, their factors (FEMA P695, A.8), and each excitation's."""
    motions = [motion for each in excitations for motion in each.components]
    if motions[0].suite and all(motion.suite == motions[0].suite for motion in motions):
        # A part of a P695 set is scaled as it would be in the whole set.
        whole = p695_suite(motions[0].suite)
        own = [each.components[0].normalization for each in excitations]
        return whole, np.array([motion.normalization for motion in whole]), np.array(own)
    recordings: dict[str, list[GroundMotion]] = {}
    for motion in motions:
        recordings.setdefault(motion.recording or motion.name, []).append(motion)
    # More than two components are no pair, and stand each for itself.
    groups = [g for all_ in recordings.values() for g in ([all_] if len(all_) < 3 else zip(all_))]
    pgv = [float(_combined(np.array([peak_velocity(m) for m in group]))) for group in groups]
    median = float(np.median(pgv))
    factor = {m: median / peak for group, peak in zip(groups, pgv, strict=True) for m in group}
    own = [factor[each.components[0]] for each in excitations]
    return motions, np.array([factor[motion] for motion in motions]), np.array(own)


def _combined(components: Array) -> Array:
    return np.asarray(components[0]) if len(components) == 1 else geometric_mean(components, 0)


def _integral(values: Array, dt: float) -> Array:
    return np.concatenate([[0.0], np.cumsum(values[1:] + values[:-1]) * dt / 2])
