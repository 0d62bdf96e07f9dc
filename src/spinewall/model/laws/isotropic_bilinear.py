"""Bilinear with isotropic hardening: OpenSees's Steel01 with a1 to a4."""

from dataclasses import dataclass, field

from spinewall.model.laws.bilinear import Bilinear
from spinewall.model.laws.isotropic import Growth
from spinewall.model.laws.law import text_of


@dataclass(frozen=True)
class IsotropicBilinear(Bilinear):
    growth: Growth = field(kw_only=True)

    def text(self) -> str:
        return text_of("Isotropic", super().text(), *self.growth)
