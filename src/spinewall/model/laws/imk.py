"""What the modified Ibarra-Medina-Krawinkler (IMK) laws share: the backbone and its deterioration.

See Ibarra, Medina and Krawinkler (2005), and Lignos and Krawinkler (2011).
"""

from dataclasses import dataclass
from typing import NamedTuple

from spinewall.model.laws.law import Threshold


class Side(NamedTuple):
    """One direction of the backbone, in OpenSees's order. All are positive, in both directions."""

    plastic: float  # θp, the deformation from yield to the cap
    post_capping: float  # θpc, from the cap to where the falling line would reach zero force
    ultimate: float  # θu, the total deformation at which the strength is lost
    strength: float  # My, the effective yield force
    cap_ratio: float  # Mc / My
    residual_ratio: float  # Mr / My


class Backbone(NamedTuple):
    """The force under a deformation that grows one way."""

    stiffness: float
    positive: Side
    negative: Side

    def numbers(self) -> tuple[float, ...]:
        return (self.stiffness, *self.positive, *self.negative)


class Deterioration(NamedTuple):
    """One mode of cyclic deterioration, by the rule of Rahnama and Krawinkler (1993)."""

    capacity: float  # Λ; the mode can dissipate Λ times the positive yield force
    exponent: float = 1.0  # c


# A capacity of zero does not turn a mode off in OpenSees. After a small cycle, the energy of the
# unloading mode can be negative, and that stiffness then loses a large share at one reversal.
NO_DETERIORATION = Deterioration(1e30)


@dataclass(frozen=True)
class Imk:
    """The base of the IMK laws."""

    backbone: Backbone

    @property
    def stiffness(self) -> float:
        return self.backbone.stiffness

    @property
    def strength(self) -> float:
        return self.backbone.positive.strength

    def thresholds(self) -> tuple[Threshold, ...]:
        stiffness, up, down = self.backbone
        yield_up, yield_down = up.strength / stiffness, down.strength / stiffness
        return (
            Threshold("yield", yield_up, -yield_down),
            Threshold("cap", yield_up + up.plastic, -yield_down - down.plastic),
            Threshold("fracture", up.ultimate, -down.ultimate),
        )

    def _numbers(self, *modes: Deterioration) -> tuple[float, ...]:
        capacities, exponents = zip(*modes, strict=True)
        return (*self.backbone.numbers(), *capacities, *exponents)
