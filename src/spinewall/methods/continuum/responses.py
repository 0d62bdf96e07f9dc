"""The response to harmonic motion, a record, a spectrum or a static load."""

import logging
import math
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from spinewall.codes.nbc1975 import design_eccentricities
from spinewall.errors import InputError, suggestion
from spinewall.methods.continuum.modal import ModalSum, combined_peak
from spinewall.methods.continuum.tables import extremes, with_units
from spinewall.motions.motion import GroundMotion
from spinewall.motions.target import DesignSpectrum
from spinewall.systems import load_building
from spinewall.systems.building import Building
from spinewall.systems.wallframe.continuum import MOST_MODES, UNITS
from spinewall.systems.wallframe.model import WallFrame
from spinewall.units import Array

_log = logging.getLogger("spinewall")

_MOST_PERIODS = 2000
_LARGEST = {"N": 1e12, "m": 100.0, "s": 1e6}
_AT_ROOF = ("displacement", "rotation", "idr", "cross_displacement", "cross_idr")


class Continuum:
    """The exact modes of a uniform wall-frame building, and its response in its main direction.

    Every mode has the building's damping ratio. Arguments and results are in SI.

    Args:
        building: A `WallFrame`, or the path of its model file.
        modes: How many modes to sum. By default those that move 95 % of the mass are summed, and
            the rest follow the ground statically, except in `spectrum`.

    Example:
        >>> import spinewall as sw
        >>> building = sw.Continuum("models/wallframe-16.toml", modes=3)
        >>> building.modes()["mode"].tolist()
        [1, 2, 3]
    """

    def __init__(self, building: Building | str | Path, modes: int | None = None) -> None:
        where = f"{building}: " if isinstance(building, str | Path) else ""
        building = load_building(building)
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
        """The modes that are summed (Ishac 1975, Tables 3, 8 and 9).

        Returns:
            A row for each mode, with its period (s), its participation and δθ/δY.

        Example:
            >>> import spinewall as sw
            >>> building = sw.Continuum("models/wallframe-16.toml", modes=3)
            >>> len(building.modes())
            3
        """
        table = self._building.mode_table(self._sum.modes)
        rows = pd.DataFrame({"mode": np.arange(1, len(self._sum.modes) + 1), **table})
        rows.attrs["units"] = dict.fromkeys(table, "1") | {"period": "s"}
        return rows

    def harmonic(self, periods: ArrayLike, amplitude: float) -> pd.DataFrame:
        """Steady amplitudes over the height, as the ground moves by amplitude·sin(2πt/period).

        Args:
            periods: One or more periods of the ground's motion (s).
            amplitude: The amplitude of the ground's displacement (m).

        Returns:
            A row for each period and elevation, with the amplitude of each response.

        Example:
            >>> import spinewall as sw
            >>> building = sw.Continuum("models/wallframe-16.toml", modes=3)
            >>> rows = building.harmonic([0.5, 1.0], 0.01)
        """
        periods = np.array(periods, dtype=float).ravel()
        modes = self._for_harmonic(periods, amplitude)
        phasors, shapes = modes.steady(periods, amplitude), modes.shapes(self._elevations)
        columns = {
            "period": periods.repeat(self._elevations.size),
            "elevation": np.tile(self._elevations, periods.size),
        }
        return with_units(
            columns | {name: np.abs(phasors @ s).ravel() for name, s in shapes.items()}
        )

    def harmonic_history(
        self, period: float, amplitude: float, elevation: float | None = None
    ) -> pd.DataFrame:
        """One cycle of the steady response to harmonic motion of the ground.

        Args:
            period: The period of the ground's motion (s).
            amplitude: The amplitude of the ground's displacement (m).
            elevation: The height above the ground (m). By default, motions are at the roof and
                forces at the base.

        Returns:
            A row for each time, with each response.

        Example:
            >>> import spinewall as sw
            >>> building = sw.Continuum("models/wallframe-16.toml", modes=3)
            >>> rows = building.harmonic_history(1.0, 0.01)
        """
        modes = self._for_harmonic(np.array([period]), amplitude)
        times = np.linspace(0, period, 73)
        turning = np.exp(2j * np.pi * times / period)
        coordinates = (modes.steady(np.array([period]), amplitude).T * turning).imag
        return self._in_time(modes, times, coordinates, elevation)

    def history(self, motion: GroundMotion, elevation: float | None = None) -> pd.DataFrame:
        """The response to a ground motion over time.

        Args:
            motion: The ground motion, along the building's main direction.
            elevation: The height above the ground (m). By default, motions are at the roof and
                forces at the base.

        Returns:
            A row for each time, with each response.

        Example:
            >>> import spinewall as sw
            >>> building = sw.Continuum("models/wallframe-16.toml", modes=3)
            >>> motion = sw.load_suite("p695-far-field:NORTHR/MUL009")[0]
            >>> rows = building.history(motion, elevation=24)
        """
        return self._in_time(self._sum, *self._sum.transient(motion), elevation)

    def envelope(self, motion: GroundMotion) -> pd.DataFrame:
        """The peak of each response over the height.

        Args:
            motion: The ground motion, along the building's main direction.

        Returns:
            A row for each elevation.

        Example:
            >>> import spinewall as sw
            >>> building = sw.Continuum("models/wallframe-16.toml", modes=3)
            >>> motion = sw.load_suite("p695-far-field:NORTHR/MUL009")[0]
            >>> rows = building.envelope(motion)
        """
        return self._envelope(motion)[0]

    def peaks(self, motion: GroundMotion) -> pd.DataFrame:
        """The largest value of each response (Ishac 1975, Tables 10 and 11).

        Args:
            motion: The ground motion, along the building's main direction.

        Returns:
            A row for each response, with the elevation (m) and the time (s) of its peak.

        Example:
            >>> import spinewall as sw
            >>> building = sw.Continuum("models/wallframe-16.toml", modes=3)
            >>> motion = sw.load_suite("p695-far-field:NORTHR/MUL009")[0]
            >>> rows = building.peaks(motion)
        """
        envelope, times = self._envelope(motion)
        rows = extremes(envelope)
        rows["time"] = [times[name][envelope[name].argmax()] for name in rows["quantity"]]
        return with_units(rows)

    def spectrum(
        self, source: GroundMotion | DesignSpectrum, combination: str = "cqc"
    ) -> pd.DataFrame:
        """Peaks over the height, by response spectrum analysis.

        Args:
            source: A ground motion, whose response spectrum is used, or a design spectrum.
            combination: How the modes are combined: "cqc" or "srss".

        Returns:
            A row for each elevation.

        Example:
            >>> import spinewall as sw
            >>> building = sw.Continuum("models/wallframe-16.toml", modes=3)
            >>> rows = building.spectrum(sw.design_spectrum("p695", category="Dmax"))
        """
        if combination not in (rules := ("cqc", "srss")):
            raise InputError(f'"{combination}" combines no modes. {suggestion(combination, rules)}')
        periods = 2 * np.pi / self._sum.frequencies
        if isinstance(source, GroundMotion):
            peaks = np.abs(self._sum.transient(source)[1][:-1]).max(axis=1)
        else:
            peaks = source.displacement(periods, self._damping)
        correlation = self._sum.correlations() if combination == "cqc" else np.eye(periods.size)
        if combination == "srss" and (close := self._sum.close_period()):
            _log.warning("Two periods near %.3g s lie within 10 %%, so SRSS errs. Use CQC.", close)
        found = {
            name: combined_peak(shape[:-1] * peaks[:, None], correlation)
            for name, shape in self._sum.shapes(self._elevations).items()
        }
        return with_units({"elevation": self._elevations} | found)

    def static(self, base_shear: float, nbc: bool = False) -> pd.DataFrame:
        """The exact response to a triangular load through the centre of mass.

        Args:
            base_shear: The sum of the load (N).
            nbc: Whether the load acts in turn at each design eccentricity of the 1975 National
                Building Code of Canada.

        Returns:
            A row for each eccentricity and elevation. `eccentricity` (m) runs from the centre of
            the walls to the load.

        Example:
            >>> import spinewall as sw
            >>> building = sw.Continuum("models/wallframe-16.toml", modes=3)
            >>> rows = building.static(1e6)
        """
        _check_size("base shear", base_shear, "N")
        building, cases = self._building, []
        for eccentricity in self._design_eccentricities() if nbc else [0 - building.eccentricity]:
            arm = building.eccentricity + eccentricity
            deflection = building.static_deflection(base_shear, arm, self._elevations)
            place = {"eccentricity": eccentricity, "elevation": self._elevations}
            cases.append(pd.DataFrame(place | building.responses(deflection)))
        return with_units(pd.concat(cases, ignore_index=True))

    def magnification(self, motion: GroundMotion) -> pd.DataFrame:
        """Dynamic peaks over those of a triangular load with the same base shear.

        Args:
            motion: The ground motion, along the building's main direction.

        Returns:
            A row for each response (Ishac 1975, Table 13). The eccentricities are base torque over
            base shear, beside the code's (Table 12). The "ishac" rows take the torque of Eq. 4.3d,
            as his tables do.

        Example:
            >>> import spinewall as sw
            >>> building = sw.Continuum("models/wallframe-16.toml", modes=3)
            >>> motion = sw.load_suite("p695-far-field:NORTHR/MUL009")[0]
            >>> rows = building.magnification(motion)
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
            found.append((name, UNITS[name], dynamic[name].iloc[at], static[name].iloc[at]))
        code = abs(self._design_eccentricities()[0])
        for name, torque in zip(("eccentricity", "ishac_eccentricity"), torques, strict=True):
            found.append((name, "m", dynamic[torque].iloc[0] / shear, code))
        rows = pd.DataFrame(found, columns=["quantity", "unit", "dynamic", "static"])
        # What symmetry makes zero is left with round-off, which has no ratio.
        noise = 1e-9 * np.where(rows["unit"].str.startswith("N"), shear, rows["dynamic"].iloc[2])
        rows["magnification"] = rows["dynamic"] / rows["static"].where(rows["static"] > noise)
        return with_units(rows)

    @cached_property
    def _sum(self) -> ModalSum:
        return ModalSum.of(self._building, self._damping, self._count)

    def _for_harmonic(self, periods: Array, amplitude: float) -> ModalSum:
        _check_size("amplitude", amplitude, "m")
        if not 1 <= periods.size <= _MOST_PERIODS:
            raise InputError(f"Give from 1 to {_MOST_PERIODS:,} periods, not {periods.size:,}.")
        for period in periods:
            _check_size("period", period, "s")
        return self._sum.reaching(float(periods.min()))

    def _envelope(self, motion: GroundMotion) -> tuple[pd.DataFrame, dict[str, Array]]:
        """The peaks over the height, and when each occurs."""
        times, coordinates = self._sum.transient(motion)
        peaks, moments = {"elevation": self._elevations}, {}
        for name, shape in self._sum.shapes(self._elevations).items():
            steps = np.array([np.abs(place @ coordinates).argmax() for place in shape.T])
            peaks[name] = np.abs((shape * coordinates[:, steps]).sum(axis=0))
            moments[name] = times[steps]
        return with_units(peaks), moments

    def _in_time(
        self, modes: ModalSum, times: Array, coordinates: Array, elevation: float | None
    ) -> pd.DataFrame:
        height = self._building.height
        if elevation is not None and not 0 <= elevation <= height * (1 + 1e-9):
            raise InputError(f"The elevation must be from 0 to {height:g} m, not {elevation:g} m.")
        shapes = modes.shapes(np.array([min(elevation or 0.0, height), height]))
        found = {
            name: shape[:, int(elevation is None and name in _AT_ROOF)] @ coordinates
            for name, shape in shapes.items()
        }
        return with_units({"time": times} | found)

    def _design_eccentricities(self) -> tuple[float, float]:
        near, far = self._building.edges
        return design_eccentricities(0 - self._building.eccentricity, far - near)


def _check_size(name: str, value: float, unit: str) -> None:
    most = _LARGEST[unit]
    if not 0 < value <= most:
        raise InputError(
            f"The {name} must be greater than 0 and at most {most:g} {unit}, not {value:g} {unit}."
        )
