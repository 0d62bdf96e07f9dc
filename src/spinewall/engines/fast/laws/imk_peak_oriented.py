"""The kernel of the peak-oriented IMK law.

After the force changes its sign, it heads for the last reversal on that side if that is the
steeper way, then for the largest peak so far, and then follows the backbone.
"""

from spinewall.engines.fast.compiling import inlined
from spinewall.engines.fast.lanes import LaneArray, Lanes, Mask, some, where
from spinewall.engines.fast.laws import imk
from spinewall.engines.fast.laws.branches import (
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
from spinewall.engines.fast.laws.imk import CAP, CAP_FORCE, HARDENING, RESIDUAL, ULTIMATE, UNLOADING
from spinewall.engines.fast.laws.kernel import FAILED, FAR
from spinewall.model.laws.imk_peak_oriented import ImkPeakOriented
from spinewall.units import Array

_STAGE, _SIDE, _RELOADING = range(imk.IMK_SLOTS, imk.IMK_SLOTS + 3)
_TURN, _TURN_FORCE, _PEAK, _PEAK_FORCE = range(imk.IMK_SLOTS + 3, imk.IMK_SLOTS + 11, 2)  # pairs
_SLOTS = imk.IMK_SLOTS + 11

# The stages. From _TO_TURN on, they follow each other as the deformation grows.
_ELASTIC, _UNLOADS, _TO_TURN, _TO_PEAK, _HARDENS, _SOFTENS, _LEVEL, _DEAD = map(float, range(8))


def parameters(law: ImkPeakOriented) -> list[float]:
    modes = law.unloading, law.basic, law.post_capping, law.reloading
    stiffness, up, down = law.backbone
    history = imk.first_history(law.backbone)
    for first in (_TURN, _PEAK):
        history |= pair(first, (up.strength / stiffness, down.strength / stiffness))
        history |= pair(first + 2, (up.strength, down.strength))
    shared = imk.shared_parameters(law.backbone, law.rates, *modes)
    return [*shared, *at_rest(_SLOTS, stiffness, history)]


@inlined
def _remember_turn(state: LaneArray, lanes: Mask, move: Move) -> None:
    up = move.force > 0.0
    at, force = where(up, move.start, -move.start), abs(move.force)
    farthest = lanes & (at > sided(state, _PEAK, up))
    update_side(state, _TURN, up, lanes, at)
    update_side(state, _TURN_FORCE, up, lanes, force)
    update_side(state, _PEAK, up, farthest, at)
    update_side(state, _PEAK_FORCE, up, farthest, force)
    update(state, _STAGE, lanes, _UNLOADS)


@inlined
def _start_excursion(law: Array, state: LaneArray, lanes: Mask, up: Mask, move: Move) -> Mask:
    """Weaken the side ahead and choose the target. Returns the lanes whose energy is spent."""
    falling, stiffness = sided(law, imk.FIRST_SOFTENING, up), law[imk.STIFFNESS]
    side = imk.weakened(law, state, up, move, falling)
    cap, cap_force = imk.cap_of(law, side, falling)
    recent = max(move.work - state[imk.EXCURSION], 0.0)
    beta, spent = imk.loss(law, imk.RELOADING_MODE, recent, move.work)
    peak = sided(state, _PEAK, up) * (1.0 + beta * sided(law, imk.RATE, up))
    yielded = cap_force + where(peak < cap, side.hardening, falling) * (peak - cap)
    peak_force = where(peak < side.strength / stiffness, stiffness * peak, yielded)
    peak_force = max(sided(law, RESIDUAL, up), peak_force)

    origin = where(up, 1.0, -1.0) * (move.start - move.force / state[UNLOADING])
    turn, turn_force = sided(state, _TURN, up), sided(state, _TURN_FORCE, up)
    to_turn, to_peak = turn_force / (turn - origin), peak_force / (peak - origin)
    by_turn = (origin < turn) & (turn_force < peak_force) & (to_turn > to_peak)
    update(state, _STAGE, lanes, where(by_turn, _TO_TURN, _TO_PEAK))
    update(state, _RELOADING, lanes, where(by_turn, to_turn, to_peak))
    update(state, imk.EXCURSION, lanes, move.work)
    update_side(state, imk.STRENGTH, up, lanes, side.strength)
    update_side(state, HARDENING, up, lanes, side.hardening)
    update_side(state, CAP, up, lanes, cap)
    update_side(state, CAP_FORCE, up, lanes, cap_force)
    update_side(state, _PEAK, up, lanes, peak)
    update_side(state, _PEAK_FORCE, up, lanes, peak_force)
    return lanes & (side.spent | spent)


@inlined
def _load(law: Array, state: LaneArray, up: Mask, at: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Pass on to the stage that `at` lies in. Gives the force, slope and end of a loading stage."""
    turn, turn_force = sided(state, _TURN, up), sided(state, _TURN_FORCE, up)
    peak, peak_force = sided(state, _PEAK, up), sided(state, _PEAK_FORCE, up)
    cap, cap_force = sided(state, CAP, up), sided(state, CAP_FORCE, up)
    falling, residual = sided(law, imk.FIRST_SOFTENING, up), sided(law, RESIDUAL, up)
    level_from, stage = cap + (residual - cap_force) / falling, state[_STAGE]
    past_turn = ((stage == _UNLOADS) | (stage == _TO_TURN)) & (at > turn)
    update(state, _RELOADING, past_turn, (peak_force - turn_force) / (peak - turn))
    stage = where(past_turn, _TO_PEAK, stage)
    stage = where(((stage == _ELASTIC) | (stage == _TO_PEAK)) & (at > peak), _HARDENS, stage)
    stage = where((stage == _HARDENS) & (at > cap), _SOFTENS, stage)
    stage = where((stage == _SOFTENS) & (at > level_from), _LEVEL, stage)
    state[_STAGE] = stage

    to_turn, reloads, hardens = stage <= _TO_TURN, stage <= _TO_PEAK, stage == _HARDENS
    aim = where(to_turn, turn, where(reloads, peak, cap))
    aim_force = where(to_turn, turn_force, where(reloads, peak_force, cap_force))
    slope = where(reloads, state[_RELOADING], where(hardens, sided(state, HARDENING, up), falling))
    end, level = where(stage == _SOFTENS, level_from, aim), stage == _LEVEL
    force = where(level, residual, aim_force + slope * (at - aim))
    return force, where(level, 0.0, slope), where(level, FAR, end)


@inlined
def _rule(law: Array, state: LaneArray, lanes: Mask, move: Move) -> Branch:
    forward, dead = move.end > move.start, state[_STAGE] == _DEAD
    turning = lanes & (state[_STAGE] > _UNLOADS) & imk.reverses(move)
    if some(turning):
        _remember_turn(state, turning, move)
    dead = dead | imk.soften_unloading(law, state, turning, move)
    elastic = move.force + state[UNLOADING] * (move.end - move.start)
    crossing = lanes & (state[_STAGE] == _UNLOADS) & (move.force * elastic <= 0.0)
    if some(crossing):
        dead = dead | _start_excursion(law, state, crossing, forward, move)

    side = where(state[_STAGE] == _UNLOADS, move.force, state[_SIDE])
    side = where(state[_STAGE] == _ELASTIC, move.end, where(crossing, move.end - move.start, side))
    up, state[_SIDE] = side > 0.0, side
    sign = where(up, 1.0, -1.0)
    at = sign * move.end
    force, slope, end = _load(law, state, up, at)
    loads = state[_STAGE] > _UNLOADS
    force, slope = where(loads, force, sign * elastic), where(loads, slope, state[UNLOADING])

    dead = dead | (where(forward, move.end, -move.end) >= sided(law, ULTIMATE, forward))
    dead = dead | (state[_PEAK_FORCE] == 0.0) | (state[_PEAK_FORCE + 1] == 0.0)
    dead = dead | ((state[_STAGE] == _LEVEL) & (force <= 0.0))
    at_zero = at - force / slope
    low = where(state[_STAGE] == _ELASTIC, -sided(state, _PEAK, ~up), where(loads, -FAR, at_zero))
    low = where(dead, -FAR, max(low, -sided(law, ULTIMATE, ~up)))
    high = min(min(end, sided(law, ULTIMATE, up)), where(slope < 0.0, at_zero, FAR))
    high = where(dead, FAR, where(loads & (force <= 0.0), -FAR, high))
    update(state, _STAGE, dead, _DEAD)
    state[FAILED] = where(dead, 1.0, 0.0)
    return mirrored(up, where(dead, 0.0, force), where(dead, 0.0, slope), low, high, loads & ~dead)


KERNEL = branching(_rule, imk.RELOADING_MODE + 2, _SLOTS)._replace(excess=imk.secant_excess)
