"""The kernel of a law that breaks in the step after it first yields."""

from spinewall.engines.fast.compiling import inlined
from spinewall.engines.fast.lanes import LaneArray, Lanes, where
from spinewall.engines.fast.laws.kernel import FAILED, FAR, Kernel
from spinewall.model.laws.brittle import Brittle
from spinewall.units import Array


def parameters(law: Brittle) -> tuple[float, ...]:
    return (law.limit,)


def _around(inner: Kernel) -> Kernel:
    intact, inner_linear = inner.respond, inner.linear

    @inlined
    def respond(
        law: Array, before: LaneArray, now: LaneArray, deformation: Lanes
    ) -> tuple[Lanes, Lanes]:
        force, tangent = intact(law[1:], before, now, deformation)
        broken = before[FAILED] > 0.0
        now[FAILED] = where(broken | (abs(deformation) >= law[0]), 1.0, 0.0)
        return where(broken, 0.0, force), where(broken, 0.0, tangent)

    @inlined
    def linear(law: Array, state: LaneArray) -> tuple[Lanes, Lanes]:
        low, high = inner_linear(law[1:], state)
        return where(state[FAILED] > 0.0, FAR, max(low, -law[0])), min(high, law[0])

    return Kernel(respond, 1 + inner.parameters, inner.slots, linear=linear)


KERNEL = _around
