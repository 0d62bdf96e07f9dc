"""Slack up to a gap, then bilinear, in one direction: OpenSees's ElasticPPGap in all its forms."""

import math
from dataclasses import dataclass

from spinewall.model.laws.law import Event, Threshold, text_of


@dataclass(frozen=True)
class Gap:
    stiffness: float
    strength: float  # above zero in compression too, as `gap` is
    gap: float
    hardening: float = 0.0  # the slope after yield over `stiffness`
    accumulates: bool = False  # whether plastic deformation stays in the gap when the force is off
    compression: bool = False

    @property
    def sign(self) -> float:
        return -1.0 if self.compression else 1.0

    @property
    def initial_stiffness(self) -> float:
        return 0.0 if self.gap else self.stiffness

    def thresholds(self) -> tuple[Threshold, ...]:
        def one_way(event: Event, at: float) -> Threshold:
            return Threshold(event, *((math.inf, -at) if self.compression else (at, -math.inf)))

        at_yield = self.gap + self.strength / self.stiffness
        return one_way("gap closure", self.gap), one_way("yield", at_yield)

    def text(self) -> str:
        flags = self.accumulates, self.compression
        return text_of("Gap", self.stiffness, self.strength, self.gap, self.hardening, *flags)
