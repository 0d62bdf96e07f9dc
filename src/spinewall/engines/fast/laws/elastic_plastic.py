"""The kernel of the elastic and perfectly plastic law."""

from spinewall.engines.fast.compiling import inlined
from spinewall.engines.fast.lanes import LaneArray, Lanes, fma, where
from spinewall.engines.fast.laws.kernel import DEFORMATION, FORCE, Kernel
from spinewall.model.laws.elastic_plastic import ElasticPlastic
from spinewall.units import Array


def parameters(law: ElasticPlastic) -> tuple[float, ...]:
    return law.stiffness, law.stiffness * law.positive, law.stiffness * law.negative


@inlined
def _respond(
    law: Array, before: LaneArray, now: LaneArray, deformation: Lanes
) -> tuple[Lanes, Lanes]:
    elastic = fma(law[0], deformation - before[DEFORMATION], before[FORCE])
    force = max(min(elastic, law[1]), law[2])
    return force, where(force == elastic, law[0], 0.0)


KERNEL = Kernel(_respond, parameters=3)
