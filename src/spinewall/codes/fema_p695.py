"""The maximum considered earthquake of FEMA P695, by seismic design category."""

import math

from spinewall.codes.asce7 import TwoPeriodSpectrum
from spinewall.errors import InputError, suggestion
from spinewall.units import GRAVITY

CATEGORIES = {  # S_MS and S_M1, in g
    "Dmax": (1.50, 0.90),
    "Dmin": (0.75, 0.30),
    "Cmax": (0.75, 0.30),
    "Cmin": (0.50, 0.20),
    "Bmax": (0.50, 0.20),
    "Bmin": (0.25, 0.10),
}


def mce_spectrum(category: str) -> TwoPeriodSpectrum:
    """The MCE spectrum. The method has no long-period corner: S_MT stays S_M1/T."""
    name = category.capitalize()
    if name not in CATEGORIES:
        raise InputError(
            f'"{category}" is not a design category of FEMA P695. '
            f"{suggestion(category, CATEGORIES)}"
        )
    short, one_second = CATEGORIES[name]
    return TwoPeriodSpectrum(short * GRAVITY, one_second * GRAVITY, math.inf, f"P695 MCE {name}")
