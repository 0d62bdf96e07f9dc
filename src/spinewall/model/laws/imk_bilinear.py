"""The modified IMK law with bilinear loops, for steel hinges: OpenSees's IMKBilin."""

from dataclasses import dataclass

from spinewall.model.laws.imk import Deterioration, Imk
from spinewall.model.laws.law import text_of


@dataclass(frozen=True)
class ImkBilinear(Imk):
    basic: Deterioration  # of the yield strength
    post_capping: Deterioration  # of the strength beyond the cap
    unloading: Deterioration  # of the unloading stiffness
    rates: tuple[float, float] = (1.0, 1.0)  # D, which scales the loss of strength: + and -

    def numbers(self) -> tuple[float, ...]:
        """In OpenSees's order."""
        return (*self._numbers(self.basic, self.post_capping, self.unloading), *self.rates)

    def text(self) -> str:
        return text_of("ImkBilinear", *self.numbers())
