"""Bilinear, with kinematic hardening: OpenSees's Steel01."""

from dataclasses import dataclass

from spinewall.model.laws.law import Threshold


@dataclass(frozen=True)
class Bilinear:
    stiffness: float
    strength: float
    hardening: float  # the slope after yield over `stiffness`; at 1 it stays elastic

    def thresholds(self) -> tuple[Threshold, ...]:
        at_yield = self.strength / self.stiffness
        return (Threshold("yield", at_yield, -at_yield),) if self.hardening < 1 else ()

    def text(self) -> str:
        return (
            f"Bilinear(modulus={self.stiffness!r}, yield_stress={self.strength!r}, "
            f"hardening={self.hardening!r})"
        )
