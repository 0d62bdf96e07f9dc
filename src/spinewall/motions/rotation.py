"""The peak response of oscillators to a pair of components, in every horizontal direction.

RotD50 and RotD100 (Boore 2010) are the median and the largest of these peaks. Importing this
module loads numba.
"""

import cmath
import math

import numpy as np

from spinewall.motions.compiling import compiled
from spinewall.motions.oscillator import free_vibration, root, slopes
from spinewall.units import Array

ANGLES = 180  # one for each degree
_SAMPLES_A_PERIOD = 60  # a peak between two of them is missed by under 0.14 %
_MOST_PARTS = 20  # of a step; an oscillator that needs more moves almost with the ground


@compiled
def _displacements(ground: Array, dt: float, omega: float, damping: float, parts: int) -> Array:
    """u at `parts` times in each step, and then through half a cycle of free vibration."""
    mu, static, lag = root(omega, damping), -1 / omega**2, 2 * damping / omega**3
    slope, turn = slopes(ground, dt), cmath.exp(mu * dt / parts)
    kick, z = free_vibration(-lag, -static, mu), free_vibration(-static * ground[0], 0.0, mu)
    during, after = (ground.size - 1) * parts, _SAMPLES_A_PERIOD
    u, s = np.empty(during + after), 0.0
    for step in range(ground.size - 1):
        s = slope[step + 1]
        z += kick * (s - slope[step])
        for part in range(parts):
            z *= turn
            now = ground[step] + s * dt * (part + 1) / parts
            u[step * parts + part] = z.real + static * now + lag * s
    z = free_vibration(z.real + static * ground[-1] + lag * s, (mu * z).real + static * s, mu)
    turn = cmath.exp(mu * math.pi / mu.imag / after)
    for sample in range(during, during + after):
        z *= turn
        u[sample] = z.real
    return u


@compiled
def directional_peaks(x: Array, y: Array) -> Array:
    """The largest |x·cos θ + y·sin θ| for each whole degree θ from 0 to 179."""
    angles = np.arange(ANGLES) * (math.pi / ANGLES)
    cosines, sines, peaks = np.cos(angles), np.sin(angles), np.zeros(ANGLES)
    # The peaks in a few directions come first, so that most points can then be skipped.
    for angle in range(0, ANGLES, 45):
        at, largest = 0, 0.0
        for k in range(x.size):
            size = abs(x[k] * cosines[angle] + y[k] * sines[angle])
            if size > largest:
                at, largest = k, size
        for other in range(ANGLES):
            peaks[other] = max(peaks[other], abs(x[at] * cosines[other] + y[at] * sines[other]))
    inner = peaks.min() ** 2
    for k in range(x.size):
        if x[k] * x[k] + y[k] * y[k] > inner:
            for angle in range(ANGLES):
                peaks[angle] = max(peaks[angle], abs(x[k] * cosines[angle] + y[k] * sines[angle]))
    return peaks


def rotated_pseudo_accelerations(grounds: Array, dt: float, period: float, damping: float) -> Array:
    """PSA in each direction, for the two rows of `grounds`."""
    omega = 2 * math.pi / period
    parts = min(math.ceil(_SAMPLES_A_PERIOD * dt / period), _MOST_PARTS)
    x, y = (_displacements(row, dt, omega, damping, parts) for row in grounds)
    return omega**2 * directional_peaks(x, y)
