"""The two-period design spectrum of ASCE 7."""

from dataclasses import dataclass

import numpy as np

from spinewall.motions.target import DesignSpectrum
from spinewall.units import GRAVITY, Array

LEVELS = {"design": 1.0, "mce": 1.5}


def damping_factor(damping: float) -> float:
    """1/B1 = (5.6 − ln(100·ζ))/4 of ASCE 41, divided by its 0.998 at 5 %; held below 0.5 %."""
    return float((5.6 - np.log(100 * max(damping, 0.005))) / (5.6 - np.log(5)))


@dataclass(frozen=True)
class TwoPeriodSpectrum(DesignSpectrum):
    """From the accelerations at short periods and at 1 s, in m/s², and the long corner T_L."""

    short: float
    one_second: float
    long_period: float
    label: str = "ASCE 7"

    @property
    def name(self) -> str:
        short, one_second = self.short / GRAVITY, self.one_second / GRAVITY
        return f"{self.label} ({short:.3g} g, {one_second:.3g} g at 1 s)"

    @property
    def period_range(self) -> tuple[float, float]:
        return 0.0, np.inf

    def _ordinates(self, periods: Array, damping: float) -> Array:
        start, factor = 0.2 * self.one_second / self.short, damping_factor(damping)
        rising = self.short * (0.4 + (factor - 0.4) * periods / start)
        falling = self.one_second / periods * np.minimum(1, self.long_period / periods)
        return np.where(periods < start, rising, factor * np.minimum(self.short, falling))
