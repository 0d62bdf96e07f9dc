"""Newton's method on the links alone.

The rest of the building is linear, so these are the iterates that OpenSees finds on the whole.
That matters at fracture, where a step can have two solutions.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spinewall.engines.fast.choice import laws_to_compile
from spinewall.engines.fast.compiling import inlined
from spinewall.engines.fast.lanes import LaneArray, Mask, fma, some, spread, where, zeros
from spinewall.engines.fast.laws import selection
from spinewall.engines.fast.laws.kernel import DEFORMATION, FAILED, FAR, FORCE
from spinewall.engines.fast.laws.selection import Kinds
from spinewall.model.elements import Link
from spinewall.units import Array

_TOLERANCE = 1e-11  # of the yield force plus the force that the link would have if elastic
# Newton's method can jump to and fro across a stiff link's elastic range. It then starts again
# from the elastic slope, and at last keeps to that slope, which is slow but cannot overshoot.
_RESTART, _CAUTIOUS, _MOST_ITERATIONS = 8, 24, 20_000

# A link's properties. The state of its law is in strain and stress, or in the law's other units.
STIFFNESS, INITIAL, STRENGTH, SHORTEST, LONGEST = range(5)
LENGTH, PER_LENGTH, AREA, _PER_AREA, _AREA_PER_LENGTH = range(5, 10)
# The elongations between which a link keeps its initial stiffness, and so its pseudo-force. Then
# its elongation, pseudo-force and tangent in this step, if all links do.
_LOW, _HIGH, _ELONGATION, _PSEUDO_FORCE, _TANGENT = range(5)


class Links(NamedTuple):
    properties: Array
    laws: Array
    before: LaneArray  # each link's state at the last step
    now: LaneArray
    free: LaneArray  # the elongations if there were no pseudo-forces
    pseudo_forces: LaneArray
    tangents: LaneArray
    inverted: LaneArray  # the tangents for which `inverse` holds
    inverse: LaneArray
    misfits: LaneArray
    elastic: LaneArray  # see `_LOW`


def at_rest(links: Sequence[Link]) -> tuple[Kinds, Links]:
    count = len(links)
    kinds, laws = selection.tabulated(*laws_to_compile(links))
    properties = np.zeros((count, _AREA_PER_LENGTH + 1))
    for row, link in zip(properties, links, strict=True):
        row[:LENGTH] = link.stiffness, link.initial_stiffness, link.yield_force, *link.fracture
        length, area = link.length, link.area
        row[LENGTH:] = length, 1 / length, area, 1 / area, area / length
    return kinds, Links(
        properties,
        laws,
        before=zeros(count, kinds.slots),
        now=zeros(count, kinds.slots),
        free=zeros(count),
        pseudo_forces=zeros(count),
        tangents=zeros(count),
        inverted=zeros(count),
        inverse=zeros(count, count),
        misfits=zeros(count),
        elastic=zeros(count, _TANGENT + 1),
    )


@inlined
def reset(links: Links, lanes: Mask) -> None:
    """Put some lanes back to rest."""
    for i in range(len(links.free)):
        for row in range(links.now.shape[1]):
            links.before[i, row] = where(lanes, 0.0, links.before[i, row])
            links.now[i, row] = where(lanes, 0.0, links.now[i, row])
        links.pseudo_forces[i] = where(lanes, 0.0, links.pseudo_forces[i])
        links.tangents[i] = where(lanes, links.properties[i, INITIAL], links.tangents[i])
        links.inverted[i] = spread(-1.0)
        links.elastic[i, _LOW] = where(lanes, FAR, links.elastic[i, _LOW])


@inlined
def settle(kinds: Kinds, links: Links, flexibility: Array, open_lanes: Mask) -> tuple[Mask, Mask]:
    """Solve e = free - flexibility · (f(e) - k₀e). Returns the lanes that were slow, and failed."""
    count, elastic = len(links.free), open_lanes & open_lanes
    for i in range(count):
        elongation = links.free[i]
        kept = links.elastic[i]
        for j in range(count):
            elongation = fma(-flexibility[i, j], links.pseudo_forces[j], elongation)
        kept[_ELONGATION] = elongation
        elastic = elastic & (elongation > kept[_LOW]) & (elongation < kept[_HIGH])
    slow = failed = open_lanes & ~open_lanes
    yielding = open_lanes & ~elastic
    if some(yielding):
        for i in range(count):
            kept = links.elastic[i]
            kept[_PSEUDO_FORCE], kept[_TANGENT] = links.pseudo_forces[i], links.tangents[i]
        slow, failed = _solve(kinds, links, flexibility, yielding)
        for i in range(count):
            _after_solving(kinds, links, i, yielding)
    for i in range(count):
        link, before, now = links.properties[i], links.before[i], links.now[i]
        elongation = links.elastic[i, _ELONGATION]
        stress = fma(link[INITIAL], elongation, links.pseudo_forces[i]) * link[_PER_AREA]
        strain = where(elastic, elongation * link[PER_LENGTH], now[DEFORMATION])
        before[DEFORMATION] = now[DEFORMATION] = strain
        before[FORCE] = now[FORCE] = where(elastic, stress, now[FORCE])
    return slow, failed


@inlined
def _after_solving(kinds: Kinds, links: Links, i: int, solved: Mask) -> None:
    """Find the elastic range in the lanes that were solved, and leave the others as they were."""
    link, kept = links.properties[i], links.elastic[i]
    low, high = selection.linear(kinds, links.laws[i], links.now[i])
    initial = abs(links.tangents[i] - link[INITIAL]) <= 1e-14 * link[STIFFNESS]
    kept[_LOW] = where(solved, where(initial, low * link[LENGTH], FAR), kept[_LOW])
    kept[_HIGH] = where(solved, high * link[LENGTH], kept[_HIGH])
    links.pseudo_forces[i] = where(solved, links.pseudo_forces[i], kept[_PSEUDO_FORCE])
    links.tangents[i] = where(solved, links.tangents[i], kept[_TANGENT])


@inlined
def _solve(kinds: Kinds, links: Links, flexibility: Array, open_lanes: Mask) -> tuple[Mask, Mask]:
    slow = open_lanes & ~open_lanes
    for iteration in range(_MOST_ITERATIONS):
        if iteration == _RESTART or iteration >= _CAUTIOUS:
            _stiffen(links, open_lanes, iteration == _RESTART)
            if iteration == _CAUTIOUS:
                slow = open_lanes
        _invert(links, flexibility)
        open_lanes = _iterate(kinds, links, flexibility, open_lanes)
        if not some(open_lanes):
            break
    for i in range(len(links.free)):
        selection.commit(kinds, links.laws[i], links.before[i], links.now[i])
    return slow, open_lanes


@inlined
def _iterate(kinds: Kinds, links: Links, flexibility: Array, open_lanes: Mask) -> Mask:
    """Lanes that have converged stay as they are, however long their neighbours take."""
    count = len(links.free)
    for i in range(count):
        misfit = fma(links.now[i, DEFORMATION], links.properties[i, LENGTH], -links.free[i])
        for j in range(count):
            misfit = fma(flexibility[i, j], links.pseudo_forces[j], misfit)
        links.misfits[i] = misfit
    unbalanced = open_lanes & ~open_lanes
    for i in range(count):
        link, now = links.properties[i], links.now[i]
        excess = spread(0.0)
        for j in range(count):
            excess = fma(links.inverse[i, j], links.misfits[j], excess)
        excess = where(open_lanes, excess, 0.0)
        expected = now[FORCE] * link[AREA] - links.tangents[i] * excess
        strain = now[DEFORMATION] - excess * link[PER_LENGTH]
        modulus = selection.respond(kinds, links.laws[i], links.before[i], now, strain)
        links.tangents[i] = modulus * link[_AREA_PER_LENGTH]
        elongation, force = strain * link[LENGTH], now[FORCE] * link[AREA]
        links.pseudo_forces[i] = fma(-link[INITIAL], elongation, force)
        allowed = _TOLERANCE * fma(link[STIFFNESS], abs(elongation), link[STRENGTH])
        unbalanced = unbalanced | ~(abs(force - expected) <= allowed)
    return open_lanes & unbalanced


@inlined
def _invert(links: Links, flexibility: Array) -> None:
    """Gauss-Jordan on the Jacobian. Its pivots are positive, since the building has mass."""
    count, inverse, stale = len(links.free), links.inverse, False
    for i in range(count):
        stale |= some(~(links.tangents[i] == links.inverted[i]))
    if not stale:
        return
    for j in range(count):
        links.inverted[j] = links.tangents[j]
        change = links.tangents[j] - links.properties[j, INITIAL]
        for i in range(count):
            inverse[i, j] = fma(flexibility[i, j], change, 1.0 if i == j else 0.0)
    for k in range(count):
        pivot = 1.0 / inverse[k, k]
        inverse[k, k] = spread(1.0)
        for j in range(count):
            inverse[k, j] = inverse[k, j] * pivot
        for i in range(count):
            if i != k:
                factor = -inverse[i, k]
                inverse[i, k] = spread(0.0)
                for j in range(count):
                    inverse[i, j] = fma(factor, inverse[k, j], inverse[i, j])


@inlined
def _stiffen(links: Links, lanes: Mask, restart: bool) -> None:
    for i in range(len(links.free)):
        link, before, now = links.properties[i], links.before[i], links.now[i]
        stiffest = where(before[FAILED] > 0.0, 0.0, link[STIFFNESS])
        links.tangents[i] = where(lanes, stiffest, links.tangents[i])
        if restart:
            now[DEFORMATION] = where(lanes, before[DEFORMATION], now[DEFORMATION])
            now[FORCE] = where(lanes, before[FORCE], now[FORCE])
            elongation, force = now[DEFORMATION] * link[LENGTH], now[FORCE] * link[AREA]
            links.pseudo_forces[i] = fma(-link[INITIAL], elongation, force)
