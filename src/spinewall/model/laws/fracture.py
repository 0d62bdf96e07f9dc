"""Another law that breaks for good at a deformation: OpenSees's MinMax."""

import math
from dataclasses import dataclass

from spinewall.model.laws.law import Law, Threshold, Wrapper


@dataclass(frozen=True)
class Fracture(Wrapper):
    positive: float
    negative: float = -math.inf

    def thresholds(self) -> tuple[Threshold, ...]:
        return (*self.law.thresholds(), Threshold("fracture", self.positive, self.negative))

    def text(self) -> str:
        return f"Fracture({self.law.text()}, {self.positive!r}, {self.negative!r})"


def breaking(law: Law, deformation: float | None) -> Law:
    """`law`, which breaks in tension at `deformation` if one is given."""
    return law if deformation is None else Fracture(law, deformation)
