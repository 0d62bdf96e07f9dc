"""The links in Newton's method. Everything is in the units of each link's law.

The rest of the building is linear, so after a solution the only unbalanced forces are at the links:
what a law gives, less what its slope promised. What is left of them when a step has converged is
applied in the next step, so that it does not add up.
"""

from typing import NamedTuple

import numpy as np

from spinewall.engines.fast.compiling import inlined
from spinewall.engines.fast.lanes import LaneArray, Lanes, Mask, fma, some, where
from spinewall.engines.fast.laws import selection
from spinewall.engines.fast.laws.kernel import DAMAGE, DEFORMATION, FAILED, FORCE
from spinewall.engines.fast.laws.selection import Kinds
from spinewall.engines.fast.sparse.factor import Factor
from spinewall.engines.fast.sparse.rows import Rows, add_row, row_times
from spinewall.model.elements import Link
from spinewall.units import Array

_TOLERANCE = 1e-8  # of the link's force plus its largest force so far
_ROUND_OFF = 1e-14  # of the force that it would have if it were elastic
_GUARDED = 3  # the iteration from which a slope is at least the secant between two iterations
_ELASTIC = 40  # the cautious iteration from which every slope is the elastic one
_LONGEST_MOVE = 0.02  # a strain, a rotation or a drift ratio, in one step

# The properties of a link. VOLUME turns its law's force into work per unit of its deformation.
STIFFNESS, COMPLIANCE, VOLUME, REACH, SHORTEST, LONGEST = range(6)
# What is gathered of it. All of this stops when it breaks.
MOST_FORCE, STRETCH, SHORTENING, TRAVEL, PLASTIC, BROKEN, LAST_DAMAGE, TALLIES = range(8)


class Links(NamedTuple):
    deformations: Rows
    properties: Array
    laws: Array
    before: LaneArray  # the state of each law at the last step
    now: LaneArray
    tangents: LaneArray
    slopes: LaneArray  # those in the factor; the slopes of the dashpots follow
    tallies: LaneArray


def properties_of(link: Link, story_height: float) -> list[float]:
    shortest, longest = (limit / link.length for limit in link.fracture)
    slides = link.length == 1.0 and link.area == 1.0 and not link.rotates
    reach = min(_LONGEST_MOVE * (story_height if slides else 1.0), -shortest / 4, longest / 4)
    stiffness = link.law.stiffness
    return [stiffness, 1 / stiffness, link.area * link.length, reach, shortest, longest]


@inlined
def iterate(
    kinds: Kinds,
    links: Links,
    factor: Factor,
    move: LaneArray,
    unbalance: LaneArray,
    lanes: tuple[Mask, Mask],
    iteration: int,
) -> tuple[Mask, Mask]:
    """Bring the laws to `move`, and add what they leave unbalanced in the lanes that are open.

    `lanes` are the open ones and the cautious ones. Returns those that are out of balance, and
    those in which a link has leapt: such an iteration may end at a false state, with every link
    broken.
    """
    open_lanes, cautious = lanes
    unbalanced = leapt = open_lanes & ~open_lanes
    for i in range(len(links.tangents)):
        before, now, link, slope = (
            links.before[i],
            links.now[i],
            links.properties[i],
            links.slopes[i],
        )
        step = row_times(links.deformations, i, move)
        deformation = before[DEFORMATION] + step
        change, last_force = deformation - now[DEFORMATION], now[FORCE]
        tangent = selection.respond(kinds, links.laws[i], before, now, deformation)
        links.tangents[i] = tangent
        excess = now[FORCE] - fma(slope, change, last_force)
        noise = _ROUND_OFF * fma(link[STIFFNESS], abs(deformation), abs(last_force))
        off = open_lanes & ~((abs(excess) <= noise) & (tangent == slope))
        if not some(off):
            continue
        add_row(links.deformations, i, where(off, -link[VOLUME] * excess, 0.0), unbalance)
        allowed = fma(_TOLERANCE, abs(now[FORCE]) + links.tallies[i, MOST_FORCE], 100.0 * noise)
        wrong = off & ~(abs(excess) <= allowed)
        unbalanced = unbalanced | wrong
        leapt = leapt | (wrong & ~(abs(step) <= link[REACH]) & (links.tallies[i, BROKEN] == 0.0))
        secant = where(wrong & ~(change == 0.0), (now[FORCE] - last_force) / change, tangent)
        chosen = _next_slope(link[STIFFNESS], tangent, secant, cautious, iteration)
        links.slopes[i] = where(off, chosen, slope)
        if some(~(links.slopes[i] == slope)):
            factor.stale[factor.first_columns[i]] = True
    return unbalanced, leapt & ~cautious


@inlined
def _next_slope(elastic: float, tangent: Lanes, secant: Lanes, cautious: Mask, turn: int) -> Lanes:
    """Newton's method can jump to and fro across a stiff link's elastic range.

    The secant stops that. A cautious lane starts from the elastic slope and takes no negative
    one, which is slower but follows the link's path.
    """
    guarded = max(tangent, min(secant, elastic))
    stiffened = max(guarded, elastic / (2 << turn)) if turn < _ELASTIC else max(guarded, elastic)
    return where(cautious, stiffened, tangent if turn < _GUARDED else guarded)


@inlined
def stiffen(links: Links, lanes: Mask) -> None:
    """Give some lanes the elastic slopes, with which to try a step again."""
    for i in range(len(links.tangents)):
        links.slopes[i] = where(lanes, links.properties[i, STIFFNESS], links.slopes[i])


@inlined
def commit(kinds: Kinds, links: Links) -> None:
    for i in range(len(links.tangents)):
        before, now, link, tally = (
            links.before[i],
            links.now[i],
            links.properties[i],
            links.tallies[i],
        )
        deformation, force, intact = now[DEFORMATION], now[FORCE], tally[BROKEN] == 0.0
        beyond = (deformation <= link[SHORTEST]) | (deformation >= link[LONGEST])
        breaks = intact & (beyond | (now[FAILED] > 0.0))
        selection.commit(kinds, links.laws[i], before, now)
        if some(breaks):
            tally[BROKEN] = where(breaks, 1.0, tally[BROKEN])
            tally[LAST_DAMAGE] = where(breaks, before[DAMAGE], tally[LAST_DAMAGE])
        counts, plastic = intact & ~breaks, fma(-link[COMPLIANCE], force, deformation)
        tally[MOST_FORCE] = where(counts, max(tally[MOST_FORCE], abs(force)), tally[MOST_FORCE])
        tally[STRETCH] = where(counts, max(tally[STRETCH], deformation), tally[STRETCH])
        tally[SHORTENING] = where(counts, max(tally[SHORTENING], -deformation), tally[SHORTENING])
        tally[TRAVEL] = where(counts, tally[TRAVEL] + abs(plastic - tally[PLASTIC]), tally[TRAVEL])
        tally[PLASTIC] = plastic


def start_tallies(tallies: Array, before: Array) -> None:
    """From the state under gravity. Both arrays are of one lane."""
    deformation = before[:, DEFORMATION]
    tallies[:, MOST_FORCE], tallies[:, TRAVEL] = np.abs(before[:, FORCE]), 0.0
    tallies[:, STRETCH], tallies[:, SHORTENING] = np.maximum([deformation, -deformation], 0.0)
