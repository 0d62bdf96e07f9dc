"""The stiffnesses by which Chen et al. (2018) describe a spine frame: Eqs. 1 to 3."""

import numpy as np
from numpy.typing import ArrayLike

from spinewall.units import Array


def spine_stiffness(bending: float, shear: float | None, height: float) -> float:
    """K_s: that of a cantilever at its top (Eq. 2). Without `shear` it only bends."""
    return 1 / (height**3 / (3 * bending) + (height / shear if shear else 0.0))


def damper_stiffness(rotational_stiffness: float, height: float) -> float:
    """K_d: what a hinge of M_y/θ_y gives against a force at `height` above it (Eq. 3)."""
    return rotational_stiffness / height**2


def equivalent_height(heights: ArrayLike, masses: ArrayLike, shape: Array) -> float:
    """H_eq: where the resultant of a mode's inertia forces acts."""
    forces = np.asarray(masses) * shape
    return float(forces @ np.cumsum(heights) / forces.sum())
