"""The spectra of Notifications 1457 and 1461 under Japan's Building Standard Law."""

from dataclasses import dataclass

import numpy as np

from spinewall.errors import InputError
from spinewall.motions.target import DesignSpectrum
from spinewall.units import Array

LEVELS = ("1", "2")
SOILS = ("bedrock", "2")


@dataclass(frozen=True)
class JapanSpectrum(DesignSpectrum):
    """Level 1 or 2, on engineering bedrock or type 2 soil, times the zone factor."""

    level: int = 2
    soil: str = "2"
    zone: float = 1.0

    def __post_init__(self) -> None:
        if str(self.level) not in LEVELS or str(self.soil) not in SOILS:
            raise InputError('The Japanese spectra have level 1 or 2, and soil "bedrock" or 2.')

    @property
    def name(self) -> str:
        ground = "bedrock" if self.soil == "bedrock" else "type 2 soil"
        zone = "" if self.zone == 1 else f", Z {self.zone:g}"
        return f"Japan Level {self.level} ({ground}{zone})"

    @property
    def period_range(self) -> tuple[float, float]:
        return 0.0, np.inf

    @property
    def corner_period(self) -> float:
        """Where constant acceleration gives way to constant velocity, s."""
        return 0.64 if self.soil == "bedrock" else 0.864

    def _ordinates(self, periods: Array, damping: float) -> Array:
        plateau = 8.0 if self.soil == "bedrock" else 12.0
        shape = np.minimum(np.minimum(0.4 + 3.75 * periods, 1), self.corner_period / periods)
        reduction = 1.5 / (1 + 10 * damping)  # Fh
        return plateau * shape * reduction * self.zone * (0.2 if str(self.level) == "1" else 1)
