"""A smooth curve between bilinear asymptotes: OpenSees's Steel02."""

from dataclasses import dataclass

from spinewall.model.laws.law import Threshold


@dataclass(frozen=True)
class MenegottoPinto:
    stiffness: float
    strength: float
    hardening: float
    r0: float = 20.0
    cr1: float = 0.925
    cr2: float = 0.15

    def thresholds(self) -> tuple[Threshold, ...]:
        at_yield = self.strength / self.stiffness  # where the asymptotes meet
        return (Threshold("yield", at_yield, -at_yield),)

    def text(self) -> str:
        return (
            f"MenegottoPinto(modulus={self.stiffness!r}, yield_stress={self.strength!r}, "
            f"hardening={self.hardening!r}, r0={self.r0!r}, cr1={self.cr1!r}, cr2={self.cr2!r})"
        )
