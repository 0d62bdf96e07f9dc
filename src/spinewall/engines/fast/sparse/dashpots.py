"""Rayleigh damping on a link's tangent: a dashpot beside the link, whose coefficient changes."""

from typing import NamedTuple

from spinewall.engines.fast.compiling import inlined, separate
from spinewall.engines.fast.lanes import LaneArray, Lanes, Mask, where
from spinewall.engines.fast.sparse import links
from spinewall.engines.fast.sparse.factor import Factor, set_slope
from spinewall.engines.fast.sparse.links import VOLUME, Links
from spinewall.engines.fast.sparse.rows import Places, add_row, row_times
from spinewall.units import Array

_TOLERANCE = 1e-8  # of the link's largest force so far, plus the dashpot's
_ROUND_OFF = 1e-9  # of the link's stiffness: a secant along a straight branch is no change

# The link's tangent, its speed and the dashpot's force at the last step. Then the coefficient that
# the solution assumed, and the one and the force that the link's current tangent asks for.
TANGENT, _SPEED, _FORCE, _ASSUMED, _WANTED, _EXCESS, SLOTS = range(7)


class Dashpots(NamedTuple):
    """Their slopes in the factor follow those of the links."""

    links: Places
    factors: Array  # on the tangent at the last step, and on the current one
    state: LaneArray


@separate
def begin(dashpots: Dashpots, of: Links, factor: Factor, rate: Lanes, loads: LaneArray) -> None:
    """Until the link moves, Newmark's rule gives it the opposite of its last speed."""
    for n in range(len(dashpots.links)):
        i, state = dashpots.links[n], dashpots.state[n]
        state[_ASSUMED] = (dashpots.factors[n, 0] + dashpots.factors[n, 1]) * state[TANGENT]
        set_slope(factor, len(of.activity) + n, rate * state[_ASSUMED])
        change = state[_FORCE] + state[_ASSUMED] * state[_SPEED]
        add_row(of.deformations, i, of.properties[i, VOLUME] * change, loads)


@inlined
def _tangent(of: Links, i: int, last: Lanes) -> Lanes:
    """The one that is damped, if the step ended here."""
    tangent = of.kept[i, links.TANGENT]
    if of.activity[i] != links.ASLEEP:
        tangent = of.trial[i, links.REPORTED]
    return where(
        abs(tangent - last) < _ROUND_OFF * of.properties[i, links.STIFFNESS], last, tangent
    )


@separate
def iterate(dashpots: Dashpots, of: Links, move: LaneArray, rate: Lanes) -> Mask:
    """Returns the lanes that are out of balance."""
    unbalanced = rate < 0.0
    for n in range(len(dashpots.links)):
        if dashpots.factors[n, 1]:
            i, state, factors = dashpots.links[n], dashpots.state[n], dashpots.factors[n]
            speed = rate * row_times(of.deformations, i, move) - state[_SPEED]
            current = _tangent(of, i, state[TANGENT])
            state[_WANTED] = factors[0] * state[TANGENT] + factors[1] * current
            state[_EXCESS] = (state[_WANTED] - state[_ASSUMED]) * speed
            allowed = _TOLERANCE * (of.kept[i, links.MOST_FORCE] + abs(state[_WANTED] * speed))
            unbalanced = unbalanced | (abs(state[_EXCESS]) > allowed)
    return unbalanced


@separate
def correct(
    dashpots: Dashpots, of: Links, factor: Factor, rate: Lanes, loads: LaneArray, lanes: Mask
) -> None:
    for n in range(len(dashpots.links)):
        if dashpots.factors[n, 1]:
            i, state = dashpots.links[n], dashpots.state[n]
            state[_ASSUMED] = where(lanes, state[_WANTED], state[_ASSUMED])
            set_slope(factor, len(of.activity) + n, rate * state[_ASSUMED])
            excess = where(lanes, state[_EXCESS], 0.0)
            add_row(of.deformations, i, -of.properties[i, VOLUME] * excess, loads)


@separate
def commit(dashpots: Dashpots, of: Links, move: LaneArray, rate: Lanes, done: Mask) -> None:
    """Ahead of the links' own."""
    for n in range(len(dashpots.links)):
        i, state = dashpots.links[n], dashpots.state[n]
        speed = rate * row_times(of.deformations, i, move) - state[_SPEED]
        state[TANGENT] = where(done, _tangent(of, i, state[TANGENT]), state[TANGENT])
        state[_SPEED] = where(done, speed, state[_SPEED])
        state[_FORCE] = where(done, state[_ASSUMED] * speed, state[_FORCE])
