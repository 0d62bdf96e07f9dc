"""Another law that breaks by low-cycle fatigue: OpenSees's Fatigue (Uriz and Mahin, 2008)."""

import math
from dataclasses import dataclass

from spinewall.model.laws.law import Law, Threshold, Wrapper, inner_laws, text_of


@dataclass(frozen=True)
class Fatigue(Wrapper):
    """Cycles with a range x of deformation have a life of (x / e0) ** (1 / m).

    It breaks when Miner's sum reaches `limit`, or at the deformation `positive` or `negative`.
    The force drops in the step after that.
    """

    e0: float
    m: float  # below zero
    limit: float = 1.0
    positive: float = math.inf
    negative: float = -math.inf

    def thresholds(self) -> tuple[Threshold, ...]:
        if math.isinf(self.positive) and math.isinf(self.negative):
            return self.law.thresholds()
        return (*self.law.thresholds(), Threshold("fracture", self.positive, self.negative))

    def text(self) -> str:
        numbers = self.e0, self.m, self.limit, self.positive, self.negative
        return text_of("Fatigue", self.law.text(), *numbers)


def has_fatigue(law: Law) -> bool:
    """Whether `law`, or a law inside it, counts fatigue damage."""
    return isinstance(law, Fatigue) or any(map(has_fatigue, inner_laws(law)))
