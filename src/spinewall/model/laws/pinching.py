"""Four lines each way, with pinching and three kinds of damage: OpenSees's Pinching4.

See Lowes, Mitra and Altoontash (2003), PEER report 2003/10.
"""

from dataclasses import dataclass
from typing import NamedTuple

from spinewall.model.laws.envelope import Enveloped
from spinewall.model.laws.law import text_of


class Pinch(NamedTuple):
    """The path towards one side."""

    reload_deformation: float  # rDisp: where reloading starts, over the peak deformation
    reload_force: float  # rForce: the force there, over that at the peak deformation
    unload_force: float  # uForce: the force at which unloading ends, over the strength


class Damage(NamedTuple):
    """An index: by_peak · peak^peak_exponent + by_use · use^use_exponent, up to `limit`.

    The peak is the largest deformation over the last point's. The use is the dissipated energy over
    the capacity, or else the number of cycles.
    """

    by_peak: float = 0.0
    by_use: float = 0.0
    peak_exponent: float = 0.0
    use_exponent: float = 0.0
    limit: float = 0.0


@dataclass(frozen=True)
class Pinching(Enveloped):
    """Each side has four points."""

    positive_pinch: Pinch
    negative_pinch: Pinch
    unloading_damage: Damage  # gK
    reloading_damage: Damage  # gD
    strength_damage: Damage  # gF
    energy_factor: float  # gE: the energy capacity over the larger area under the envelope
    by_cycles: bool = False

    @property
    def initial_stiffness(self) -> float:
        return max(side[0].force / side[0].deformation for side in (self.positive, self.negative))

    def arguments(self) -> tuple[float | str, ...]:
        """In OpenSees's order."""
        pinches = *self.positive_pinch, *self.negative_pinch
        damage = *self.unloading_damage, *self.reloading_damage, *self.strength_damage
        use = "cycle" if self.by_cycles else "energy"
        return (*self._points(), *pinches, *damage, self.energy_factor, use)

    def text(self) -> str:
        return text_of("Pinching", *self.arguments())
