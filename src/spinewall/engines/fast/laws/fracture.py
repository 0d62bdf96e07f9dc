"""The kernel of a law that breaks at a deformation."""

from spinewall.engines.fast.compiling import inlined
from spinewall.engines.fast.lanes import LaneArray, Lanes, where
from spinewall.engines.fast.laws.kernel import FAILED, Kernel
from spinewall.model.laws.fracture import Fracture
from spinewall.units import Array


def parameters(law: Fracture) -> tuple[float, ...]:
    return law.negative, law.positive


def _around(inner: Kernel) -> Kernel:
    intact = inner.respond

    @inlined
    def respond(
        law: Array, before: LaneArray, now: LaneArray, deformation: Lanes
    ) -> tuple[Lanes, Lanes]:
        now[FAILED] = before[FAILED]  # the inner law may fail in a way of its own
        force, tangent = intact(law[2:], before, now, deformation)
        broken = (now[FAILED] > 0.0) | (deformation <= law[0]) | (deformation >= law[1])
        now[FAILED] = where(broken, 1.0, 0.0)
        return where(broken, 0.0, force), where(broken, 0.0, tangent)

    return Kernel(respond, 2 + inner.parameters, inner.slots)


KERNEL = _around
