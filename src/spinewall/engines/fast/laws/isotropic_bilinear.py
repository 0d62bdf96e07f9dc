"""The kernel of the bilinear law with isotropic hardening."""

from spinewall.engines.fast.compiling import inlined
from spinewall.engines.fast.lanes import LaneArray, Lanes, fma, where
from spinewall.engines.fast.laws import bilinear
from spinewall.engines.fast.laws.isotropic import grown, growth_parameters
from spinewall.engines.fast.laws.kernel import DEFORMATION, FORCE, OWN, Kernel
from spinewall.model.laws.isotropic_bilinear import IsotropicBilinear
from spinewall.units import Array

_WAY, _LONGEST, _SHORTEST, _UP, _DOWN = range(OWN, OWN + 5)  # the last two: the growth each way


def parameters(law: IsotropicBilinear) -> tuple[float, ...]:
    return (*bilinear.parameters(law), *growth_parameters(law.growth, law.strength / law.stiffness))


@inlined
def _respond(
    law: Array, before: LaneArray, now: LaneArray, deformation: Lanes
) -> tuple[Lanes, Lanes]:
    """As in OpenSees, the growth at a reversal takes effect in the step after it."""
    stiffness, slope, reach, start = law[0], law[1], law[2], before[DEFORMATION]
    elastic = fma(stiffness, deformation - start, before[FORCE])
    upper = fma(slope, deformation, reach * (1.0 + before[_UP]))
    force = max(min(elastic, upper), fma(slope, deformation, -reach * (1.0 + before[_DOWN])))
    way = where(deformation > start, 1.0, where(deformation < start, -1.0, before[_WAY]))
    turned, back = way * before[_WAY] < 0.0, way < 0.0
    turn = where(turned, start, 0.0)
    longest, shortest = max(before[_LONGEST], turn), min(before[_SHORTEST], turn)
    growth = grown(law[3:], back, longest - shortest)
    now[_WAY], now[_LONGEST], now[_SHORTEST] = way, longest, shortest
    now[_UP] = where(turned & ~back, growth, before[_UP])
    now[_DOWN] = where(turned & back, growth, before[_DOWN])
    return force, where(force == elastic, stiffness, slope)


KERNEL = Kernel(_respond, parameters=5, slots=OWN + 5)
