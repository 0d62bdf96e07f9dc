"""The continuum's modes as oscillators, and how they add up (Ishac 1975, Chapter III)."""

import logging
import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from spinewall.errors import InputError
from spinewall.motions.modal_response import correlations, displacement_history
from spinewall.motions.motion import GroundMotion
from spinewall.systems.wallframe.continuum import MOST_MODES, UniformBuilding
from spinewall.systems.wallframe.vibration import Mode
from spinewall.units import Array

_log = logging.getLogger("spinewall")

_ENOUGH_MASS = 0.95
_MOST_VALUES = 100_000_000  # modes times samples
_STIFF_ENOUGH = 5.0  # a mode this many times as fast as the ground is within 4 % of static


@dataclass(frozen=True, eq=False)
class ModalSum:
    """A response is its `shapes` weighted by coordinates: one for each mode, and one for the rest.

    If `completed`, the modes that are left out follow the ground statically. Else they are
    dropped, as in the thesis.
    """

    building: UniformBuilding
    modes: list[Mode]
    damping: float
    completed: bool

    @classmethod
    def of(cls, building: UniformBuilding, damping: float, count: int | None) -> "ModalSum":
        """Of `count` modes alone, or else of those that carry most of the mass, completed."""
        modes = building.modes(count or 12)
        while not count and _masses(modes)[-1] < _ENOUGH_MASS and len(modes) < MOST_MODES:
            modes = building.modes(min(2 * len(modes), MOST_MODES))
        modes = modes[: count or np.searchsorted(_masses(modes), _ENOUGH_MASS) + 1]
        mass = _masses(modes)[-1]
        level = logging.INFO if mass >= 0.9 else logging.WARNING
        _log.log(
            level, "The modes up to number %d carry %.1f %% of the mass.", len(modes), 100 * mass
        )
        return cls(building, modes, damping, not count)

    @cached_property
    def frequencies(self) -> Array:
        return np.array([mode.frequency for mode in self.modes])

    def shapes(self, elevations: Array) -> dict[str, Array]:
        """Each response (coordinates × elevations) for a unit value of each coordinate."""
        building = self.building
        each = [m.participation[0] * building.modal_deflection(m, elevations) for m in self.modes]
        rest = building.rigid_deflection(elevations) - np.tensordot(self.frequencies**-2, each, 1)
        found = [building.responses(deflection) for deflection in (*each, rest * self.completed)]
        return {name: np.array([responses[name] for responses in found]) for name in found[0]}

    def reaching(self, period: float) -> "ModalSum":
        """With enough modes for ground motion of this period, unless their number was given."""
        forcing, highest = 2 * math.pi / period, self.frequencies[-1]
        if not self.completed and highest < 2 * forcing:
            _log.warning("Modes near %.3g s are left out. Ask for more.", period)
        if not self.completed or highest >= _STIFF_ENOUGH * forcing:
            return self
        # Even a beam passes the limit on modes within seven decades of frequency.
        count = self.building.modes_below(min(_STIFF_ENOUGH * forcing, 1e7 * highest)) + 1
        if count > MOST_MODES:
            raise InputError(
                f"A period of {period:g} s needs more than {MOST_MODES} modes. Give a longer one."
            )
        return replace(self, modes=self.building.modes(count))

    def steady(self, periods: Array, amplitude: float) -> NDArray[np.complex128]:
        """Complex amplitudes, periods × coordinates (Eqs. 3.33 and 3.34)."""
        forcing, natural = 2 * np.pi / periods[:, None], self.frequencies
        impedance = natural**2 - forcing**2 + 2j * self.damping * natural * forcing
        if (np.abs(impedance) < 1e-9 * natural**2).any():
            raise InputError("Without damping, resonance has no steady state. Set damping.ratio.")
        return np.asarray(amplitude * forcing**2 / np.hstack([impedance, np.ones_like(forcing)]))

    def transient(self, motion: GroundMotion) -> tuple[Array, Array]:
        """Times, and coordinates × times, at a step that is short enough to catch the peaks."""
        step = min(max(0.1 * np.pi / self.frequencies[-1], 0.005), 0.05 / self.frequencies[0])
        parts = int(np.clip(math.ceil(motion.dt / step - 1e-9), 1, 20))
        samples = (motion.acceleration.size - 1) * parts + 1
        if samples * len(self.modes) > _MOST_VALUES:
            raise InputError(
                f"{motion.name}: {samples:,} steps in {len(self.modes)} modes are more than "
                f"{_MOST_VALUES:,} values. Shorten the record, or ask for fewer modes."
            )
        times = np.linspace(0, motion.duration, samples)
        recorded = np.linspace(0, motion.duration, motion.acceleration.size)
        ground = np.interp(times, recorded, motion.acceleration)
        coordinates = np.empty((len(self.modes) + 1, samples))
        for row, frequency in zip(coordinates, self.frequencies, strict=False):
            row[:] = displacement_history(ground, times[1], frequency, self.damping)
        coordinates[-1] = -ground
        return times, coordinates

    def correlations(self) -> Array:
        """The coefficients of the complete quadratic combination, for equal damping."""
        return correlations(self.frequencies, self.damping)

    def close_period(self) -> float | None:
        """The longest period, of a mode that matters, that has another within 10 %."""
        strong = self.frequencies[np.diff(_masses(self.modes), prepend=0.0) > 0.01]
        close = strong[:-1][strong[:-1] > 0.9 * strong[1:]]
        return float(2 * np.pi / close[0]) if close.size else None


def combined_peak(peaks: Array, correlation: Array) -> Array:
    """√(Σ ρ_ij·r_i·r_j) of signed modal `peaks` (modes × places); SRSS where ρ is the identity."""
    return np.asarray(np.sqrt(np.maximum((peaks * (correlation @ peaks)).sum(axis=0), 0.0)))


def _masses(modes: list[Mode]) -> Array:
    """The share of the mass that the modes carry, up to each of them."""
    return np.cumsum([mode.participation[0] ** 2 for mode in modes])
