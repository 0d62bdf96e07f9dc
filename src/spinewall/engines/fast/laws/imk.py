"""What the kernels of the IMK laws share: the backbone's numbers, and cyclic deterioration."""

from typing import NamedTuple

from spinewall.engines.fast.compiling import inlined
from spinewall.engines.fast.lanes import LaneArray, Lanes, Mask, some, where
from spinewall.engines.fast.laws.branches import HISTORY, SLOPE, Move, by_slot, pair, sided, update
from spinewall.engines.fast.laws.kernel import DEFORMATION, FORCE
from spinewall.model.laws.imk import Backbone, Deterioration
from spinewall.units import Array

# The parameters. Each mode of deterioration has an energy and an exponent.
STIFFNESS = 0
FIRST_STRENGTH, FIRST_SOFTENING, RESIDUAL, ULTIMATE, RATE = range(1, 11, 2)  # pairs
UNLOADING_MODE, BASIC_MODE, CAP_MODE, RELOADING_MODE = range(11, 19, 2)

# The slots. EXCURSION is the work that had been done when the force last changed its sign.
UNLOADING, EXCURSION = HISTORY, HISTORY + 1
STRENGTH, HARDENING, CAP, CAP_FORCE = range(HISTORY + 2, HISTORY + 10, 2)  # pairs
IMK_SLOTS = HISTORY + 10

_FLAT = 1e-6  # the tangent that OpenSees gives in place of zero


def softening(backbone: Backbone) -> tuple[float, float]:
    """The slope beyond the cap on each side."""
    up, down = (-side.cap_ratio * side.strength / side.post_capping for side in backbone[1:])
    return up, down


def shared_parameters(
    backbone: Backbone, rates: tuple[float, float], *modes: Deterioration
) -> list[float]:
    stiffness, up, down = backbone
    residuals = (side.residual_ratio * side.strength for side in (up, down))
    pairs = up.strength, down.strength, *softening(backbone), *residuals, up.ultimate, down.ultimate
    energies = (each for mode in modes for each in (mode.capacity * up.strength, mode.exponent))
    return [stiffness, *pairs, *rates, *energies]


def first_history(backbone: Backbone) -> dict[int, float]:
    history = {UNLOADING: backbone.stiffness}
    for place, side in enumerate((backbone.positive, backbone.negative)):
        cap_force = side.cap_ratio * side.strength
        history[HARDENING + place] = (cap_force - side.strength) / side.plastic
        history[CAP + place] = side.strength / backbone.stiffness + side.plastic
        history[CAP_FORCE + place] = cap_force
    return history | pair(STRENGTH, (backbone.positive.strength, backbone.negative.strength))


@by_slot
def loss(law: Array, mode: int, recent: Lanes, total: Lanes) -> tuple[Lanes, Mask]:
    """β of Rahnama and Krawinkler, and whether it is above 1, which ends the law's life."""
    beta = recent / (law[mode] - total)
    if law[mode + 1] != 1.0:
        beta = beta ** law[mode + 1]
    return min(1.0, max(0.0, beta)), beta > 1.0


@inlined
def reverses(move: Move) -> Mask:
    travel = move.end - move.start
    return (move.force * travel < 0.0) | ((move.force == 0.0) & (move.start * travel <= 0.0))


@inlined
def soften_unloading(law: Array, state: LaneArray, lanes: Mask, move: Move) -> Mask:
    """At a reversal. Returns the lanes whose energy is spent."""
    if not some(lanes):
        return lanes
    dissipated = move.work - 0.5 * move.force / state[UNLOADING] * move.force
    beta, spent = loss(law, UNLOADING_MODE, dissipated - state[EXCURSION], dissipated)
    update(state, UNLOADING, lanes, state[UNLOADING] * (1.0 - beta))
    return lanes & spent


class Weakened(NamedTuple):
    """One side of the backbone at the start of an excursion."""

    strength: Lanes
    hardening: Lanes
    reference: Lanes  # where the line beyond the cap meets the axis of force
    spent: Mask


@inlined
def weakened(law: Array, state: LaneArray, positive: Mask, move: Move, falling: Lanes) -> Weakened:
    """`falling` is the slope beyond the cap so far."""
    recent, rate = max(move.work - state[EXCURSION], 0.0), sided(law, RATE, positive)
    basic, basic_spent = loss(law, BASIC_MODE, recent, move.work)
    capping, cap_spent = loss(law, CAP_MODE, recent, move.work)
    reference = sided(state, CAP_FORCE, positive) - falling * sided(state, CAP, positive)
    return Weakened(
        sided(state, STRENGTH, positive) * (1.0 - basic * rate),
        sided(state, HARDENING, positive) * (1.0 - basic * rate),
        reference * (1.0 - capping * rate),
        basic_spent | cap_spent,
    )


@inlined
def cap_of(law: Array, side: Weakened, falling: Lanes) -> tuple[Lanes, Lanes]:
    """The deformation and the force where the hardening line meets the falling line."""
    intercept = side.strength - side.hardening * (side.strength / law[STIFFNESS])
    meeting = (side.reference - intercept) / (side.hardening - falling)
    cap = where(side.hardening <= falling, 0.0, meeting)
    return cap, intercept + side.hardening * cap


@inlined
def secant_excess(law: Array, before: LaneArray, now: LaneArray) -> Lanes:
    travel = now[DEFORMATION] - before[DEFORMATION]
    secant = where(travel == 0.0, now[SLOPE], (now[FORCE] - before[FORCE]) / travel)
    return where(secant == 0.0, _FLAT, secant) - now[SLOPE]
