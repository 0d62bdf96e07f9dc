"""The kernel of the bilinear law."""

from spinewall.engines.fast.compiling import inlined
from spinewall.engines.fast.lanes import LaneArray, Lanes, fma, spread, where
from spinewall.engines.fast.laws.kernel import DEFORMATION, FAR, FORCE, Kernel
from spinewall.model.laws.bilinear import Bilinear
from spinewall.units import Array


def parameters(law: Bilinear) -> tuple[float, ...]:
    return law.stiffness, law.hardening * law.stiffness, (1 - law.hardening) * law.strength


@inlined
def _respond(
    law: Array, before: LaneArray, now: LaneArray, deformation: Lanes
) -> tuple[Lanes, Lanes]:
    stiffness, slope, reach = law[0], law[1], law[2]
    elastic = fma(stiffness, deformation - before[DEFORMATION], before[FORCE])
    force = max(min(elastic, fma(slope, deformation, reach)), fma(slope, deformation, -reach))
    return force, where(force == elastic, stiffness, slope)


@inlined
def _linear(law: Array, state: LaneArray) -> tuple[Lanes, Lanes]:
    stiffness, slope, reach, at = law[0], law[1], law[2], state[DEFORMATION]
    if stiffness == slope:
        return spread(-FAR), spread(FAR)
    above, below = fma(slope, at, reach) - state[FORCE], fma(slope, at, -reach) - state[FORCE]
    elastic, flexibility = (above > 0.0) & (below < 0.0), 1 / (stiffness - slope)
    return where(elastic, fma(below, flexibility, at), FAR), fma(above, flexibility, at)


KERNEL = Kernel(_respond, parameters=3, linear=_linear)
