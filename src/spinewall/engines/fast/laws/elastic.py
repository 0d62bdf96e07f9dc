"""The kernel of the elastic law."""

from spinewall.engines.fast.compiling import inlined
from spinewall.engines.fast.lanes import LaneArray, Lanes, where
from spinewall.engines.fast.laws.kernel import DEFORMATION, FAR, Kernel
from spinewall.model.laws.elastic import Elastic
from spinewall.units import Array


def parameters(law: Elastic) -> tuple[float, ...]:
    return (*law.slopes, FAR if law.is_linear else 0.0)


@inlined
def _respond(
    law: Array, before: LaneArray, now: LaneArray, deformation: Lanes
) -> tuple[Lanes, Lanes]:
    slope = where(deformation >= 0.0, law[0], law[1])
    return slope * deformation, slope


@inlined
def _linear(law: Array, state: LaneArray) -> tuple[Lanes, Lanes]:
    positive = state[DEFORMATION] >= 0.0
    return where(positive, -law[2], -FAR), where(positive, FAR, law[2])


KERNEL = Kernel(_respond, parameters=3, linear=_linear)
