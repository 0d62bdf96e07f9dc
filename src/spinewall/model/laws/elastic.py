"""Elastic, with a stiffness of its own below zero if one is given: OpenSees's Elastic."""

import math
from dataclasses import dataclass

from spinewall.model.laws.law import Threshold, text_of


@dataclass(frozen=True)
class Elastic:
    positive: float
    negative: float | None = None

    @property
    def slopes(self) -> tuple[float, float]:
        return self.positive, self.positive if self.negative is None else self.negative

    @property
    def is_linear(self) -> bool:
        return self.negative in (None, self.positive)

    @property
    def stiffness(self) -> float:
        return max(self.slopes)

    @property
    def initial_stiffness(self) -> float:
        return self.positive

    @property
    def strength(self) -> float:
        return math.inf

    def thresholds(self) -> tuple[Threshold, ...]:
        return ()

    def text(self) -> str:
        return text_of("Elastic", *self.slopes)
