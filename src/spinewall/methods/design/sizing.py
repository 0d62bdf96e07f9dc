"""The BRB area by the equal displacement principle: steps 1 to 5 of Yang et al. (2020)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from spinewall.methods.design.brief import Brief
from spinewall.methods.design.objectives import controlling_level
from spinewall.motions.target import DesignSpectrum
from spinewall.systems.hwbb import theory

SHORTEST_PERIOD = 0.7  # s: below it a yielding system moves further than an elastic one
_SEARCHED = (0.01, 20.0)  # s


@dataclass(frozen=True)
class Demand:
    """What one level asks of the equivalent system."""

    spectrum: DesignSpectrum
    limit: float
    displacement: float
    period: float
    beyond: int  # +1 if the spectrum never reaches the displacement, -1 if it starts above it


@dataclass(frozen=True)
class Sizing:
    """Each step's result, for one wall."""

    demands: dict[str, Demand]
    level_by_pga: str | None  # what Table 3 gives, where the code states each level's PGA
    level: str
    mass: float
    height: float
    stiffness: float
    wall_stiffness: float
    rotational_stiffness: float  # this and the area are infinite if the wall alone is too soft
    area: float

    @property
    def demand(self) -> Demand:
        return self.demands[self.level]

    @property
    def wall_share(self) -> float:
        """How much of the design displacement is the wall's own bending."""
        return self.stiffness / self.wall_stiffness


def size(brief: Brief) -> Sizing:
    demands = {name: _demand(brief, name, limit) for name, limit in brief.limits.items()}
    by_pga = None
    if brief.spectrum.code == "gb50011":
        shaking = {name: brief.spectrum.peak_acceleration(name) for name in demands}
        by_pga = controlling_level(brief.limits, shaking)

    def urgency(name: str) -> tuple[float, float, bool]:
        # The levels' spectra differ in shape as well as in PGA, so one can overtake Table 3's.
        demand = demands[name]
        reached = float(demand.spectrum.displacement(demand.period, brief.damping.ratio))
        return round(demand.period, 6), round(demand.displacement / reached, 6), name != by_pga

    level = min(demands, key=urgency)
    whole, height, _ = theory.equivalent_system(brief, demands[level].limit)
    mass = whole / brief.walls
    stiffness = mass * (2 * math.pi / demands[level].period) ** 2  # Eq. 9
    wall = theory.cantilever_stiffness(brief.wall, height)
    base = theory.rotational_demand(stiffness, wall, height) if wall > stiffness else math.inf
    area = theory.brb_area(brief.brb, brief.brb_spacing, base)
    return Sizing(demands, by_pga, level, mass, height, stiffness, wall, base, area)


def period_at(spectrum: DesignSpectrum, displacement: float, damping: float) -> tuple[float, int]:
    """The shortest period at which the spectrum reaches `displacement`, and `Demand.beyond`.

    If it never does, the period is that from which it rises no further.
    """
    shortest, longest = np.clip(spectrum.period_range, *_SEARCHED)
    periods = np.geomspace(shortest, longest, 4000)
    ordinates = spectrum.displacement(periods, damping)
    if ordinates[0] > displacement:
        return float(shortest), -1
    beyond = int(ordinates.max() < displacement)
    target = ordinates.max() * (1 - 1e-9) if beyond else displacement
    first = int((ordinates >= target).argmax())
    if first == 0:
        return float(shortest), beyond

    def excess(period: float) -> float:
        return float(spectrum.displacement(period, damping) - target)

    return float(brentq(excess, periods[first - 1], periods[first])), beyond


def _demand(brief: Brief, level: str, limit: float) -> Demand:
    displacement = theory.equivalent_system(brief, limit).displacement
    spectrum = brief.spectrum.at(level)
    return Demand(
        spectrum, limit, displacement, *period_at(spectrum, displacement, brief.damping.ratio)
    )
