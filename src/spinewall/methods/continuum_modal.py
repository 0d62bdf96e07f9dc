"""One mode as an oscillator, and the rules that combine the peaks of several."""

import numpy as np
from scipy.signal import lfilter

from spinewall.units import Array


def oscillator_histories(ground: Array, dt: float, frequencies: Array, damping: float) -> Array:
    """u of ü + 2ζω·u̇ + ω²·u = −ground from rest, one row for each ω.

    It is exact for acceleration that is linear between samples: u = Im(z)/ω_d, where
    ż = μ·z − ground and μ = −ζω + iω_d.
    """
    rows = np.zeros((frequencies.size, ground.size))
    for row, mu in zip(rows, frequencies * complex(-damping, np.sqrt(1 - damping**2)), strict=True):
        whole = np.expm1(mu * dt) / mu
        late = (whole - dt) / (mu * dt)
        steps = -(whole - late) * ground[:-1] - late * ground[1:]
        row[1:] = lfilter([1.0], [1.0, -np.exp(mu * dt)], steps).imag / mu.imag
    return rows


def correlations(frequencies: Array, damping: float) -> Array:
    """The coefficients of the complete quadratic combination, for equal damping in all modes."""
    ratio = frequencies[:, None] / frequencies
    above = 8 * damping**2 * (1 + ratio) * ratio**1.5
    below = (1 - ratio**2) ** 2 + 4 * damping**2 * ratio * (1 + ratio) ** 2
    return np.asarray(np.divide(above, below, out=np.ones_like(ratio), where=below > 0))


def combined_peak(peaks: Array, correlation: Array) -> Array:
    """√(Σ ρ_ij·r_i·r_j) of signed modal `peaks` (modes × places); SRSS where ρ is the identity."""
    return np.asarray(np.sqrt(np.maximum((peaks * (correlation @ peaks)).sum(axis=0), 0.0)))
