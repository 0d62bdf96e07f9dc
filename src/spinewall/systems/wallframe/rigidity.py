"""Stiffness at a place in plan, and how that of several members adds up (Ishac 1975, Eqs. 2.6)."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from spinewall.units import Array

X, Y, TWIST = range(3)  # the freedoms of a floor at its centre of mass


@dataclass(frozen=True)
class Rigidity:
    """EI and EIω of walls, or GA and GJ of frames, at (x, y) from the centre of mass."""

    along_x: float = 0.0
    along_y: float = 0.0
    twisting: float = 0.0  # about (x, y)
    x: float = 0.0
    y: float = 0.0

    def along(self, axis: int) -> float:
        return self.along_y if axis == Y else self.along_x

    @property
    def transfer(self) -> Array:
        """Sway and twist at (x, y) from those at the centre of mass (Eqs. 2.3)."""
        return np.array([[1.0, 0.0, -self.y], [0.0, 1.0, self.x], [0.0, 0.0, 1.0]])

    @property
    def matrix(self) -> Array:
        """About the centre of mass: the coefficients of Eqs. 2.5."""
        own = np.diag([self.along_x, self.along_y, self.twisting])
        return np.asarray(self.transfer.T @ own @ self.transfer)


def combined(members: Iterable[Rigidity]) -> Rigidity:
    """The one member that acts as all of `members` do under rigid floors."""
    parts = list(members)
    along_x, along_y = sum(p.along_x for p in parts), sum(p.along_y for p in parts)
    # Rounded to a nanometre, so that a symmetric plan has no eccentricity at all.
    x = round(sum(p.x * p.along_y for p in parts) / along_y, 9) if along_y else 0.0
    y = round(sum(p.y * p.along_x for p in parts) / along_x, 9) if along_x else 0.0
    twisting = sum(
        p.twisting + p.along_y * round(p.x - x, 8) ** 2 + p.along_x * round(p.y - y, 8) ** 2
        for p in parts
    )
    return Rigidity(along_x, along_y, twisting, x, y)
