"""Slack up to a gap, then elastic-plastic in tension: OpenSees's ElasticPPGap."""

import math
from dataclasses import dataclass

from spinewall.model.laws.law import Threshold


@dataclass(frozen=True)
class TensionGap:
    """Its plastic deformation adds to the gap."""

    stiffness: float
    strength: float
    gap: float

    @property
    def initial_stiffness(self) -> float:
        return 0.0

    def thresholds(self) -> tuple[Threshold, ...]:
        return (
            Threshold("gap closure", self.gap, -math.inf),
            Threshold("yield", self.gap + self.strength / self.stiffness, -math.inf),
        )

    def text(self) -> str:
        return (
            f"TensionGap(modulus={self.stiffness!r}, yield_stress={self.strength!r}, "
            f"gap_strain={self.gap!r})"
        )
