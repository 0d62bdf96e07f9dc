"""The links' laws, in force and elongation. Each gives what its OpenSees material gives."""

from collections.abc import Sequence

import numpy as np

from spinewall.engines.fast.compiling import inlined
from spinewall.engines.fast.lanes import LaneArray, Lanes, fma, where
from spinewall.model.elements import Bilinear, Link, MenegottoPinto, TensionGap
from spinewall.units import Array

# A link's properties.
KIND, STIFFNESS, INITIAL, STRENGTH, HARDENING, GAP, FRACTURE, R0, CR1, CR2 = range(10)
_BILINEAR, _GAP, _SMOOTH = range(3)

# A link's state. All are zero at rest.
ELONGATION, FORCE, BROKEN, _SET = range(4)
_WAY, _LONGEST, _SHORTEST, _TURN, _TURN_FORCE = range(4, 9)
STATE_SIZE = 9


def properties(links: Sequence[Link]) -> Array:
    rows = np.zeros((len(links), CR2 + 1))
    for row, link in zip(rows, links, strict=True):
        row[[STIFFNESS, INITIAL]] = link.axial_stiffness, link.initial_stiffness
        row[[STRENGTH, GAP]] = link.yield_force, link.gap
        row[FRACTURE] = (link.fracture_strain or np.inf) * link.length
        match link.law:
            case Bilinear(hardening=hardening):
                row[[KIND, HARDENING]] = _BILINEAR, hardening
            case MenegottoPinto(hardening=hardening, r0=r0, cr1=cr1, cr2=cr2):
                row[[KIND, HARDENING, R0, CR1, CR2]] = _SMOOTH, hardening, r0, cr1, cr2
            case TensionGap():
                row[KIND] = _GAP
            case _:
                raise TypeError(f"the fast engine has no law for {link.law}")
    return rows


@inlined
def respond(link: Array, before: LaneArray, now: LaneArray, elongation: Lanes) -> Lanes:
    """Set `now` to the state reached in one move from `before`, and return the tangent."""
    if link[KIND] == _BILINEAR:
        force, tangent = _bilinear(link, before, elongation)
    elif link[KIND] == _GAP:
        force, tangent = _tension_gap(link, before, now, elongation)
    else:
        force, tangent = _menegotto_pinto(link, before, now, elongation)
    broken = (before[BROKEN] > 0.0) | (elongation >= link[FRACTURE])
    now[ELONGATION] = elongation
    now[FORCE] = where(broken, 0.0, force)
    now[BROKEN] = where(broken, 1.0, 0.0)
    return where(broken, 0.0, tangent)


@inlined
def commit(link: Array, before: LaneArray, now: LaneArray) -> None:
    for row in range(_WAY):
        before[row] = now[row]
    if link[KIND] == _SMOOTH:
        for row in range(_WAY, STATE_SIZE):
            before[row] = now[row]


@inlined
def _bilinear(link: Array, before: LaneArray, elongation: Lanes) -> tuple[Lanes, Lanes]:
    slope, reach = link[HARDENING] * link[STIFFNESS], (1 - link[HARDENING]) * link[STRENGTH]
    elastic = fma(link[STIFFNESS], elongation - before[ELONGATION], before[FORCE])
    force = max(min(elastic, fma(slope, elongation, reach)), fma(slope, elongation, -reach))
    return force, where(force == elastic, link[STIFFNESS], slope)


@inlined
def _tension_gap(
    link: Array, before: LaneArray, now: LaneArray, elongation: Lanes
) -> tuple[Lanes, Lanes]:
    taut = elongation - link[GAP]
    now[_SET] = max(before[_SET], taut - link[STRENGTH] / link[STIFFNESS])
    elastic = link[STIFFNESS] * (taut - before[_SET])
    force = max(min(elastic, link[STRENGTH]), 0.0)
    return force, where(force == elastic, link[STIFFNESS], 0.0)


@inlined
def _menegotto_pinto(
    link: Array, before: LaneArray, now: LaneArray, elongation: Lanes
) -> tuple[Lanes, Lanes]:
    """With the curvature of Filippou, Popov and Bertero (1983), and no isotropic hardening."""
    stiffness, hardening = link[STIFFNESS], link[HARDENING]
    at_yield, move = link[STRENGTH] / stiffness, elongation - before[ELONGATION]
    way = where(move > 0.0, 1.0, where(move < 0.0, -1.0, before[_WAY]))
    turned = way * before[_WAY] < 0.0
    turn = where(turned, before[ELONGATION], before[_TURN])
    turn_force = where(turned, before[FORCE], before[_TURN_FORCE])
    longest, shortest = max(before[_LONGEST], turn), min(before[_SHORTEST], turn)
    now[_WAY], now[_TURN], now[_TURN_FORCE] = way, turn, turn_force
    now[_LONGEST], now[_SHORTEST] = longest, shortest

    # From the last turn to where the elastic line meets the asymptote ahead.
    back = way < 0.0
    offset = (turn_force / stiffness - hardening * turn) / (1 - hardening)
    span = where(back, -at_yield, at_yield) - offset
    farthest = where(back, min(shortest, -at_yield), max(longest, at_yield))
    excursion = abs(farthest - turn - span) / at_yield
    sharpness = link[R0] * (1.0 - link[CR1] * excursion / (link[CR2] + excursion))
    travel = elongation - turn
    bend = 1.0 + abs(travel / span) ** sharpness
    secant = (1 - hardening) / bend ** (1.0 / sharpness)
    force = turn_force + stiffness * travel * (hardening + secant)
    return force, stiffness * (hardening + secant / bend)
