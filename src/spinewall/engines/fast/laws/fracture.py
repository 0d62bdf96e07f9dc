"""The kernel of a law that breaks at a deformation."""

from spinewall.engines.fast.compiling import inlined
from spinewall.engines.fast.lanes import LaneArray, Lanes, where
from spinewall.engines.fast.laws.kernel import FAILED, FAR, Kernel
from spinewall.model.laws.fracture import Fracture
from spinewall.units import Array


def parameters(law: Fracture) -> tuple[float, ...]:
    return law.negative, law.positive


def _around(inner: Kernel) -> Kernel:
    intact, inner_commit, inner_excess = inner.respond, inner.commit, inner.excess
    inner_linear = inner.linear
    # A law with a commit of its own may have FAILED and still carry force, so it needs a new slot.
    flag = inner.slots if inner.own_commit else FAILED

    @inlined
    def respond(
        law: Array, before: LaneArray, now: LaneArray, deformation: Lanes
    ) -> tuple[Lanes, Lanes]:
        now[FAILED], now[flag] = before[FAILED], before[flag]
        force, tangent = intact(law[2:], before, now, deformation)
        broken = (now[flag] > 0.0) | (deformation <= law[0]) | (deformation >= law[1])
        now[flag] = where(broken, 1.0, 0.0)
        now[FAILED] = max(now[FAILED], now[flag])
        return where(broken, 0.0, force), where(broken, 0.0, tangent)

    @inlined
    def commit(law: Array, before: LaneArray, now: LaneArray) -> None:
        inner_commit(law[2:], before, now)
        before[FAILED], before[flag] = now[FAILED], now[flag]

    @inlined
    def excess(law: Array, before: LaneArray, now: LaneArray) -> Lanes:
        return where(now[flag] > 0.0, 0.0, inner_excess(law[2:], before, now))

    @inlined
    def linear(law: Array, state: LaneArray) -> tuple[Lanes, Lanes]:
        (low, high), broken = inner_linear(law[2:], state), state[flag] > 0.0
        return where(broken, -FAR, max(low, law[0])), where(broken, FAR, min(high, law[1]))

    slots, own_commit = max(inner.slots, flag + 1), commit if inner.own_commit else None
    return Kernel(respond, 2 + inner.parameters, slots, own_commit, excess, linear)


KERNEL = _around
