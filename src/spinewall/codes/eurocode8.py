"""The horizontal elastic spectrum of Eurocode 8 (EN 1998-1:2004, 3.2.2.2)."""

import math
from dataclasses import dataclass

import numpy as np

from spinewall.motions.target import DesignSpectrum
from spinewall.units import GRAVITY, Array

# S, TB, TC and TD (s) as Tables 3.2 and 3.3 recommend them. A national annex may differ.
_SHAPES = {
    (1, "A"): (1.0, 0.15, 0.4, 2.0),
    (1, "B"): (1.2, 0.15, 0.5, 2.0),
    (1, "C"): (1.15, 0.2, 0.6, 2.0),
    (1, "D"): (1.35, 0.2, 0.8, 2.0),
    (1, "E"): (1.4, 0.15, 0.5, 2.0),
    (2, "A"): (1.0, 0.05, 0.25, 1.2),
    (2, "B"): (1.35, 0.05, 0.25, 1.2),
    (2, "C"): (1.5, 0.1, 0.25, 1.2),
    (2, "D"): (1.8, 0.1, 0.3, 1.2),
    (2, "E"): (1.6, 0.05, 0.25, 1.2),
}


@dataclass(frozen=True)
class Eurocode8Spectrum(DesignSpectrum):
    """From the design ground acceleration on type A ground (m/s²), the ground and the type."""

    ag: float
    ground: str
    type: int

    @property
    def name(self) -> str:
        return f"Eurocode 8 (type {self.type}, ground {self.ground}, ag {self.ag / GRAVITY:.3g} g)"

    @property
    def period_range(self) -> tuple[float, float]:
        return 0.0, 4.0

    def _ordinates(self, periods: Array, damping: float) -> Array:
        soil, tb, tc, td = _SHAPES[self.type, self.ground]
        plateau = 2.5 * max(math.sqrt(0.10 / (0.05 + damping)), 0.55)
        rising = 1 + (plateau - 1) * periods / tb
        falling = plateau * np.minimum(tc / periods, 1) * np.minimum(td / periods, 1)
        return self.ag * soil * np.where(periods < tb, rising, falling)
