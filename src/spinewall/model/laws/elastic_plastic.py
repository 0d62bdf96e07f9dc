"""Elastic and perfectly plastic, with a strength for each direction: OpenSees's ElasticPP."""

from dataclasses import dataclass

from spinewall.model.laws.law import Threshold, text_of


@dataclass(frozen=True)
class ElasticPlastic:
    stiffness: float
    positive: float  # the deformations at yield
    negative: float

    @property
    def strength(self) -> float:
        return self.stiffness * self.positive

    def thresholds(self) -> tuple[Threshold, ...]:
        return (Threshold("yield", self.positive, self.negative),)

    def text(self) -> str:
        return text_of("ElasticPlastic", self.stiffness, self.positive, self.negative)
