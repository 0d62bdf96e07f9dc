"""A uniform cantilever that bends and shears in several coupled freedoms (Ishac 1975, Eq. 2.13).

    bending·U'''' − shear·U'' + Ü = load

Height runs from 0 to 1, and the freedoms are scaled to unit mass. `bending` may be singular:
each rank that it lacks removes two boundary conditions, which is the thesis's single wall.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.polynomial import Polynomial
from scipy.linalg import eigh

from spinewall.units import Array

_NEGLIGIBLE = 1e-11  # bending's share of the stiffness at αH = 3e5, which is near round-off
_SERIES_BELOW = 0.5  # the αH under which the closed form of the static slope cancels badly


@dataclass(frozen=True, eq=False)
class Cantilever:
    bending: Array
    shear: Array

    @cached_property
    def uncoupled(self) -> tuple[Array, Array]:
        """Bending's share of the stiffness in each of the columns that diagonalize both parts."""
        shares, columns = eigh(self.bending, self.bending + self.shear)
        return np.where(shares < _NEGLIGIBLE, 0.0, np.minimum(shares, 1.0)), columns

    @cached_property
    def bending_root(self) -> Array:
        """L of bending = L·Lᵀ, with one column for each rank."""
        shares, columns = self.uncoupled
        root = (self.bending + self.shear) @ columns * np.sqrt(shares)
        return np.asarray(root[:, shares > 0])

    def under_load(self, top_load: Array, power: Literal[0, 1], heights: Array) -> Array:
        """U and its first three derivatives (4 × freedoms × heights) under top_load·z^power."""
        shares, columns = self.uncoupled
        shapes = np.array([_under_load(share, power, heights) for share in shares])
        return np.asarray(np.einsum("fc,c,cdz->dfz", columns, top_load @ columns, shapes))


def _under_load(share: float, power: int, heights: Array) -> Array:
    """u to u''' of share·u''' − (1 − share)·u' = −V, with V the shear under the load z^power."""
    shear = -(Polynomial([0.0, 1.0]) ** power).integ(lbnd=1)
    layers = np.zeros((4, heights.size))
    alpha = np.sqrt((1 - share) / share) if share else np.inf
    if not share:
        slope = shear
    elif alpha < _SERIES_BELOW:
        slope = term = -shear.integ(lbnd=1).integ() / share
        for _ in range(20):  # each term is (2α/π)² of the one before
            term = alpha**2 * term.integ(lbnd=1).integ()
            slope = slope + term
    else:
        slope = (shear + shear.deriv(2) / alpha**2) / (1 - share)
        far = np.exp(-alpha)
        base, top = np.linalg.solve([[1, far], [-far, 1]], [-slope(0), -slope.deriv()(1) / alpha])
        order = np.arange(-1.0, 3.0)[:, None]
        layers += base * (-alpha) ** order * np.exp(-alpha * heights)
        layers += top * alpha**order * np.exp(-alpha * (1 - heights))
        layers[0] -= (top * far - base) / alpha
    parts = (slope.integ(), slope, slope.deriv(), slope.deriv(2))
    return np.asarray(layers + np.array([part(heights) for part in parts]))
