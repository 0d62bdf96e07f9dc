"""The kernel of the IMK law with bilinear loops.

The force moves along the unloading stiffness until it meets the backbone ahead. That stiffness
deteriorates at each reversal from the backbone, and the backbone when the force changes its sign.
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
from spinewall.model.laws.imk_bilinear import ImkBilinear
from spinewall.units import Array

_ON_BACKBONE, _YIELDED, _WORN = range(imk.IMK_SLOTS, imk.IMK_SLOTS + 3)  # worn: reached a residual
_SOFTENING, _LOST = imk.IMK_SLOTS + 3, imk.IMK_SLOTS + 5  # pairs; a lost side has no strength
_SLOTS = imk.IMK_SLOTS + 7


def parameters(law: ImkBilinear) -> list[float]:
    modes = law.unloading, law.basic, law.post_capping
    history = imk.first_history(law.backbone) | pair(_SOFTENING, imk.softening(law.backbone))
    shared = imk.shared_parameters(law.backbone, law.rates, *modes)
    return [*shared, *at_rest(_SLOTS, law.stiffness, history)]


@inlined
def _start_excursion(law: Array, state: LaneArray, lanes: Mask, up: Mask, move: Move) -> Mask:
    """Weaken the side ahead. Returns the lanes whose energy is spent."""
    side = imk.weakened(law, state, up, move, sided(state, _SOFTENING, up))
    residual, sign = sided(law, RESIDUAL, up), where(up, 1.0, -1.0)
    # The falling line flattens as the strength nears the residual.
    left = (side.strength - residual) / (sided(law, imk.FIRST_STRENGTH, up) - residual)
    falling = where(side.strength < residual, 0.0, sided(law, imk.FIRST_SOFTENING, up) * left)
    cap, cap_force = imk.cap_of(law, side, falling)
    # The hardening line turns about the cap, so that reloading meets it at the residual or above.
    reached = sign * move.start + (residual - sign * move.force) / state[UNLOADING]
    steepest = (cap_force - residual) / (cap - reached)
    hardening = where(steepest > 0.0, min(steepest, side.hardening), side.hardening)
    flat = cap_force < residual
    update_side(state, imk.STRENGTH, up, lanes, where(flat, residual, side.strength))
    update_side(state, HARDENING, up, lanes, where(flat, 0.0, hardening))
    update_side(state, _SOFTENING, up, lanes, where(flat, 0.0, falling))
    update_side(state, CAP, up, lanes, where(flat, 0.0, cap))
    update_side(state, CAP_FORCE, up, lanes, where(flat, residual, cap_force))
    update(state, imk.EXCURSION, lanes, move.work)
    return lanes & side.spent


@inlined
def _outlook(law: Array, state: LaneArray, up: Mask, at: Lanes, force: Lanes) -> tuple[Lanes, Mask]:
    """How far an elastic move towards one side changes nothing, and whether it is worn there."""
    cap, cap_force = sided(state, CAP, up), sided(state, CAP_FORCE, up)
    rising, falling = sided(state, HARDENING, up), sided(state, _SOFTENING, up)
    residual, stiffness = sided(law, RESIDUAL, up), state[UNLOADING]
    below_cap = cap_force - (force + stiffness * (cap - at))  # the elastic line, at the cap
    meeting = cap + below_cap / (stiffness - where(below_cap < 0.0, rising, falling))
    clear = max(meeting, at + (residual - force) / stiffness)
    clear = where((stiffness > rising) & (rising >= falling), clear, -FAR)
    clear = where(
        (state[_YIELDED] > 0.0) & (force <= 0.0), min(clear, at - force / stiffness), clear
    )
    worn_from = where(falling == 0.0, FAR, cap + (residual - cap_force) / falling)
    clear = min(clear, min(where(state[_WORN] > 0.0, FAR, worn_from), sided(law, ULTIMATE, up)))
    return clear, (at >= worn_from) | ((falling == 0.0) & (force == residual))


@inlined
def _rule(law: Array, state: LaneArray, lanes: Mask, move: Move) -> Branch:
    up = move.end > move.start
    sign, dead = where(up, 1.0, -1.0), (state[_LOST] > 0.0) & (state[_LOST + 1] > 0.0)
    turning = lanes & (state[_ON_BACKBONE] > 0.0) & imk.reverses(move)
    spent = imk.soften_unloading(law, state, turning, move)
    update(state, UNLOADING, turning & (state[_WORN] > 0.0), 0.5 * law[imk.STIFFNESS])
    on_backbone, stiffness = (state[_ON_BACKBONE] > 0.0) & ~turning, state[UNLOADING]
    elastic = move.force + stiffness * (move.end - move.start)
    crossing = lanes & ~on_backbone & (move.force * elastic <= 0.0) & (state[_YIELDED] > 0.0)
    if some(crossing):
        spent = spent | _start_excursion(law, state, crossing, up, move)

    at, cap, residual = sign * move.end, sided(state, CAP, up), sided(law, RESIDUAL, up)
    lost, lost_behind = sided(state, _LOST, up) > 0.0, sided(state, _LOST, ~up) > 0.0
    slope = where(at < cap, sided(state, HARDENING, up), sided(state, _SOFTENING, up))
    line = sided(state, CAP_FORCE, up) + slope * (at - cap)
    to_residual = at + (residual - line) / slope
    end = min(where(at < cap, cap, FAR), where(to_residual >= at, to_residual, FAR))
    level = (line < residual) | lost_behind
    bound = where(lost, 0.0, where(level, residual, line))
    held = sign * elastic > bound
    force, on_backbone = where(held, bound, sign * elastic), on_backbone | held
    slope = where(held, where(level | lost, 0.0, slope), stiffness)

    state[_YIELDED] = where(on_backbone, 1.0, state[_YIELDED])
    ahead, worn = _outlook(law, state, up, at, force)
    behind, worn_behind = _outlook(law, state, ~up, -at, -force)
    losing = (at >= sided(law, ULTIMATE, up)) | (on_backbone & (force <= 0.0))
    dead = dead | spent | (losing & lost_behind)
    update_side(state, _LOST, up, losing | dead, 1.0)
    update_side(state, _LOST, ~up, dead, 1.0)
    newly_worn = (worn | worn_behind | losing) & (state[_WORN] == 0.0)
    update(state, _WORN, newly_worn, 1.0)
    state[_YIELDED] = max(state[_YIELDED], state[_WORN])
    state[_ON_BACKBONE] = where(on_backbone, 1.0, 0.0)
    state[FAILED] = max(state[_LOST], state[_LOST + 1])

    follows = held & (stiffness >= slope)
    high = where(on_backbone, where(follows, min(end, sided(law, ULTIMATE, up)), -FAR), ahead)
    high = where(lost | lost_behind | losing | newly_worn, -FAR, high)  # rare: the rule runs again
    low, forceless = where(on_backbone | dead, -FAR, -behind), losing | dead
    force, slope = where(forceless, 0.0, force), where(forceless, 0.0, slope)
    return mirrored(up, force, slope, low, where(dead, FAR, high), on_backbone & ~dead)


KERNEL = branching(_rule, imk.RELOADING_MODE, _SLOTS)._replace(excess=imk.secant_excess)
