"""GB 50011-2010, the Chinese code for the seismic design of buildings."""

from dataclasses import dataclass

import numpy as np

from spinewall.errors import InputError, suggestion
from spinewall.motions.target import DesignSpectrum
from spinewall.units import GRAVITY, Array

LEVELS = ("frequent", "moderate", "rare")
INTENSITIES = (6, 7, 7.5, 8, 8.5, 9)  # 7.5 and 8.5 are the zones of 0.15 g and 0.30 g
SITES = ("I0", "I1", "II", "III", "IV")

_ALPHA_MAX = {
    "frequent": (0.04, 0.08, 0.12, 0.16, 0.24, 0.32),
    "moderate": (0.12, 0.23, 0.34, 0.45, 0.68, 0.90),
    "rare": (0.28, 0.50, 0.72, 0.90, 1.20, 1.40),
}
_PGA_IN_GAL = {
    "frequent": (18, 35, 55, 70, 110, 140),
    "moderate": (50, 100, 150, 200, 300, 400),
    "rare": (125, 220, 310, 400, 510, 620),
}
_TG_BY_GROUP = {
    1: (0.20, 0.25, 0.35, 0.45, 0.65),
    2: (0.25, 0.30, 0.40, 0.55, 0.75),
    3: (0.30, 0.35, 0.45, 0.65, 0.90),
}
DRIFT_LIMITS = {  # elastic and plastic
    "frame": (1 / 550, 1 / 50),
    "frame-wall": (1 / 800, 1 / 100),
    "wall": (1 / 1000, 1 / 120),
    "steel": (1 / 250, 1 / 50),
}


def peak_acceleration(intensity: float, level: str) -> float:
    """The PGA to which records are scaled for time-history analysis, m/s²."""
    column = _column(intensity, level)
    return _PGA_IN_GAL[level][column] / 100


def characteristic_period(site: str, group: int, level: str) -> float:
    """Tg in s, which grows by 0.05 s for rare earthquakes."""
    if site not in SITES or group not in _TG_BY_GROUP:
        raise InputError(f"GB 50011 needs a site ({', '.join(SITES)}) and a group (1, 2 or 3).")
    return round(_TG_BY_GROUP[group][SITES.index(site)] + (0.05 if level == "rare" else 0), 2)


def spectrum(
    intensity: float, level: str, site: str = "", group: int = 0, tg: float | None = None
) -> "Gb50011Spectrum":
    """The spectrum of one level. A stated `tg` is used as it is, at the rare level too."""
    column = _column(intensity, level)
    corner = characteristic_period(site, group, level) if tg is None else tg
    return Gb50011Spectrum(_ALPHA_MAX[level][column], corner)


@dataclass(frozen=True)
class Gb50011Spectrum(DesignSpectrum):
    """The seismic influence coefficient α, times g."""

    alpha_max: float
    tg: float

    @property
    def name(self) -> str:
        return f"GB 50011 (α_max {self.alpha_max:g}, Tg {self.tg:g} s)"

    @property
    def period_range(self) -> tuple[float, float]:
        return 0.0, 6.0

    def _ordinates(self, periods: Array, damping: float) -> Array:
        gamma = 0.9 + (0.05 - damping) / (0.3 + 6 * damping)
        eta_1 = max(0.02 + (0.05 - damping) / (4 + 32 * damping), 0.0)
        eta_2 = max(1 + (0.05 - damping) / (0.08 + 1.6 * damping), 0.55)
        shape = np.select(
            [periods < 0.1, periods <= self.tg, periods <= 5 * self.tg],
            [0.45 + (eta_2 - 0.45) * periods / 0.1, eta_2, eta_2 * (self.tg / periods) ** gamma],
            eta_2 * 0.2**gamma - eta_1 * (periods - 5 * self.tg),
        )
        return np.asarray(shape * self.alpha_max * GRAVITY)


def _column(intensity: float, level: str) -> int:
    if level not in LEVELS:
        raise InputError(f'"{level}" is not a level of GB 50011. {suggestion(level, LEVELS)}')
    if intensity not in INTENSITIES:
        raise InputError(
            f"GB 50011 has no intensity {intensity}. "
            "Choose from: 6, 7, 7.5 (0.15 g), 8, 8.5 (0.30 g), 9."
        )
    return INTENSITIES.index(intensity)
