"""The kernel of laws in parallel. Each part has a state of its own, after the common slots."""

from spinewall.engines.fast.compiling import inlined
from spinewall.engines.fast.lanes import LaneArray, Lanes, fma, spread
from spinewall.engines.fast.laws.kernel import DAMAGE, DEFORMATION, FAILED, FORCE, OWN, Kernel
from spinewall.model.laws.parallel import Parallel
from spinewall.units import Array


def parameters(law: Parallel) -> tuple[float, ...]:
    return law.factors


@inlined
def _start(
    law: Array, before: LaneArray, now: LaneArray, deformation: Lanes
) -> tuple[Lanes, Lanes]:
    now[FAILED] = spread(1.0)  # until a part is found that has not
    return spread(0.0), spread(0.0)


def _with_part(others: Kernel, part: Kernel, place: int) -> Kernel:
    """`others` and one more part, whose factor is at `place`."""
    numbers, slots = others.parameters, others.slots
    respond_others, commit_others, excess_others = others.respond, others.commit, others.excess
    respond_part, commit_part, excess_part = part.respond, part.commit, part.excess

    @inlined
    def respond(
        law: Array, before: LaneArray, now: LaneArray, deformation: Lanes
    ) -> tuple[Lanes, Lanes]:
        total, total_tangent = respond_others(law, before, now, deformation)
        own = now[slots:]
        force, tangent = respond_part(law[numbers:], before[slots:], own, deformation)
        own[DEFORMATION], own[FORCE] = deformation, force
        if law[place] != 0.0:
            now[FAILED] = min(now[FAILED], own[FAILED])
        return fma(law[place], force, total), fma(law[place], tangent, total_tangent)

    @inlined
    def commit(law: Array, before: LaneArray, now: LaneArray) -> None:
        commit_others(law, before, now)
        commit_part(law[numbers:], before[slots:], now[slots:])
        before[DAMAGE] = now[DAMAGE] = max(now[DAMAGE], now[slots + DAMAGE])

    @inlined
    def excess(law: Array, before: LaneArray, now: LaneArray) -> Lanes:
        own = excess_part(law[numbers:], before[slots:], now[slots:])
        return fma(law[place], own, excess_others(law, before, now))

    return Kernel(respond, numbers + part.parameters, slots + part.slots, commit, excess)


def _together(*parts: Kernel) -> Kernel:
    """It has FAILED when all its parts have, and its DAMAGE is the largest of theirs."""
    kernel = Kernel(_start, len(parts), OWN)
    for place, part in enumerate(parts):
        kernel = _with_part(kernel, part, place)
    return kernel


KERNEL = _together
