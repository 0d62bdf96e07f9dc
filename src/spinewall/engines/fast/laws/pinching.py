"""The kernel of the pinching law.

It is on its envelope, or on a path from the last reversal to the envelope ahead. Damage grows at
every step but takes effect only at a reversal, so it is found only then.
"""

from itertools import accumulate

from spinewall.engines.fast.compiling import inlined
from spinewall.engines.fast.lanes import LaneArray, Lanes, Mask, some, spread, where
from spinewall.engines.fast.laws.branches import (
    ANCHOR,
    HISTORY,
    Branch,
    Move,
    at_rest,
    branching,
    mirrored,
    pair,
    sided,
    update,
    update_side,
)
from spinewall.engines.fast.laws.envelope import (
    LINE,
    area_under,
    envelope,
    in_pairs,
    lines_through,
    mirrored_points,
)
from spinewall.engines.fast.laws.kernel import FAR
from spinewall.engines.fast.laws.pinched_path import Corner, along, corners
from spinewall.engines.fast.laws.power import power
from spinewall.model.laws.envelope import Point
from spinewall.model.laws.pinching import Pinch, Pinching
from spinewall.units import Array

# The parameters. The envelope has five lines, and the end of the third is _THIRD. Pairs follow it.
_THIRD = 2 * LINE
_STIFFNESS, _THIRD_FORCE, _LAST_FORCE, _RELOAD_AT, _RELOAD_FORCE, _UNLOAD_FORCE, _PINCHED = range(
    5 * LINE, 5 * LINE + 14, 2
)
_DAMAGES = 5 * LINE + 14  # five numbers for each index
_CAPACITY, _BY_CYCLES, _LAST, _START, _START_SLOPE = range(_DAMAGES + 15, _DAMAGES + 20)

# The slots. _HEADING is the side of the envelope or of the target, or zero at the start.
_HEADING, _ON_PATH, _CYCLES, _TURN, _TURN_FORCE, _TARGET, _TARGET_FORCE = range(
    HISTORY, HISTORY + 7
)
_UNLOADING_INDEX, _RELOADING_INDEX, _STRENGTH_INDEX = range(HISTORY + 7, HISTORY + 10)
# Pairs. The last two are the indices in effect, which `_finish_turn` makes alike.
_PEAK, _SOFTENED, _WEAKENED = range(HISTORY + 10, HISTORY + 16, 2)
_SLOTS = HISTORY + 16

_STILL = 1e-12  # OpenSees takes a smaller move for no reversal


def _side(points: list[Point], pinch: Pinch, start: Point, positive: bool) -> list[float]:
    (third_force, third), (last_force, last) = points[2:]
    rise = (last_force - third_force) / (last - third)
    far = Point(
        last_force + rise * (1e6 * last - last) if rise > 0 else 1.1 * last_force, 1e6 * last
    )
    # In place of a level line, OpenSees extends the next line back.
    lines = list(
        accumulate(
            reversed(lines_through([start, *points, far])),
            lambda later, line: line if line.slope else later._replace(end=line.end),
        )
    )
    pinched = pinch.reload_force - pinch.unload_force > 1e-8 or (
        positive and not pinch.unload_force
    )
    own = points[0].force / points[0].deformation, third_force, last_force, *pinch, float(pinched)
    return [*(number for line in reversed(lines) for number in line), *own]


def parameters(law: Pinching) -> list[float]:
    up, down = mirrored_points(law)
    at_yield = up[0].deformation, down[0].deformation
    start = Point(1e-4 * max(at_yield) * law.initial_stiffness, 1e-4 * max(at_yield))
    sides = (
        _side(up, law.positive_pinch, start, True),
        _side(down, law.negative_pinch, start, False),
    )
    area = max(area_under([Point(0.0, 0.0), start, *points]) for points in (up, down))
    return [
        *in_pairs(*sides),
        *law.unloading_damage,
        *law.reloading_damage,
        *law.strength_damage,
        law.energy_factor * area,
        float(law.by_cycles),
        max(up[3].deformation, down[3].deformation),
        start.deformation,
        law.initial_stiffness,
        *at_rest(_SLOTS, law.initial_stiffness, pair(_PEAK, at_yield)),
    ]


@inlined
def _stiffness(law: Array, state: LaneArray, up: Mask) -> Lanes:
    return sided(law, _STIFFNESS, up) * (1.0 - sided(state, _SOFTENED, up))


@inlined
def _assess_damage(law: Array, state: LaneArray, lanes: Mask, move: Move) -> None:
    """The three indices at the start of the move."""
    peak = max(state[_PEAK], state[_PEAK + 1]) / law[_LAST]
    stored = 0.5 * move.force / _stiffness(law, state, move.start > 0.0) * move.force
    use = state[_CYCLES] if law[_BY_CYCLES] else (move.work - stored) / law[_CAPACITY]
    used = (move.work > stored) | (spread(law[_BY_CYCLES]) > 0.0)
    for place in range(3):
        own, index = law[_DAMAGES + 5 * place :], spread(0.0)
        if own[0] != 0.0:
            index += own[0] * power(peak, own[2])
        if own[1] != 0.0:
            index += where(used, own[1] * power(use, own[3]), 0.0)
        index = where(move.work < law[_CAPACITY], min(index, own[4]), own[4])
        update(state, _UNLOADING_INDEX + place, lanes, index)
    # Unloading is never flatter than the line from a peak to the origin.
    kept = spread(-FAR)
    for up in (lanes | ~lanes, lanes & ~lanes):
        at = sided(state, _PEAK, up)
        force = envelope(law, 5, up, at)[0] * (1.0 - sided(state, _WEAKENED, up))
        kept = max(kept, force / at / sided(law, _STIFFNESS, up))
    update(state, _UNLOADING_INDEX, lanes, min(state[_UNLOADING_INDEX], max(1.0 - kept, 0.0)))


@inlined
def _finish_turn(state: LaneArray) -> None:
    """A reversal weakens the side ahead and softens the side behind. The rest follows here."""
    up = state[_HEADING] > 0.0
    state[_SOFTENED] = state[_SOFTENED + 1] = sided(state, _SOFTENED, ~up)
    state[_WEAKENED] = state[_WEAKENED + 1] = sided(state, _WEAKENED, up)


@inlined
def _turn(law: Array, state: LaneArray, lanes: Mask, up: Mask, move: Move) -> None:
    """Start a path towards the side `up`."""
    sign, reach = where(up, 1.0, -1.0), 1.0 + state[_RELOADING_INDEX]
    from_envelope, target = lanes & (state[_ON_PATH] == 0.0), sided(state, _PEAK, up) * reach
    behind = sided(state, _PEAK, ~up)
    update_side(
        state, _PEAK, ~up, from_envelope, max(max(behind, -sign * move.start), behind * reach)
    )
    damaged = from_envelope | (lanes & (sign * move.end <= target))
    update_side(state, _WEAKENED, up, damaged, state[_STRENGTH_INDEX])
    update_side(state, _SOFTENED, ~up, damaged, state[_UNLOADING_INDEX])
    target_force = envelope(law, 5, up, target)[0] * (1.0 - sided(state, _WEAKENED, up))
    update(state, _HEADING, lanes, sign)
    update(state, _ON_PATH, lanes, 1.0)
    update(state, _TURN, lanes, sign * move.start)
    update(state, _TURN_FORCE, lanes, sign * move.force)
    update(state, _TARGET, lanes, target)
    update(state, _TARGET_FORCE, lanes, target_force)


@inlined
def _path(law: Array, state: LaneArray, up: Mask, at: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    turn = Corner(state[_TURN], state[_TURN_FORCE])
    target = Corner(state[_TARGET], state[_TARGET_FORCE])
    left, share = 1.0 - sided(state, _WEAKENED, up), sided(law, _UNLOAD_FORCE, up)
    third, last = left * sided(law, _THIRD_FORCE, up), left * sided(law, _LAST_FORCE, up)
    late = sided(state, _PEAK, up) > sided(law, _THIRD, up)
    unpinched = max(where(late, target.force, third) * share, last) * (1.0 + 1e-6)
    pinched = target.force * sided(law, _RELOAD_FORCE, up)
    reloading = Corner(
        target.at * sided(law, _RELOAD_AT, up),
        where(sided(law, _PINCHED, up) > 0.0, pinched, unpinched),
    )
    stiffnesses = _stiffness(law, state, ~up), _stiffness(law, state, up)
    unloaded = share * where(late, last, third)
    first, second = corners(turn, unloaded, reloading, target, stiffnesses, up)
    return along((turn, first, second, target), at, up)


@inlined
def _rule(law: Array, state: LaneArray, lanes: Mask, move: Move) -> Branch:
    travel, last = move.end - move.start, law[_LAST]
    state[_CYCLES] += abs(move.start - state[ANCHOR]) / (4 * max(state[_PEAK], state[_PEAK + 1]))
    turning = lanes & (state[_HEADING] * travel <= -_STILL)
    # Beyond the last point, the indices keep the values that they had inside it.
    assessed = (abs(move.start) < last) & (turning | (lanes & (abs(move.end) >= last)))
    if some(assessed):
        _assess_damage(law, state, assessed, move)
    _finish_turn(state)
    if some(turning):
        _turn(law, state, turning, travel > 0.0, move)
    state[_CYCLES] += abs(travel) / (4 * max(state[_PEAK], state[_PEAK + 1]))

    fresh = state[_HEADING] == 0.0
    near_origin = fresh & (abs(move.end) <= law[_START])
    up = where(near_origin, travel, where(fresh, move.end, state[_HEADING])) > 0.0
    sign = where(up, 1.0, -1.0)
    at = sign * move.end
    on_path = (state[_ON_PATH] > 0.0) & (at <= state[_TARGET])
    state[_HEADING], state[_ON_PATH] = where(near_origin, 0.0, sign), where(on_path, 1.0, 0.0)

    force, slope, end = envelope(law, 5, up, at)
    left = 1.0 - sided(state, _WEAKENED, up)
    force = where(near_origin, law[_START_SLOPE] * at, left * force)
    slope, end = (
        where(near_origin, law[_START_SLOPE], left * slope),
        where(near_origin, law[_START], end),
    )
    if some(lanes & on_path):
        path_force, path_slope, path_end = _path(law, state, up, at)
        force, slope = where(on_path, path_force, force), where(on_path, path_slope, slope)
        end = where(on_path, path_end, end)
    end = min(end, where(at <= -last, -last, where(at < last, last, FAR)))
    unlike = ~(state[_SOFTENED] == state[_SOFTENED + 1]) | ~(
        state[_WEAKENED] == state[_WEAKENED + 1]
    )
    return mirrored(up, force, slope, spread(-FAR), where(unlike, at, end), lanes)


KERNEL = branching(_rule, _START_SLOPE + 1, _SLOTS)
