"""The kernel of the law with a gap in tension."""

from spinewall.engines.fast.compiling import inlined
from spinewall.engines.fast.lanes import LaneArray, Lanes, where
from spinewall.engines.fast.laws.kernel import DEFORMATION, FAR, OWN, Kernel
from spinewall.model.laws.tension_gap import TensionGap
from spinewall.units import Array

_PLASTIC = OWN


def parameters(law: TensionGap) -> tuple[float, ...]:
    return law.stiffness, law.strength, law.gap, law.strength / law.stiffness


@inlined
def _respond(
    law: Array, before: LaneArray, now: LaneArray, deformation: Lanes
) -> tuple[Lanes, Lanes]:
    stiffness, strength, taut, at_yield = law[0], law[1], deformation - law[2], law[3]
    now[_PLASTIC] = max(before[_PLASTIC], taut - at_yield)
    elastic = stiffness * (taut - before[_PLASTIC])
    force = max(min(elastic, strength), 0.0)
    return force, where(force == elastic, stiffness, 0.0)


@inlined
def _linear(law: Array, state: LaneArray) -> tuple[Lanes, Lanes]:
    """Only while it is slack."""
    closure = law[2] + state[_PLASTIC]
    return where(state[DEFORMATION] < closure, -FAR, FAR), closure


KERNEL = Kernel(_respond, parameters=4, slots=OWN + 1, linear=_linear)
