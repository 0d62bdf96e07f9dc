"""The links in Newton's method. Everything is in the units of each link's law.

The rest of the building is linear, so after a solution the only unbalanced forces are at the links:
what a law gives, less the line that the solution assumed for it. What is left of them when a step
has converged stays in that line, so that it does not add up from step to step.

Most links are elastic in most steps. Within the range in which its law says that it is linear, a
lane follows that line by itself. A link that does so in every lane sleeps, and its law is not run.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinewall.engines.fast.compiling import inlined, separate
from spinewall.engines.fast.lanes import LaneArray, Lanes, Mask, fma, some, spread, where
from spinewall.engines.fast.laws import kernel, selection
from spinewall.engines.fast.laws.selection import Kinds
from spinewall.engines.fast.sparse.factor import Factor, set_slope
from spinewall.engines.fast.sparse.rows import Rows, add_row, row_times
from spinewall.model.elements import Along, Link
from spinewall.model.laws.brittle import Brittle
from spinewall.units import Array

_TOLERANCE = 1e-8  # of the link's force plus its largest force so far
_ROUND_OFF = 1e-14  # of the force that it would have if it were elastic
_GUARDED = 3  # the iteration from which a slope is at least the secant between two iterations
_ELASTIC = 40  # the cautious iteration from which every slope is the elastic one
_LONGEST_MOVE = 0.02  # a strain, a rotation or a drift ratio, in one step

ASLEEP, AWAKE, _LAW_RAN = range(3)
# The properties of a link. VOLUME turns its law's force into work per unit of its deformation.
STIFFNESS, _COMPLIANCE, VOLUME, _REACH, _SHORTEST, _LONGEST, _DAMPED, PROPERTIES = range(8)
# Its state at the last step, and its peaks, which stop when it breaks.
_LOW, _HIGH, DEFORMATION, FORCE, TANGENT, MOST_FORCE, STRETCH, SHORTENING, TRAVEL, KEPT = range(10)
# While it is awake. The assumed line has the force _BASE at no move, and last touched the law at
# the move _TOUCH. REPORTED is the tangent that OpenSees would damp on.
_BASE, _TOUCH, _FORCE, _TANGENT, _EXCESS, _ON_LAW, REPORTED, BROKEN, LAST_DAMAGE, TRIAL = range(10)


class Links(NamedTuple):
    deformations: Rows
    properties: Array
    kept: LaneArray
    trial: LaneArray
    activity: NDArray[np.uint8]


class Laws(NamedTuple):
    parameters: Array
    before: LaneArray
    now: LaneArray


def properties_of(link: Link, story_height: float, damped: bool) -> list[float]:
    shortest, longest = (limit / link.length for limit in link.fracture)
    slides = isinstance(link.action, Along) and not link.rotates
    reach = _LONGEST_MOVE * (story_height if slides else 1.0)
    if not isinstance(link.law, Brittle):  # which no iteration can break
        reach = min(reach, -shortest / 4, longest / 4)
    stiffness, volume = link.law.stiffness, link.area * link.length
    return [
        stiffness,
        1 / stiffness if stiffness else 0.0,
        volume,
        reach,
        shortest,
        longest,
        damped,
    ]


@inlined
def iterate(
    kinds: Kinds, links: Links, laws: Laws, slopes: LaneArray, move: LaneArray, moved: Mask
) -> tuple[Mask, Mask]:
    """Bring the links to `move`, which has changed in the lanes `moved`.

    Returns the lanes that are out of balance, and those in which a link has leapt: such an
    iteration may end at a false state, with every link broken.
    """
    unbalanced = leapt = moved & ~moved
    for i in range(len(links.activity)):
        kept, step = links.kept[i], row_times(links.deformations, i, move)
        deformation = kept[DEFORMATION] + step
        on_law = ~((deformation > kept[_LOW]) & (deformation < kept[_HIGH]))
        if links.activity[i] == ASLEEP and not some(on_law):
            continue
        trial, link = links.trial[i], links.properties[i]
        if links.activity[i] == ASLEEP:
            links.activity[i], trial[_BASE] = AWAKE, kept[FORCE]
        if some(moved & (on_law | (trial[_ON_LAW] > 0.0))):
            before, now, law = laws.before[i], laws.now[i], laws.parameters[i]
            before[kernel.DEFORMATION], before[kernel.FORCE] = kept[DEFORMATION], kept[FORCE]
            reached = where(on_law, deformation, kept[DEFORMATION])
            trial[_TANGENT] = own = selection.respond(kinds, law, before, now, reached)
            trial[_FORCE], trial[_ON_LAW] = now[kernel.FORCE], where(on_law, 1.0, 0.0)
            links.activity[i] = _LAW_RAN
            if link[_DAMPED]:
                trial[REPORTED] = selection.opensees_tangent(kinds, law, before, now, own)
        trial[_FORCE] = force = where(on_law, trial[_FORCE], fma(kept[TANGENT], step, kept[FORCE]))
        trial[_TANGENT] = where(on_law, trial[_TANGENT], kept[TANGENT])
        if link[_DAMPED]:
            trial[REPORTED] = where(on_law, trial[REPORTED], kept[TANGENT])
        excess = force - fma(slopes[i], step, trial[_BASE])
        noise = _ROUND_OFF * fma(link[STIFFNESS], abs(deformation), abs(force))
        trial[_EXCESS] = where(abs(excess) <= noise, 0.0, excess)
        wrong = ~(abs(excess) <= fma(_TOLERANCE, abs(force) + kept[MOST_FORCE], 100.0 * noise))
        if some(wrong):
            unbalanced = unbalanced | wrong
            leapt = leapt | (wrong & ~(abs(step) <= link[_REACH]) & (trial[BROKEN] == 0.0))
    return unbalanced, leapt


@separate
def correct(
    links: Links,
    factor: Factor,
    move: LaneArray,
    loads: LaneArray,
    lanes: tuple[Mask, Mask],
    turn: int,
) -> None:
    """Assume new lines in the open lanes, and add the loads that this leaves unbalanced.

    `lanes` are the open ones and the cautious ones. Newton's method can jump to and fro across a
    stiff link's elastic range. So a link that has crossed it starts again from the last step with
    its elastic slope, and in later iterations its slope is at least the secant. A cautious lane
    takes stiff slopes at first and never a negative one, which is slow but follows the law's path.
    """
    open_lanes, cautious = lanes
    for i in range(len(links.activity)):
        if links.activity[i] == ASLEEP:
            continue
        trial, slope, elastic = links.trial[i], factor.slopes[i], links.properties[i, STIFFNESS]
        excess, tangent = trial[_EXCESS], trial[_TANGENT]
        off = open_lanes & ~((excess == 0.0) & (tangent == slope))
        if not some(off):
            continue
        step = row_times(links.deformations, i, move)
        secant = where(step == trial[_TOUCH], tangent, slope + excess / (step - trial[_TOUCH]))
        guarded = max(tangent, min(secant, elastic))
        least = elastic / (2 << turn) if turn < _ELASTIC else elastic
        chosen = where(cautious, max(guarded, least), tangent if turn < _GUARDED else guarded)
        crossed = (secant > 2.0 * max(abs(tangent), abs(slope))) & ~cautious
        crossed = crossed & (spread(turn) < _GUARDED)
        chosen = where(crossed, elastic, chosen)
        base = where(crossed, links.kept[i, FORCE], fma(-chosen, step, trial[_FORCE]))
        change = where(crossed, fma(chosen - slope, step, base - trial[_BASE]), excess)
        add_row(
            links.deformations, i, where(off, -links.properties[i, VOLUME] * change, 0.0), loads
        )
        trial[_BASE] = where(off, base, trial[_BASE])
        trial[_TOUCH] = where(off, where(crossed, 0.0, step), trial[_TOUCH])
        set_slope(factor, i, where(off, chosen, slope))


@inlined
def commit(
    kinds: Kinds, links: Links, laws: Laws, factor: Factor, move: LaneArray, failed: Mask
) -> None:
    """Lanes that `failed` have not moved. They get the elastic slopes, to try the step again."""
    retry = some(failed)
    for i in range(len(links.activity)):
        kept, link, step = (
            links.kept[i],
            links.properties[i],
            row_times(links.deformations, i, move),
        )
        if links.activity[i] == ASLEEP:
            force = fma(kept[TANGENT], step, kept[FORCE])
            _keep(kept, link[_COMPLIANCE], step, force, ~failed)
            if retry:
                links.activity[i], links.trial[i, _BASE] = AWAKE, force
                set_slope(factor, i, where(failed, link[STIFFNESS], factor.slopes[i]))
            continue
        trial = links.trial[i]
        if links.activity[i] == _LAW_RAN:
            _commit_law(kinds, links, laws, i, kept[DEFORMATION] + step)
        force, excess = (
            where(failed, kept[FORCE], trial[_FORCE]),
            where(failed, 0.0, trial[_EXCESS]),
        )
        _keep(kept, link[_COMPLIANCE], step, force, ~failed & (trial[BROKEN] == 0.0))
        kept[TANGENT], trial[_BASE] = trial[_TANGENT], force - excess
        trial[_TOUCH] = trial[_ON_LAW] = spread(0.0)
        set_slope(factor, i, where(failed, link[STIFFNESS], kept[TANGENT]))
        links.activity[i] = AWAKE if retry or some(~(excess == 0.0)) else ASLEEP


@inlined
def _commit_law(kinds: Kinds, links: Links, laws: Laws, i: int, deformation: Lanes) -> None:
    kept, trial, link = links.kept[i], links.trial[i], links.properties[i]
    before, now, law, on_law = laws.before[i], laws.now[i], laws.parameters[i], trial[_ON_LAW] > 0.0
    beyond = (deformation <= link[_SHORTEST]) | (deformation >= link[_LONGEST])
    breaks = on_law & (trial[BROKEN] == 0.0) & (beyond | (now[kernel.FAILED] > 0.0))
    selection.commit(kinds, law, before, now)
    if some(breaks):
        trial[BROKEN] = where(breaks, 1.0, trial[BROKEN])
        trial[LAST_DAMAGE] = where(breaks, before[kernel.DAMAGE], trial[LAST_DAMAGE])
    low, high = selection.linear(kinds, law, now)
    low = where(trial[BROKEN] > 0.0, kernel.FAR, max(low, link[_SHORTEST]))
    kept[_LOW] = where(on_law, low, kept[_LOW])
    kept[_HIGH] = where(on_law, min(high, link[_LONGEST]), kept[_HIGH])


@inlined
def _keep(kept: LaneArray, compliance: float, step: Lanes, force: Lanes, counts: Mask) -> None:
    deformation, plastic = kept[DEFORMATION] + step, fma(-compliance, force - kept[FORCE], step)
    kept[DEFORMATION], kept[FORCE] = deformation, force
    kept[TRAVEL] = where(counts, kept[TRAVEL] + abs(plastic), kept[TRAVEL])
    # Peaks seldom rise, and a value that is not written need not go back to memory.
    beyond = (deformation > kept[STRETCH]) | (-deformation > kept[SHORTENING])
    if some(beyond | (abs(force) > kept[MOST_FORCE])):
        kept[MOST_FORCE] = where(counts, max(kept[MOST_FORCE], abs(force)), kept[MOST_FORCE])
        kept[STRETCH] = where(counts, max(kept[STRETCH], deformation), kept[STRETCH])
        kept[SHORTENING] = where(counts, max(kept[SHORTENING], -deformation), kept[SHORTENING])


@inlined
def wake_all(links: Links, factor: Factor) -> None:
    """After lanes were filled from outside, since they may bring unbalanced forces."""
    for i in range(len(links.activity)):
        links.activity[i] = AWAKE
    for i in range(len(factor.changed)):
        factor.changed[i] = True


@inlined
def leave(links: Links) -> None:
    """Make each lane's state complete, so that it can be copied."""
    for i in range(len(links.activity)):
        if links.activity[i] == ASLEEP:
            links.trial[i, _BASE] = links.kept[i, FORCE]


def start_peaks(kept: Array) -> None:
    """From the state of one lane under gravity."""
    deformation = kept[:, DEFORMATION]
    kept[:, MOST_FORCE], kept[:, TRAVEL] = np.abs(kept[:, FORCE]), 0.0
    kept[:, STRETCH], kept[:, SHORTENING] = np.maximum([deformation, -deformation], 0.0)
