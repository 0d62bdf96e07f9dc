"""The kernel of the law with a gap. Compression is mirrored into tension."""

from spinewall.engines.fast.compiling import inlined
from spinewall.engines.fast.lanes import LaneArray, Lanes, fma, where
from spinewall.engines.fast.laws.kernel import OWN, Kernel
from spinewall.model.laws.gap import Gap
from spinewall.units import Array

_PLASTIC = OWN


def parameters(law: Gap) -> tuple[float, ...]:
    line = law.hardening * law.stiffness, (1 - law.hardening) * law.strength
    return law.sign, law.gap, law.stiffness, 1 / law.stiffness, *line, float(law.accumulates)


@inlined
def _respond(
    law: Array, before: LaneArray, now: LaneArray, deformation: Lanes
) -> tuple[Lanes, Lanes]:
    sign, stiffness, flexibility, slope, plastic = law[0], law[2], law[3], law[4], before[_PLASTIC]
    taut = sign * deformation - law[1]
    elastic, limit = stiffness * (taut - plastic), fma(slope, taut, law[5])
    yields, slack = elastic > limit, taut < plastic
    if not law[6]:  # the contact follows it back, but only at a step that ends outside the gap
        plastic = where(slack & (taut > 0.0), taut, plastic)
    now[_PLASTIC] = where(yields, taut - limit * flexibility, plastic)
    force = where(yields, limit, max(elastic, 0.0))
    return sign * force, where(yields, slope, where(slack, 0.0, stiffness))


KERNEL = Kernel(_respond, parameters=7, slots=OWN + 1)
