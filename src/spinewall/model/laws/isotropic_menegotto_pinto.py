"""MenegottoPinto with isotropic hardening: OpenSees's Steel02 with a1 to a4."""

from dataclasses import dataclass, field

from spinewall.model.laws.isotropic import Growth
from spinewall.model.laws.law import text_of
from spinewall.model.laws.menegotto_pinto import MenegottoPinto


@dataclass(frozen=True)
class IsotropicMenegottoPinto(MenegottoPinto):
    growth: Growth = field(kw_only=True)

    def text(self) -> str:
        return text_of("Isotropic", super().text(), *self.growth)
