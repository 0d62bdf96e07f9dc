"""The response of one mode over time, and the correlation between the peaks of several."""

import math

import numpy as np

from spinewall.units import Array


def displacement_history(ground: Array, dt: float, frequency: float, damping: float) -> Array:
    """u of ü + 2ζω·u̇ + ω²·u = −ground from rest.

    It is exact for acceleration that is linear between samples: u = Im(z)/ω_d, where
    ż = μ·z − ground and μ = −ζω + iω_d.
    """
    from scipy.signal import lfilter  # it takes long to load

    mu = frequency * complex(-damping, math.sqrt(1 - damping**2))
    whole = np.expm1(mu * dt) / mu
    late = (whole - dt) / (mu * dt)
    steps = -(whole - late) * ground[:-1] - late * ground[1:]
    return np.append(0.0, lfilter([1.0], [1.0, -np.exp(mu * dt)], steps).imag / mu.imag)


def correlations(frequencies: Array, damping: float) -> Array:
    """The coefficients of the complete quadratic combination, for equal damping."""
    ratio = frequencies[:, None] / frequencies
    above = 8 * damping**2 * (1 + ratio) * ratio**1.5
    below = (1 - ratio**2) ** 2 + 4 * damping**2 * ratio * (1 + ratio) ** 2
    return np.asarray(np.divide(above, below, out=np.ones_like(ratio), where=below > 1e-12))
