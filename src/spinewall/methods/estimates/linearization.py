"""The peak of a yielding oscillator by equivalent linearization (Chen et al. 2018, Eqs. 6 to 9)."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from spinewall.units import Array

# Pseudo-accelerations at some periods, for the building's own damping ratio.
Demand = Callable[[Array], Array]

_ALPHA = 25  # of the reduction D_h under Eq. 8
_AVERAGED_PERIODS = 129


@dataclass(frozen=True)
class Capacity:
    """Force per unit mass A against deformation D: its corners from (0, 0), then a last slope."""

    deformations: Array
    accelerations: Array
    last_stiffness: float

    @classmethod
    def elastic(cls, stiffness: float) -> "Capacity":
        return cls(np.zeros(1), np.zeros(1), stiffness)

    @property
    def stiffnesses(self) -> Array:
        slopes = np.diff(self.accelerations) / np.diff(self.deformations)
        return np.append(slopes, self.last_stiffness)

    def acceleration(self, deformation: float) -> float:
        beyond = max(deformation - self.deformations[-1], 0.0)
        within = np.interp(deformation, self.deformations, self.accelerations)
        return float(within + beyond * self.last_stiffness)

    def bilinear(self, deformation: float) -> tuple[float, float]:
        """μ and p of two lines with its first slope, and its force and area at `deformation`."""
        initial, force = self.stiffnesses[0], self.acceleration(deformation)
        shortfall = initial * deformation - force
        if shortfall <= 1e-9 * force:
            return 1.0, 1.0
        passed = self.deformations < deformation
        area = np.trapezoid(
            np.append(self.accelerations[passed], force),
            np.append(self.deformations[passed], deformation),
        )
        yielding = (2 * area - force * deformation) / shortfall
        hardening = (force / initial - yielding) / (deformation - yielding)
        return float(deformation / yielding), float(hardening)


@dataclass(frozen=True)
class Peak:
    """Where an oscillator's capacity meets the demand."""

    capacity: Capacity
    deformation: float
    ductility: float  # 1 while it is elastic
    period: float
    equivalent_period: float
    equivalent_damping: float

    @property
    def acceleration(self) -> float:
        """Eq. 9, whose T_f must be the T_0 from which R_d starts for A to lie on the curve."""
        return self.deformation * (2 * math.pi / self.equivalent_period) ** 2


def equivalent_damping(damping: float, ductility: float, hardening: float) -> float:
    """h_eq (Eq. 6): the hysteretic damping averaged over all amplitudes up to the peak."""
    logarithm = math.log1p(hardening * (ductility - 1)) - hardening * math.log(ductility)
    return damping + 2 * logarithm / (math.pi * ductility * hardening)


def equivalent_period(period: float, ductility: float, hardening: float) -> float:
    """T_eq (Eq. 7), of the secant stiffness."""
    return period * math.sqrt(ductility / (1 + hardening * (ductility - 1)))


def damping_reduction(damping: float, equivalent: float) -> float:
    """D_h."""
    return math.sqrt((1 + _ALPHA * damping) / (1 + _ALPHA * equivalent))


def averaged_displacement(demand: Demand, period: float, equivalent: float) -> float:
    """The displacement at T_eq for the mean pseudo-velocity between the two periods.

    Every branch of Eqs. 8 and 8* is this, worked out for a spectrum that turns from constant
    acceleration to constant velocity at T_l. In this form it takes any spectrum.
    """
    periods = np.linspace(period, equivalent, _AVERAGED_PERIODS)
    velocities = demand(periods) * periods / (2 * math.pi)
    return float(np.trapezoid(velocities) / (periods.size - 1) * equivalent / (2 * math.pi))


def peak(capacity: Capacity, demand: Demand, damping: float) -> Peak:
    """The first deformation that the demand, reduced for that deformation, gives back."""
    period = 2 * math.pi / math.sqrt(capacity.stiffnesses[0])

    def state(deformation: float) -> Peak:
        ductility, hardening = capacity.bilinear(deformation)
        longer = equivalent_period(period, ductility, hardening)
        damped = equivalent_damping(damping, ductility, hardening)
        return Peak(capacity, deformation, ductility, period, longer, damped)

    def excess(deformation: float) -> float:
        trial = state(deformation)
        reduction = damping_reduction(damping, trial.equivalent_damping)
        asked = reduction * averaged_displacement(demand, period, trial.equivalent_period)
        return asked - deformation

    elastic = averaged_displacement(demand, period, period)
    if capacity.deformations.size == 1 or elastic <= capacity.deformations[1] * (1 + 1e-9):
        return state(elastic)
    # The paper's substitution can circle the answer for ever, and a bracket cannot.
    low = float(capacity.deformations[1])
    while excess(1.25 * low) > 0:
        low *= 1.25
    return state(brentq(excess, low, 1.25 * low, xtol=1e-12 * low))
