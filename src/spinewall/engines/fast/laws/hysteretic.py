"""The kernel of the Hysteretic law.

Inside its largest deformations so far, it unloads to zero force and then heads for the peak ahead
by way of a pinching point, but never more steeply than it would unload.
"""

import math

from spinewall.engines.fast.compiling import inlined
from spinewall.engines.fast.lanes import LaneArray, Lanes, Mask, spread, where
from spinewall.engines.fast.laws.branches import (
    HISTORY,
    Branch,
    Move,
    at_rest,
    branching,
    mirrored,
    sided,
    update_side,
)
from spinewall.engines.fast.laws.envelope import (
    LINE,
    Line,
    area_under,
    envelope,
    in_pairs,
    lines_through,
    mirrored_points,
)
from spinewall.engines.fast.laws.kernel import FAR
from spinewall.engines.fast.laws.power import power
from spinewall.model.laws.envelope import Point
from spinewall.model.laws.hysteretic import Hysteretic
from spinewall.units import Array

# The parameters. The envelope has four lines, and the ends of the first two are _YIELD and _SECOND.
_YIELD, _SECOND = 0, LINE
_STEEPEST, _SECOND_ZERO, _THIRD_ZERO = range(4 * LINE, 4 * LINE + 6, 2)  # pairs
_PINCH_X, _PINCH_Y, _BY_DUCTILITY, _BY_WORK, _BETA, _LINEAR = range(4 * LINE + 6, 4 * LINE + 12)

# The slots. _RELEASE is where the force vanishes on the way towards a side.
_HEADING, _ON_ENVELOPE = HISTORY, HISTORY + 1
_PEAK, _RELEASE = HISTORY + 2, HISTORY + 4  # pairs
_SLOTS = HISTORY + 6

_ROUND_OFF = 1e-13


def _lines(points: list[Point]) -> list[Line]:
    if len(points) == 2:
        middle = Point(*(0.5 * (a + b) for a, b in zip(*points, strict=True)))
        points = [points[0], middle, points[1]]
    lines = lines_through([Point(0.0, 0.0), *points])
    level = Line(math.inf, points[-1].deformation, points[-1].force, 0.0)
    return [*lines, lines[-1] if lines[-1].slope > 0 else level]


def _zero_of(falling: Line, lines: list[Line]) -> float:
    """Where a falling line reaches zero force, if the envelope has none there either."""
    if falling.slope >= 0:
        return math.inf
    zero = falling.start - falling.force / falling.slope
    there = next((line for line in lines if zero <= line.end), lines[-1])
    return math.inf if there.force_at(zero) > 0 else zero


def parameters(law: Hysteretic) -> list[float]:
    sides, slopes = [], []
    for lines in map(_lines, mirrored_points(law)):
        slopes += [lines[0].slope, max(line.slope for line in lines)]
        zeros = _zero_of(lines[1], lines), _zero_of(lines[2], lines)
        sides.append([*(number for line in lines for number in line), slopes[-1], *zeros])
    capacity = sum(area_under([Point(0.0, 0.0), *points]) for points in mirrored_points(law))
    # Otherwise it leaves the elastic line before it has yielded.
    x, y = law.pinch_x, law.pinch_y
    linear = max(slopes) - min(slopes) <= 1e-14 * law.stiffness and x * (1 - y) <= y
    linear = linear and 0 <= x <= 1 and 0 <= y <= 1
    own = x, y, law.ductility_damage, law.energy_damage / capacity, law.beta, float(linear)
    return [*in_pairs(*sides), *own, *at_rest(_SLOTS, law.stiffness, {})]


@inlined
def _unloading(law: Array, up: Mask, peak: Lanes) -> Lanes:
    stiffness = sided(law, _STEEPEST, up)
    if law[_BETA] == 0.0:
        return stiffness
    return stiffness * power(max(peak / sided(law, _YIELD, up), 1.0), -law[_BETA])


@inlined
def _reload(
    law: Array, up: Mask, at: Lanes, slack: Lanes, peak: Lanes, stiffness: Lanes
) -> tuple[Lanes, Lanes, Lanes, Mask]:
    """The force, slope and end of a line on the way to the peak, and whether it is still slack."""
    peak_force = envelope(law, 4, up, peak)[0]
    pinch_force = law[_PINCH_Y] * peak_force
    pinch = slack + (peak - (peak_force - pinch_force) / stiffness - slack) * law[_PINCH_X]
    early = at < pinch
    start, force = where(early, slack, pinch), where(early, 0.0, pinch_force)
    end = where(early, pinch, peak)
    slope = (where(early, pinch_force, peak_force) - force) / (end - start)
    return force + slope * (at - start), slope, end, early & (at <= slack)


@inlined
def _rule(law: Array, state: LaneArray, lanes: Mask, move: Move) -> Branch:
    update_side(state, _PEAK, state[_HEADING] > 0.0, state[_ON_ENVELOPE] > 0.0, abs(move.start))
    beyond, beyond_negative = move.end >= state[_PEAK], -move.end >= state[_PEAK + 1]
    up, outside = beyond | (~beyond_negative & (move.end > move.start)), beyond | beyond_negative
    sign = where(up, 1.0, -1.0)
    at, start, start_force = sign * move.end, sign * move.start, sign * move.force
    old_peak, behind = sided(state, _PEAK, up), sided(state, _PEAK, ~up)
    stiffness, stiffness_behind = _unloading(law, up, old_peak), _unloading(law, ~up, behind)
    at_yield, yield_behind = sided(law, _YIELD, up), sided(law, _YIELD, ~up)

    # A reversal under a force of the other sign sets the release, and damage moves the peak away.
    turning = ~outside & (state[_HEADING] == -sign) & (start_force <= 0.0)
    recovered = -start_force / stiffness_behind
    update_side(state, _RELEASE, up, turning, start + recovered)
    damage = law[_BY_WORK] * (move.work + 0.5 * recovered * start_force)
    damage += law[_BY_DUCTILITY] * (behind - yield_behind) / yield_behind
    peak = old_peak * (1.0 + where(turning & (behind > yield_behind), damage, 0.0))
    peak, release = max(min(peak, 1e16), at_yield), sided(state, _RELEASE, up)
    update_side(state, _PEAK, up, lanes, where(outside, at, peak))
    state[_HEADING], state[_ON_ENVELOPE] = sign, where(outside, 1.0, 0.0)

    on_third = behind > sided(law, _SECOND, ~up)
    zero_behind = where(on_third, sided(law, _THIRD_ZERO, ~up), sided(law, _SECOND_ZERO, ~up))
    slack = max(where(behind > yield_behind, -zero_behind, -FAR), release)
    force, slope, end, loose = _reload(law, up, at, slack, peak, stiffness)
    elastic = start_force + stiffness * (at - start)
    under = elastic < force
    meeting = where(stiffness > slope, at + (force - elastic) / (stiffness - slope), FAR)
    end = min(end, where(loose, slack, where(under, meeting, where(stiffness < slope, at, FAR))))
    force = where(loose, 0.0, where(under, elastic, force))
    slope = where(loose, 0.0, where(under, stiffness, slope))

    unloads, unloaded = at < release, start_force + stiffness_behind * (at - start)
    force = where(unloads, min(unloaded, 0.0), force)
    slope = where(unloads, where(unloaded < 0.0, stiffness_behind, 0.0), slope)
    to_zero = where(unloaded < 0.0, at - unloaded / stiffness_behind, FAR)
    end = min(where(unloads, min(release, to_zero), end), peak)
    if law[_BETA] != 0.0:  # a new peak changes the stiffness from the next step on
        end = where(peak == old_peak, end, at)

    outer_force, outer_slope, outer_end = envelope(law, 4, up, at)
    force, slope = where(outside, outer_force, force), where(outside, outer_slope, slope)
    # Until it yields, a law that is linear there can turn back with no change of history.
    offset = abs(release) + abs(sided(state, _RELEASE, ~up)) + abs(at - force / stiffness)
    intact = (peak == at_yield) & (behind == yield_behind) & (offset < _ROUND_OFF * at_yield)
    intact = intact & ~outside & (spread(law[_LINEAR]) > 0.0)
    end = where(intact, at_yield, where(outside, outer_end, end))
    return mirrored(up, force, where(intact, stiffness, slope), -behind, end, ~intact)


KERNEL = branching(_rule, _LINEAR + 1, _SLOTS)
