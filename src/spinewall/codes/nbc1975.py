"""Torsion in the 1975 National Building Code of Canada, as Ishac (1975) gives it."""

import math


def design_eccentricities(eccentricity: float, width: float) -> tuple[float, float]:
    """The two distances from the centre of rigidity at which the lateral load acts (Eqs. 4.27).

    `eccentricity` runs from the centre of rigidity to the centre of mass, and `width` is the
    plan's in the same direction. The code doubles the effects of torsion where "the eccentricity"
    exceeds a quarter of the width. That is read as the larger design one, which is the safe side.
    """
    accidental = math.copysign(0.05 * width, eccentricity)
    larger, smaller = 1.5 * eccentricity + accidental, 0.5 * eccentricity - accidental
    doubling = 2.0 if abs(larger) > width / 4 else 1.0
    return doubling * larger, doubling * smaller
