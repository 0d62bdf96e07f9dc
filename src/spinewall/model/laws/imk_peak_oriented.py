"""The modified IMK law that reloads towards its last peak: OpenSees's IMKPeakOriented."""

from dataclasses import dataclass

from spinewall.model.laws.imk import Deterioration, Imk
from spinewall.model.laws.law import text_of


@dataclass(frozen=True)
class ImkPeakOriented(Imk):
    basic: Deterioration  # of the yield strength
    post_capping: Deterioration  # of the strength beyond the cap
    reloading: Deterioration  # accelerated deterioration of the reloading stiffness
    unloading: Deterioration  # of the unloading stiffness
    rates: tuple[float, float] = (1.0, 1.0)  # D, which scales all but the last mode: + and -

    def numbers(self) -> tuple[float, ...]:
        """In OpenSees's order."""
        modes = self.basic, self.post_capping, self.reloading, self.unloading
        return (*self._numbers(*modes), *self.rates)

    def text(self) -> str:
        return text_of("ImkPeakOriented", *self.numbers())
