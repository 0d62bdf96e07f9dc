"""Two or three lines each way, with pinching and damage: OpenSees's Hysteretic."""

from dataclasses import dataclass

from spinewall.model.laws.envelope import Enveloped
from spinewall.model.laws.law import text_of


@dataclass(frozen=True)
class Hysteretic(Enveloped):
    """Both sides have two points, or both have three. With the defaults it is peak-oriented."""

    pinch_x: float = 1.0  # of the deformation during reloading
    pinch_y: float = 1.0  # of the force during reloading
    ductility_damage: float = 0.0
    energy_damage: float = 0.0
    beta: float = 0.0  # the unloading stiffness falls as the ductility to the power of -beta

    def numbers(self) -> tuple[float, ...]:
        """In OpenSees's order."""
        damage = self.ductility_damage, self.energy_damage
        return (*self._points(), self.pinch_x, self.pinch_y, *damage, self.beta)

    def text(self) -> str:
        return text_of("Hysteretic", *self.numbers())
