"""Kernels for laws that are made of straight branches, and stay on one for many steps.

Such a law gives a rule, which finds the force after one move and the Branch that it ends on. While
a lane stays on that branch, its force takes one multiply-add and its history is not touched. The
rule runs only when some lane leaves its branch, and the other lanes ignore what it finds, so no
lane's result depends on its neighbours.

A rule works in the direction of one side of the law, with the negative side mirrored. What each
side has of its own lies in a pair of neighbouring slots or parameters, the positive one first.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeVar, cast

from numba.extending import register_jitable

from spinewall.engines.fast.compiling import OPTIONS, inlined, separate
from spinewall.engines.fast.lanes import LaneArray, Lanes, Mask, fma, some, spread, where
from spinewall.engines.fast.laws.kernel import DEFORMATION, FAILED, FAR, FORCE, OWN, Kernel
from spinewall.units import Array

_Function = TypeVar("_Function", bound=Callable[..., object])

# _CHANGED marks a `now` whose later slots differ from those of `before`. The branch passes through
# ANCHOR, where the rule last ran, and _WORK is the work done on the law up to there.
_CHANGED, _LOW, _HIGH, _WAY, SLOPE, ANCHOR, _ANCHOR_FORCE, _WORK, _STARTED = range(OWN, OWN + 9)
HISTORY = OWN + 9  # the first of the rule's own slots

_NEARLY = 1 - 1e-9  # keeps round-off at the end of a branch from hiding a change


class Move(NamedTuple):
    start: Lanes  # the deformation at the last step
    force: Lanes  # at the start
    work: Lanes  # done on the law up to the start
    end: Lanes


class Branch(NamedTuple):
    """A line through the end of the move. It may be given as shorter than it is."""

    force: Lanes
    slope: Lanes
    low: Lanes  # the deformations between which the law follows it, with no change of history
    high: Lanes
    way: Lanes  # 1 or -1 if it holds only for moves in that direction, or else 0


# From the parameters, the state, which it updates in place, the lanes that matter, and the move.
Rule = Callable[[Array, LaneArray, Mask, Move], Branch]


def by_slot(function: _Function) -> _Function:
    """As `inlined`, which would compile it again for each constant slot that it is called with."""
    return cast(_Function, register_jitable(forceinline=True, **OPTIONS)(function))


def at_rest(slots: int, slope: float, history: Mapping[int, float]) -> list[float]:
    """The state before the first move. These numbers follow the parameters of the rule."""
    given = {SLOPE: slope, _STARTED: 1.0, **history}
    return [given.get(slot, 0.0) for slot in range(_LOW, slots)]


def pair(first: int, values: tuple[float, float]) -> dict[int, float]:
    return {first: values[0], first + 1: values[1]}


@by_slot
def sided(values: Any, first: int, positive: Mask) -> Lanes:
    """Each lane's member of a pair of slots or parameters."""
    return where(positive, values[first], values[first + 1])


@by_slot
def update(state: LaneArray, slot: int, lanes: Mask, value: Lanes) -> None:
    state[slot] = where(lanes, value, state[slot])


@by_slot
def update_side(state: LaneArray, first: int, positive: Mask, lanes: Mask, value: Lanes) -> None:
    update(state, first, lanes & positive, value)
    update(state, first + 1, lanes & ~positive, value)


@inlined
def mirrored(
    positive: Mask, force: Lanes, slope: Lanes, low: Lanes, high: Lanes, one_way: Mask
) -> Branch:
    """The Branch that has these values in the direction of one side."""
    sign = where(positive, 1.0, -1.0)
    low, high = where(positive, low, -high), where(positive, high, -low)
    return Branch(sign * force, slope, low, high, where(one_way, sign, 0.0))


@inlined
def _on_branch(state: LaneArray, start: Lanes, end: Lanes) -> Mask:
    return (end > state[_LOW]) & (end < state[_HIGH]) & (state[_WAY] * (end - start) >= 0.0)


@inlined
def _linear(law: Array, state: LaneArray) -> tuple[Lanes, Lanes]:
    return where(state[_WAY] == 0.0, state[_LOW], FAR), state[_HIGH]


def branching(rule: Rule, parameters: int, slots: int) -> Kernel:
    """The kernel of a rule. The law's `parameters` numbers are followed by those of `at_rest`."""
    rest = parameters - _LOW

    # Not inlined, so that it is compiled once and the loop over the links stays short.
    @separate
    def change(law: Array, before: LaneArray, now: LaneArray, end: Lanes) -> None:
        started, start, force = before[_STARTED] > 0.0, before[DEFORMATION], before[FORCE]
        now[_CHANGED], now[FAILED] = spread(1.0), before[FAILED]
        for slot in range(_LOW, slots):
            now[slot] = where(started, before[slot], law[rest + slot])
        leaving = ~(_on_branch(now, start, end) | (end == start))
        if not some(leaving):
            return
        work = now[_WORK] + 0.5 * (force + now[_ANCHOR_FORCE]) * (start - now[ANCHOR])
        branch = rule(law, now, leaving, Move(start, force, work, end))
        now[_LOW] = end + (branch.low - end) * _NEARLY
        now[_HIGH] = end + (branch.high - end) * _NEARLY
        now[_WAY], now[SLOPE] = branch.way, branch.slope
        now[ANCHOR], now[_ANCHOR_FORCE] = end, branch.force
        now[_WORK] = work + 0.5 * (branch.force + force) * (end - start)
        now[FAILED] = where(leaving, max(now[FAILED], before[FAILED]), before[FAILED])
        for slot in range(_LOW, slots):
            now[slot] = where(leaving, now[slot], where(started, before[slot], law[rest + slot]))

    @inlined
    def respond(
        law: Array, before: LaneArray, now: LaneArray, deformation: Lanes
    ) -> tuple[Lanes, Lanes]:
        # Unless it is marked, `now` has the branch of `before`.
        if some(~_on_branch(now, before[DEFORMATION], deformation) | (now[_CHANGED] > 0.0)):
            change(law, before, now, deformation)
        return fma(now[SLOPE], deformation - now[ANCHOR], now[_ANCHOR_FORCE]), now[SLOPE]

    @inlined
    def commit(law: Array, before: LaneArray, now: LaneArray) -> None:
        before[DEFORMATION], before[FORCE] = now[DEFORMATION], now[FORCE]
        if some(now[_CHANGED] > 0.0):
            now[_CHANGED], before[FAILED] = spread(0.0), now[FAILED]
            for slot in range(_LOW, slots):
                before[slot] = now[slot]

    return Kernel(respond, parameters + slots - _LOW, slots, commit, linear=_linear)
