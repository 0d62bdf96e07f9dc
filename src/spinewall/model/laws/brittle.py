"""Another law that breaks when it first yields, as a wall does in shear."""

from dataclasses import dataclass

from spinewall.model.laws.law import Threshold, Wrapper, text_of


@dataclass(frozen=True)
class Brittle(Wrapper):
    """The force drops in the step after the one in which `law` reaches its strength.

    If it dropped at once, as that of Fracture does, every step would have a second solution with
    the stiff link broken, and an iteration that overshoots would end there.
    """

    @property
    def limit(self) -> float:
        return self.strength / self.stiffness

    def thresholds(self) -> tuple[Threshold, ...]:
        return (Threshold("fracture", self.limit, -self.limit),)

    def text(self) -> str:
        return text_of("Brittle", self.law.text())
