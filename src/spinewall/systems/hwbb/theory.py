"""Closed forms of Yang et al. (2020)."""

from typing import NamedTuple

import numpy as np

from spinewall.systems.devices import Brb, UnsizedBrb
from spinewall.systems.hwbb.parameters import HwbbParameters, UnsizedHwbb, Wall


class Equivalent(NamedTuple):
    """The system of one degree of freedom that stands for the building."""

    mass: float
    height: float
    displacement: float


def equivalent_system(building: UnsizedHwbb, drift: float) -> Equivalent:
    """Eqs. 4 to 6 with a straight first mode, which gives every story the same `drift`."""
    masses, elevations = np.array(building.floor_mass), np.cumsum(building.story_height)
    shape = elevations / elevations[-1]
    participation = masses @ shape / (masses @ shape**2)
    return Equivalent(
        mass=float((masses @ shape) ** 2 / (masses @ shape**2)),
        height=float(masses @ (shape * elevations) / (masses @ shape)),
        displacement=float(drift * elevations[-1] / (participation * shape[-1])),
    )


def rotational_stiffness(brb: Brb, spacing: float) -> float:
    """Moment per radian that the BRB pair gives the wall's base (Eq. 3)."""
    return brb.modulus * brb.area * spacing**2 / (2 * brb.length)


def brb_area(brb: UnsizedBrb, spacing: float, rotational: float) -> float:
    """The area of each BRB that gives the base this stiffness (Eq. 3, solved for A)."""
    return 2 * brb.length * rotational / (brb.modulus * spacing**2)


def cantilever_stiffness(wall: Wall, height: float) -> float:
    """k_a of Eq. 7: the lateral stiffness of the wall on a fixed base."""
    return 3 * wall.modulus * wall.inertia / height**3


def rotational_demand(lateral: float, cantilever: float, height: float) -> float:
    """The k_b that, in series with the wall, gives a `lateral` stiffness (Eq. 8, solved for it)."""
    return height**2 / (1 / lateral - 1 / cantilever)


def overturning_stiffness(building: UnsizedHwbb) -> float:
    """Moment per radian that P-Δ takes from a rigid wall."""
    return float(np.array(building.gravity) @ np.cumsum(building.story_height))


def tendon_stiffness(building: HwbbParameters) -> float:
    """What the taut tendon adds to a rigid wall's stiffness under a force at the top (Eq. 12)."""
    if not (tendons := building.tendons):
        return 0.0
    spacing, height = building.tendon_spacing, sum(building.story_height)
    return spacing**2 * tendons.area * tendons.modulus / (4 * building.tendon_length * height**2)


def cancelling_tendon_area(building: HwbbParameters) -> float:
    """The area at which Eq. 12 and the BRBs' hardening just make up for P-Δ, on a rigid wall.

    Without tendons in the model, they are of the BRBs' modulus and run to the roof.
    """
    brb = building.brb
    hardening = brb.hardening * rotational_stiffness(brb, building.brb_spacing)
    lacking = max(overturning_stiffness(building) - hardening, 0.0)
    modulus = (building.tendons or brb).modulus
    return 4 * building.tendon_length * lacking / (modulus * building.tendon_spacing**2)
