"""A design spectrum given point by point."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from spinewall.codes.asce7 import damping_factor
from spinewall.errors import InputError, naming
from spinewall.motions.readers.decoding import read_lines
from spinewall.motions.readers.header import acceleration_units
from spinewall.motions.readers.table import read_table
from spinewall.motions.record import agreed_unit
from spinewall.motions.target import DesignSpectrum
from spinewall.units import GRAVITY, Array

_HIGHEST = 30 * GRAVITY


@dataclass(frozen=True)
class TabulatedSpectrum(DesignSpectrum):
    """Pseudo-accelerations in m/s² at 5 % damping, joined by straight lines on log-log axes."""

    periods: tuple[float, ...]
    accelerations: tuple[float, ...]
    label: str = "table"

    def __post_init__(self) -> None:
        periods, values = np.array(self.periods), np.array(self.accelerations)
        if periods.size < 2 or periods.shape != values.shape:
            raise InputError(f"{self.label}: give two or more periods, each with an acceleration.")
        if not (periods[0] >= 0 and (np.diff(periods) > 0).all() and (values > 0).all()):
            raise InputError(
                f"{self.label}: the periods must rise from row to row, and the accelerations be "
                "positive. Check the order of the rows and columns."
            )
        if values.max() > _HIGHEST:
            raise InputError(
                f"{self.label}: a spectral acceleration of {values.max() / GRAVITY:.0f} g is not "
                "possible. Check the units."
            )

    @property
    def name(self) -> str:
        return self.label

    @property
    def period_range(self) -> tuple[float, float]:
        return self.periods[0], self.periods[-1]

    def _ordinates(self, periods: Array, damping: float) -> Array:
        known, values = np.array(self.periods), np.array(self.accelerations)
        logs = np.interp(np.log(periods), np.log(known[known > 0]), np.log(values[known > 0]))
        # Zero has no logarithm, so the stretch from a row at T = 0 is straight on plain axes.
        ordinates = np.where(
            periods < known[known > 0][0], np.interp(periods, known, values), np.exp(logs)
        )
        # Damping does nothing for a rigid structure; its effect is taken as full from 0.1 s.
        effect = (damping_factor(damping) - 1) * np.minimum(periods / 0.1, 1)
        return np.asarray(ordinates * (1 + effect))


def read_spectrum(path: Path, units: str | None = None) -> TabulatedSpectrum:
    """From two columns: the period in s, and the acceleration in `units` or the header's."""
    lines = read_lines(path)
    with naming(path):
        table = read_table(lines)
        by_frequency = table.header and re.match(r"(?i)\W*(freq|f\W*hz)", table.header[-1])
        if table.width != 2 or by_frequency:
            raise InputError("A spectrum has two columns. Give the period, then the acceleration.")
        periods, values = table.columns()
        size = agreed_unit(acceleration_units("\n".join(table.header)), units)
        if size is None:
            raise InputError('does not state its units. Add units = "g", or "m/s^2", beside table.')
    return TabulatedSpectrum(tuple(periods.tolist()), tuple((values * size).tolist()), path.name)
