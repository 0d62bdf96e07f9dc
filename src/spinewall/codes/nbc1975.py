"""Torsion in the 1975 National Building Code of Canada, as Ishac (1975) gives it."""

import math


def design_eccentricities(eccentricity: float, width: float) -> tuple[float, float]:
    """The two distances from the centre of rigidity at which the lateral load acts (Eqs. 4.27).

    `eccentricity` runs from the centre of rigidity to the centre of mass, and `width` is the
    plan's in the same direction. Where it exceeds a quarter of the width, the code doubles the
    effects of torsion, and so both distances are doubled.
    """
    accidental = math.copysign(0.05 * width, eccentricity)
    doubling = 2.0 if abs(eccentricity) > width / 4 else 1.0
    return (
        doubling * (1.5 * eccentricity + accidental),
        doubling * (0.5 * eccentricity - accidental),
    )
