"""The responses of a uniform, elastic wall-frame building by the continuum of Ishac (1975)."""

import logging
import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from spinewall.codes.nbc1975 import design_eccentricities
from spinewall.errors import InputError, suggestion
from spinewall.methods.continuum_modal import combined_peak, correlations, oscillator_histories
from spinewall.motions.motion import GroundMotion
from spinewall.motions.spectra import response_spectrum
from spinewall.motions.target import DesignSpectrum
from spinewall.systems import load_building
from spinewall.systems.building import Building
from spinewall.systems.wallframe.building import WallFrame
from spinewall.systems.wallframe.continuum import MOST_MODES, UNITS
from spinewall.systems.wallframe.vibration import Mode
from spinewall.units import Array

_log = logging.getLogger(__name__)

_ENOUGH_MASS = 0.95
_MOST_VALUES = 100_000_000  # modes times samples
_MOST_PERIODS = 10_000
_AT_ROOF = ("displacement", "rotation", "idr", "cross_displacement", "cross_idr")
_UNITS = UNITS | {"period": "s", "time": "s", "elevation": "m", "eccentricity": "m"}


class Continuum:
    """Exact modes of a wall-frame building, and its response to motion in its main direction.

    `modes` is how many are summed; by default enough for 95 % of the mass. Every mode has the
    building's damping ratio. Arguments and results are in SI.
    """

    def __init__(self, building: Building | str | Path, modes: int | None = None) -> None:
        where = "" if isinstance(building, Building) else f"{building}: "
        building = building if isinstance(building, Building) else load_building(building)
        if not isinstance(building, WallFrame):
            raise InputError(
                f'{where}system: the continuum solves "wallframe", not "{building.system}". '
                "Analyse this building with `spinewall run`."
            )
        if obstacle := building.continuum_obstacle:
            raise InputError(
                f"{where}{obstacle}, and the continuum needs a uniform, elastic building. "
                "Analyse this one with `spinewall run`."
            )
        if modes is not None and not 1 <= modes <= MOST_MODES:
            raise InputError(f"The number of modes must be from 1 to {MOST_MODES}, not {modes}.")
        if any(building.gravity):
            _log.warning(
                'The continuum leaves out P-Δ, which `spinewall run` includes. floor_gravity = "0 '
                'kN" makes the two alike.'
            )
        self._building, self._count = building.continuum(), modes
        self._damping = building.damping.ratio
        intervals = building.stories * math.ceil(16 / building.stories)
        self._elevations = np.linspace(0, self._building.height, intervals + 1)

    def modes(self) -> pd.DataFrame:
        """The modes that are summed, with their participation and δθ/δY (Tables 3, 8 and 9)."""
        table = self._building.mode_table(self._modes)
        rows = pd.DataFrame({"mode": np.arange(1, len(self._modes) + 1), **table})
        rows.attrs["units"] = dict.fromkeys(table, "1") | {"period": "s"}
        return rows

    def harmonic(self, periods: ArrayLike, amplitude: float) -> pd.DataFrame:
        """Steady amplitudes over the height, as the ground moves by `amplitude`·sin(2πt/period)."""
        periods = np.array(periods, dtype=float).ravel()
        modes, phasors = self._steady(periods, amplitude)
        shapes = self._shapes(modes, self._elevations)
        columns = {
            "period": periods.repeat(self._elevations.size),
            "elevation": np.tile(self._elevations, periods.size),
        }
        return _rows(columns | {name: np.abs(phasors @ s).ravel() for name, s in shapes.items()})

    def harmonic_history(
        self, period: float, amplitude: float, elevation: float | None = None
    ) -> pd.DataFrame:
        """One cycle of the steady state; `elevation` is as for `history`."""
        modes, phasors = self._steady(np.array([period]), amplitude)
        times = np.linspace(0, period, 73)
        motions = (phasors.T * np.exp(2j * np.pi * times / period)).imag
        return self._in_time(modes, times, motions, elevation)

    def history(self, motion: GroundMotion, elevation: float | None = None) -> pd.DataFrame:
        """Each response in time at `elevation`; by default motions at the roof, forces at base."""
        return self._in_time(self._modes, *self._oscillators(motion), elevation)

    def envelope(self, motion: GroundMotion) -> pd.DataFrame:
        """The peak of each response over the height."""
        peaks = {name: peak for name, (peak, _) in self._peaks(motion).items()}
        return _rows({"elevation": self._elevations} | peaks)

    def peaks(self, motion: GroundMotion) -> pd.DataFrame:
        """The largest value of each response, with where and when it occurs (Tables 10 and 11)."""
        found = []
        for name, (peak, time) in self._peaks(motion).items():
            at = peak.argmax()
            found.append((name, peak[at], UNITS[name], self._elevations[at], time[at]))
        return _rows(pd.DataFrame(found, columns=["quantity", "peak", "unit", "elevation", "time"]))

    def spectrum(
        self, source: GroundMotion | DesignSpectrum, combination: str = "cqc"
    ) -> pd.DataFrame:
        """Peaks over the height from a response or design spectrum, by "cqc" or "srss"."""
        if combination not in (rules := ("cqc", "srss")):
            raise InputError(f'"{combination}" combines no modes. {suggestion(combination, rules)}')
        frequencies = _frequencies(self._modes)
        periods = 2 * np.pi / frequencies
        if isinstance(source, GroundMotion):
            peaks = response_spectrum(source, periods, self._damping).displacement
        else:
            peaks = source.displacement(periods, self._damping)
        correlation = correlations(frequencies, self._damping)
        if combination == "srss":
            correlation = np.eye(periods.size)
            self._warn_of_close_modes()
        shapes = self._shapes(self._modes, self._elevations)
        found = {name: combined_peak(s * peaks[:, None], correlation) for name, s in shapes.items()}
        return _rows({"elevation": self._elevations} | found)

    def static(self, base_shear: float, nbc: bool = False) -> pd.DataFrame:
        """The exact response over the height to a triangular load through the centre of mass.

        With `nbc` the load acts in turn at each design eccentricity of the 1975 National Building
        Code. `eccentricity` runs from the walls' centre to the load.
        """
        _check_positive("base shear", base_shear, "N")
        building, cases = self._building, []
        for eccentricity in self._design_eccentricities() if nbc else [0 - building.eccentricity]:
            arm = building.eccentricity + eccentricity
            deflection = building.static_deflection(base_shear, arm, self._elevations)
            place = {"eccentricity": eccentricity, "elevation": self._elevations}
            cases.append(pd.DataFrame(place | building.responses(deflection)))
        return _rows(pd.concat(cases, ignore_index=True))

    def magnification(self, motion: GroundMotion) -> pd.DataFrame:
        """Dynamic peaks over those of a triangular load with the same base shear (Table 13).

        The eccentricities are base torque over base shear, beside the code's (Table 12). The
        "ishac" rows take the torque of Eq. 4.3d, as the thesis's tables do.
        """
        dynamic = self.envelope(motion)
        shear = float(dynamic["shear"].iloc[0])
        if not shear:
            raise InputError(f"{motion.name} is zero throughout. Name a record that moves.")
        static = self.static(shear).abs()
        static["ishac_wall_torque"] = static["torque_about_walls"]
        torques = ("torque_about_walls", "ishac_wall_torque")
        found = []
        for name in ("shear", "wall_moment", "displacement", "rotation", *torques):
            at = -1 if name in _AT_ROOF else 0
            found.append((name, dynamic[name].iloc[at], static[name].iloc[at], UNITS[name]))
        code = abs(self._design_eccentricities()[0])
        for name, torque in zip(("eccentricity", "ishac_eccentricity"), torques, strict=True):
            found.append((name, dynamic[torque].iloc[0] / shear, code, "m"))
        rows = pd.DataFrame(found, columns=["quantity", "dynamic", "static", "unit"])
        # What symmetry makes zero is left with round-off, which has no ratio.
        noise = 1e-9 * np.where(rows["unit"].str.startswith("N"), shear, rows["dynamic"].iloc[2])
        rows["magnification"] = rows["dynamic"] / rows["static"].where(rows["static"] > noise)
        return _rows(rows)

    @cached_property
    def _modes(self) -> list[Mode]:
        count = self._count or 12
        while True:
            modes = self._building.modes(count)
            mass = np.cumsum([mode.participation[0] ** 2 for mode in modes])
            if self._count or mass[-1] >= _ENOUGH_MASS or count == MOST_MODES:
                break
            count = min(2 * count, MOST_MODES)
        kept = self._count or min(int(np.searchsorted(mass, _ENOUGH_MASS)) + 1, count)
        level = logging.INFO if mass[kept - 1] >= 0.9 else logging.WARNING
        _log.log(level, "%d modes carry %.1f %% of the mass.", kept, 100 * mass[kept - 1])
        return modes[:kept]

    def _shapes(self, modes: Sequence[Mode], elevations: Array) -> dict[str, Array]:
        """Each response (modes × elevations) for a unit displacement of a mode's oscillator."""
        building = self._building
        each = [
            building.responses(mode.participation[0] * building.modal_deflection(mode, elevations))
            for mode in modes
        ]
        return {name: np.array([found[name] for found in each]) for name in each[0]}

    def _steady(self, periods: Array, amplitude: float) -> tuple[list[Mode], Array]:
        """The modes, and the complex amplitude of each at each period (Eqs. 3.33 and 3.34)."""
        _check_positive("amplitude", amplitude, "m")
        if not 1 <= periods.size <= _MOST_PERIODS:
            raise InputError(f"Give from 1 to {_MOST_PERIODS:,} periods, not {periods.size:,}.")
        for period in periods:
            _check_positive("period", period, "s")
        forcing, modes = 2 * np.pi / periods[:, None], self._modes
        while modes[-1].frequency < 3 * forcing.max():
            if self._count:
                _log.warning("Modes near %.3g s are left out. Ask for more.", periods.min())
                break
            if len(modes) == MOST_MODES:
                raise InputError(
                    f"A period of {periods.min():g} s needs more than {MOST_MODES} modes. "
                    "Give a longer one."
                )
            modes = self._building.modes(min(2 * len(modes), MOST_MODES))
        natural = _frequencies(modes)
        impedance = natural**2 - forcing**2 + 2j * self._damping * natural * forcing
        if (np.abs(impedance) < 1e-9 * natural**2).any():
            raise InputError("Without damping, resonance has no steady state. Set damping.ratio.")
        return modes, amplitude * forcing**2 / impedance

    def _oscillators(self, motion: GroundMotion) -> tuple[Array, Array]:
        """Times and modal displacements, at a step that is short enough to catch the peaks."""
        frequencies = _frequencies(self._modes)
        parts = min(math.ceil(motion.dt / max(0.1 * np.pi / frequencies[-1], 0.005) - 1e-9), 20)
        samples = (motion.acceleration.size - 1) * max(parts, 1) + 1
        if samples * frequencies.size > _MOST_VALUES:
            raise InputError(
                f"{motion.name}: {samples:,} steps in {frequencies.size} modes are more than "
                f"{_MOST_VALUES:,} values. Shorten the record, or ask for fewer modes."
            )
        times = np.linspace(0, motion.duration, samples)
        recorded = np.linspace(0, motion.duration, motion.acceleration.size)
        ground = np.interp(times, recorded, motion.acceleration)
        return times, oscillator_histories(ground, times[1], frequencies, self._damping)

    def _peaks(self, motion: GroundMotion) -> dict[str, tuple[Array, Array]]:
        times, motions = self._oscillators(motion)
        found = {}
        for name, shape in self._shapes(self._modes, self._elevations).items():
            steps = np.array([np.abs(place @ motions).argmax() for place in shape.T])
            found[name] = np.abs((shape * motions[:, steps]).sum(axis=0)), times[steps]
        return found

    def _in_time(
        self, modes: Sequence[Mode], times: Array, motions: Array, elevation: float | None
    ) -> pd.DataFrame:
        height = self._building.height
        if elevation is not None and not 0 <= elevation <= height * (1 + 1e-9):
            raise InputError(f"The elevation must be from 0 to {height:g} m, not {elevation:g} m.")
        shapes = self._shapes(modes, np.array([elevation or 0.0, height]))
        found = {
            name: shape[:, int(elevation is None and name in _AT_ROOF)] @ motions
            for name, shape in shapes.items()
        }
        return _rows({"time": times} | found)

    def _design_eccentricities(self) -> tuple[float, float]:
        near, far = self._building.edges
        return design_eccentricities(0 - self._building.eccentricity, far - near)

    def _warn_of_close_modes(self) -> None:
        strong = _frequencies([mode for mode in self._modes if mode.participation[0] ** 2 > 0.01])
        if (close := strong[:-1][strong[:-1] > 0.9 * strong[1:]]).size:
            _log.warning(
                "Two periods near %.3g s lie within 10 %%, where SRSS errs. Use CQC.",
                2 * np.pi / close[0],
            )


def _frequencies(modes: Sequence[Mode]) -> Array:
    return np.array([mode.frequency for mode in modes])


def _check_positive(name: str, value: float, unit: str) -> None:
    if not 0 < value < math.inf:
        raise InputError(f"The {name} must be greater than 0, not {value:g} {unit}.")


def _rows(columns: Mapping[str, Array] | pd.DataFrame) -> pd.DataFrame:
    rows = pd.DataFrame(columns)
    rows.attrs["units"] = {name: _UNITS[name] for name in rows.columns if name in _UNITS}
    return rows
