"""The kernel of a law with low-cycle fatigue.

It counts by the modified rainflow method of Uriz and Mahin (2008), which keeps three peaks at most.
As in OpenSees, it counts when a step is committed, so the force drops in the step after.
"""

from spinewall.engines.fast.compiling import inlined
from spinewall.engines.fast.lanes import LaneArray, Lanes, Mask, some, where
from spinewall.engines.fast.laws.branches import update
from spinewall.engines.fast.laws.kernel import DAMAGE, DEFORMATION, FAILED, FORCE, Kernel
from spinewall.engines.fast.laws.power import power
from spinewall.model.laws.fatigue import Fatigue
from spinewall.units import Array

_PER_E0, _EXPONENT, _LIMIT, _NEGATIVE, _POSITIVE, _PARAMETERS = range(6)

# The slots, after those of the inner law. _PEAKS of the peaks _A, _B and _C are held, and the rest
# are zero. _AB and _BC are the damage of one cycle between two of them, and _COUNTED is that of the
# cycles that have been closed. _TOTAL takes the open ones too.
_BROKEN, _WAY, _PEAKS, _A, _B, _C, _AB, _BC, _COUNTED, _TOTAL, _SLOTS = range(11)


def parameters(law: Fatigue) -> tuple[float, ...]:
    return 1 / law.e0, -1 / law.m, law.limit, law.negative, law.positive


@inlined
def _cycle(law: Array, span: Lanes) -> Lanes:
    """The damage of one cycle, by Coffin and Manson."""
    return power(abs(span) * law[_PER_E0], law[_EXPONENT])


@inlined
def _add_peak(law: Array, own: LaneArray, lanes: Mask, peak: Lanes) -> None:
    a, b, c = own[_A], own[_B], own[_C]
    first, full = own[_PEAKS] == 1.0, own[_PEAKS] == 3.0
    last, earlier = where(first, a, where(full, c, b)), where(full, b, a)
    newest, smaller = _cycle(law, peak - last), abs(peak - last) < abs(last - earlier)
    kept, half = ~first & ~full & smaller, ~first & ~full & ~smaller
    closed = where(full, where(smaller, newest, own[_BC]), where(half, 0.5 * own[_AB], 0.0))
    a, b = where(half, b, a), where(smaller & ~first, b, peak)
    update(own, _COUNTED, lanes, own[_COUNTED] + closed)
    update(own, _PEAKS, lanes, where(kept, 3.0, 2.0))
    update(own, _A, lanes, a)
    update(own, _B, lanes, b)
    update(own, _C, lanes, where(kept, peak, 0.0))
    update(own, _AB, lanes, _cycle(law, b - a))
    update(own, _BC, lanes, newest)


@inlined
def _count(law: Array, own: LaneArray, start: Lanes, now: LaneArray) -> None:
    """Take in a step, and find the damage as if the history ended there."""
    at, damage, intact = now[DEFORMATION], own[_TOTAL], own[_BROKEN] == 0.0
    too_far = intact & ((at <= law[_NEGATIVE]) | (at >= law[_POSITIVE]))
    intact, fresh = intact & ~too_far, own[_PEAKS] == 0.0
    update(own, _A, fresh, at)
    update(own, _PEAKS, fresh, 1.0)
    way = where(fresh | (at == start), own[_WAY], where(at > start, 1.0, -1.0))
    turned, own[_WAY] = intact & (way * own[_WAY] < 0.0), way
    if some(turned):
        _add_peak(law, own, turned, start)
    damage = where(too_far, law[_LIMIT], where(turned, own[_COUNTED], damage))
    intact = intact & ~(turned & (damage >= law[_LIMIT]))

    # OpenSees takes a peak at exactly zero for one that it does not hold.
    a, b, c = own[_A], own[_B], own[_C]
    no_b, no_c, wide = b == 0.0, c == 0.0, abs(at - a) > abs(b - a)
    newest = _cycle(law, at - where(no_c, where(no_b, a, b), where(wide, a, c)))
    with_c = where(wide, own[_BC] + 0.5 * newest, newest + 0.5 * own[_AB])
    still_open = where(no_c, 0.5 * (newest + where(no_b, 0.0, own[_AB])), with_c)
    damage = where(intact & (no_c | ~no_b), own[_COUNTED] + still_open, damage)
    intact = intact & ~((damage > law[_LIMIT]) & (now[FORCE] > 0.0))
    own[_BROKEN], own[_TOTAL] = where(intact, 0.0, 1.0), damage


def _around(inner: Kernel) -> Kernel:
    intact, inner_commit, inner_excess, first = (
        inner.respond,
        inner.commit,
        inner.excess,
        inner.slots,
    )

    @inlined
    def respond(
        law: Array, before: LaneArray, now: LaneArray, deformation: Lanes
    ) -> tuple[Lanes, Lanes]:
        force, tangent = intact(law[_PARAMETERS:], before, now, deformation)
        broken = before[first + _BROKEN] > 0.0
        return where(broken, 0.0, force), where(broken, 0.0, tangent)

    @inlined
    def commit(law: Array, before: LaneArray, now: LaneArray) -> None:
        _count(law, before[first:], before[DEFORMATION], now)
        damage = where(before[FAILED] > 0.0, before[DAMAGE], before[first + _TOTAL])
        inner_commit(law[_PARAMETERS:], before, now)
        before[DAMAGE] = now[DAMAGE] = damage
        before[FAILED] = now[FAILED] = max(now[FAILED], before[first + _BROKEN])

    @inlined
    def excess(law: Array, before: LaneArray, now: LaneArray) -> Lanes:
        broken = before[first + _BROKEN] > 0.0
        return where(broken, 0.0, inner_excess(law[_PARAMETERS:], before, now))

    return Kernel(respond, _PARAMETERS + inner.parameters, first + _SLOTS, commit, excess)


KERNEL = _around
