"""The scale factors that fit records to a target spectrum, for scaling and for selection."""

import numpy as np

from spinewall.motions.intensity import geometric_mean
from spinewall.motions.spectrum_deficit import FITTED_PERIODS
from spinewall.motions.target import DesignSpectrum
from spinewall.units import Array


def fitted_periods(shortest: float, longest: float) -> Array:
    return np.geomspace(shortest, longest, FITTED_PERIODS)


def record_factors(ratios: Array, target: DesignSpectrum) -> Array:
    """The factor on each record, from the ratios of its Sa to the target along the last axis.

    It is the least-squares fit of the logarithms. A conditional spectrum is met exactly at its
    conditioning period, whose ratio must come last.
    """
    if target.conditioning_period is not None:
        return 1 / ratios[..., -1]
    return 1 / geometric_mean(ratios, axis=-1)


def raised(shares: Array, at_least: float | None) -> Array:
    """The factor that lifts a mean spectrum's lowest share of the target to `at_least`."""
    return np.asarray(np.maximum((at_least or 0) / shares.min(axis=-1), 1))
