"""What an engine is asked to do."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from spinewall.engines.modes import Modes
from spinewall.engines.solution import Solution
from spinewall.model.model import Structure
from spinewall.motions.motion import Excitation
from spinewall.units import Array

# Part of every case's key. Raise it when a change to an engine changes results.
REVISION = 1


@dataclass(frozen=True)
class Settings:
    free_vibration: float = 10.0  # s of rest appended to each record
    max_step: float = 0.01  # s
    collapse_drift: float = 0.1
    histories: bool = False
    until_settled: bool = False  # whether the free vibration goes on while the building falls
    solution: Solution = Solution()  # noqa: RUF009 - it is frozen

    def subdivisions(self, excitation: Excitation) -> int:
        """Into how many analysis steps each step of the record is cut."""
        return max(1, math.ceil(excitation.dt / self.max_step - 1e-6))

    def time_step(self, excitation: Excitation) -> float:
        return excitation.dt / self.subdivisions(excitation)

    def steps(self, excitation: Excitation) -> int:
        rest = math.ceil(self.free_vibration / excitation.dt - 1e-6)
        return (excitation.samples - 1 + rest) * self.subdivisions(excitation)

    def ground(self, excitation: Excitation) -> Array:
        """Unscaled acceleration in each direction, at time zero and at the end of each step."""
        at = np.arange(self.steps(excitation) + 1) / self.subdivisions(excitation)
        samples = np.arange(excitation.samples + 1)
        rows = [np.interp(at, samples, np.append(row, 0.0)) for row in excitation.accelerations()]
        ground = np.array(rows)
        ground[:, 0] = 0.0  # the building starts at rest and in equilibrium
        return ground


@dataclass(frozen=True)
class Batch:
    """Analyses of one building: case i is `excitations[records[i]]` times `scale_factors[i]`."""

    structure: Structure
    modes: Modes
    excitations: tuple[Excitation, ...]
    records: NDArray[np.intp]
    scale_factors: Array
    settings: Settings

    def __len__(self) -> int:
        return len(self.records)

    def residual_steps(self, excitation: Excitation) -> int:
        """The residual drift is the mean over the last period, which cancels what still sways."""
        steps = round(self.modes.fundamental_period / self.settings.time_step(excitation))
        return min(max(steps, 1), self.settings.steps(excitation))
