"""Elastic response spectra, exact for acceleration that is linear between samples."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from spinewall.errors import InputError
from spinewall.motions.motion import Excitation, GroundMotion
from spinewall.units import Array

RIGID = 1e-3  # s; a stiffer oscillator moves with the ground
LONGEST_PERIOD = 1000.0


@dataclass(frozen=True, eq=False)
class ResponseSpectrum:
    """The peak responses of linear oscillators to one motion, during it and after it.

    Attributes:
        periods: The natural periods, s.
        damping: The damping ratio.
        pseudo_acceleration: PSA at each period, m/s².
    """

    periods: Array
    damping: float
    pseudo_acceleration: Array

    @property
    def pseudo_velocity(self) -> Array:
        """PSV at each period, m/s."""
        return self.pseudo_acceleration * self.periods / (2 * np.pi)

    @property
    def displacement(self) -> Array:
        """Sd at each period, m."""
        return self.pseudo_velocity * self.periods / (2 * np.pi)


def response_spectrum(
    motion: GroundMotion, periods: ArrayLike, damping: float = 0.05
) -> ResponseSpectrum:
    """Compute the elastic response spectrum of a ground motion.

    The peaks include the free vibration after the motion ends.

    Args:
        motion: The ground motion.
        periods: One or more natural periods, s. Zero gives the peak ground acceleration.
        damping: The damping ratio, such as 0.05 for 5 %.

    Returns:
        A spectrum with the arrays `periods` (s), `displacement` (m), `pseudo_velocity` (m/s) and
        `pseudo_acceleration` (m/s²).

    Example:
        >>> import spinewall as sw
        >>> step = sw.GroundMotion("step", 0.01, [1.0] * 500)
        >>> sw.response_spectrum(step, [0, 1], damping=0).pseudo_acceleration.round(3)
        array([1., 2.])
    """
    periods = np.array(periods, dtype=float, ndmin=1)
    return ResponseSpectrum(periods, damping, pseudo_accelerations([motion], periods, damping)[0])


def pseudo_accelerations(
    motions: Sequence[GroundMotion],
    periods: ArrayLike,
    damping: float = 0.05,
    *,
    after_end: bool = True,
) -> Array:
    """PSA in m/s², with one row for each motion and then the shape of `periods`.

    `after_end` includes the free vibration that follows the motion, as an analysis does.
    """
    periods = _checked(periods, damping)
    from spinewall.motions.oscillator import peak_displacements

    distinct, places = np.unique(periods.ravel(), return_inverse=True)
    flexible = distinct >= RIGID
    omegas = 2 * np.pi / distinct[flexible]
    spectra = np.empty((len(motions), distinct.size))
    for row, motion in zip(spectra, motions, strict=True):
        row[~flexible] = motion.pga
        peaks = peak_displacements(
            motion.acceleration, motion.dt, omegas, float(damping), after_end
        )
        row[flexible] = omegas**2 * peaks
    return spectra[:, places].reshape(len(motions), *periods.shape)


def rotated_spectra(
    pair: Excitation, periods: ArrayLike, damping: float, percentile: float
) -> Array:
    """A percentile of a pair's PSA over all directions, m/s²: 50 is RotD50, and 100 is RotD100."""
    periods = _checked(periods, damping)
    from spinewall.motions.rotation import directional_peaks, rotated_pseudo_accelerations

    grounds = replace(pair, angle=0.0).accelerations()
    distinct, places = np.unique(periods.ravel(), return_inverse=True)
    peaks = [
        rotated_pseudo_accelerations(grounds, pair.dt, period, float(damping))
        if period >= RIGID
        else directional_peaks(*grounds)
        for period in distinct.tolist()
    ]
    return np.asarray(np.percentile(peaks, percentile, axis=1))[places].reshape(periods.shape)


def _checked(periods: ArrayLike, damping: float) -> Array:
    periods = np.array(periods, dtype=float, ndmin=1)
    if not 0 <= damping < 1:
        raise InputError(
            f'The damping ratio must be from 0 to under 1, not {damping:g}. Write 0.05 or "5 %".'
        )
    if (wrong := periods[~((periods >= 0) & (periods <= LONGEST_PERIOD))]).size:
        raise InputError(f"A period must be from 0 to {LONGEST_PERIOD:g} s, not {wrong[0]:g} s.")
    return periods
