"""Rayleigh damping on a link's tangent: a dashpot beside the link, whose coefficient changes."""

from typing import NamedTuple

from spinewall.engines.fast.compiling import inlined
from spinewall.engines.fast.lanes import LaneArray, Lanes, Mask, some, where
from spinewall.engines.fast.laws import selection
from spinewall.engines.fast.laws.kernel import DEFORMATION
from spinewall.engines.fast.laws.selection import Kinds
from spinewall.engines.fast.sparse.factor import Factor
from spinewall.engines.fast.sparse.links import MOST_FORCE, STIFFNESS, VOLUME, Links
from spinewall.engines.fast.sparse.rows import Places, add_row
from spinewall.units import Array

_TOLERANCE = 1e-8  # of the link's largest force so far, plus the dashpot's
_ROUND_OFF = 1e-9  # of the link's stiffness: a secant along a straight branch is no change

# The link's tangent, its speed and the dashpot's force at the last step; the coefficient in use.
TANGENT, _SPEED, _FORCE, _COEFFICIENT, SLOTS = range(5)


class Dashpots(NamedTuple):
    links: Places
    factors: Array  # on the tangent at the last step, and on the current one
    state: LaneArray


@inlined
def begin(dashpots: Dashpots, links: Links, factor: Factor, rate: Lanes, loads: LaneArray) -> None:
    """Until the link moves, Newmark's rule gives it the opposite of its last speed."""
    for n, i in enumerate(dashpots.links):
        state = dashpots.state[n]
        coefficient = (dashpots.factors[n, 0] + dashpots.factors[n, 1]) * state[TANGENT]
        _use(dashpots, links, factor, n, coefficient, rate)
        change = state[_FORCE] + coefficient * state[_SPEED]
        add_row(links.deformations, i, links.properties[i, VOLUME] * change, loads)


@inlined
def _use(
    dashpots: Dashpots, links: Links, factor: Factor, n: int, coefficient: Lanes, rate: Lanes
) -> None:
    dashpots.state[n, _COEFFICIENT], place = coefficient, len(links.tangents) + n
    if some(~(links.slopes[place] == rate * coefficient)):
        links.slopes[place] = rate * coefficient
        factor.stale[factor.first_columns[place]] = True


@inlined
def _trial(
    kinds: Kinds, links: Links, i: int, state: LaneArray, rate: Lanes
) -> tuple[Lanes, Lanes]:
    """The tangent that is damped, and the speed, if the step ended here."""
    before, now, own = links.before[i], links.now[i], links.tangents[i]
    tangent = selection.opensees_tangent(kinds, links.laws[i], before, now, own)
    tangent = where(abs(tangent - own) < _ROUND_OFF * links.properties[i, STIFFNESS], own, tangent)
    return tangent, rate * (now[DEFORMATION] - before[DEFORMATION]) - state[_SPEED]


@inlined
def iterate(
    kinds: Kinds,
    dashpots: Dashpots,
    links: Links,
    factor: Factor,
    rate: Lanes,
    unbalance: LaneArray,
    open_lanes: Mask,
) -> Mask:
    """Returns the lanes that are out of balance."""
    unbalanced = open_lanes & ~open_lanes
    for n, i in enumerate(dashpots.links):
        if dashpots.factors[n, 1] == 0.0:
            continue
        state = dashpots.state[n]
        tangent, speed = _trial(kinds, links, i, state, rate)
        wanted = dashpots.factors[n, 0] * state[TANGENT] + dashpots.factors[n, 1] * tangent
        coefficient = where(open_lanes, wanted, state[_COEFFICIENT])
        excess = where(open_lanes, (coefficient - state[_COEFFICIENT]) * speed, 0.0)
        _use(dashpots, links, factor, n, coefficient, rate)
        add_row(links.deformations, i, -links.properties[i, VOLUME] * excess, unbalance)
        allowed = _TOLERANCE * (links.tallies[i, MOST_FORCE] + abs(coefficient * speed))
        unbalanced = unbalanced | (abs(excess) > allowed)
    return unbalanced


@inlined
def commit(kinds: Kinds, dashpots: Dashpots, links: Links, rate: Lanes, done: Mask) -> None:
    """Ahead of the links' own."""
    for n, i in enumerate(dashpots.links):
        state = dashpots.state[n]
        tangent, speed = _trial(kinds, links, i, state, rate)
        state[TANGENT] = where(done, tangent, state[TANGENT])
        state[_SPEED] = where(done, speed, state[_SPEED])
        state[_FORCE] = where(done, state[_COEFFICIENT] * speed, state[_FORCE])
