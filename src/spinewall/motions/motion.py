"""A ground motion, and the one or two of them that shake a building in an analysis."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spinewall.errors import InputError
from spinewall.units import Array


@dataclass(frozen=True, eq=False)
class GroundMotion:
    """One component of ground acceleration in m/s², sampled every `dt` seconds from time zero."""

    name: str
    dt: float
    acceleration: Array
    source: str = ""  # where it came from, for the results file
    recording: str = ""  # shared by the components that one station recorded together
    vertical: bool = False
    normalization: float | None = None  # the FEMA P695 factor, where the suite has one
    suite: str = ""  # the built-in set that holds this motion, as long as it is unaltered
    misfit: float | None = None  # the largest relative error of its spectrum, if it was matched

    def __post_init__(self) -> None:
        values = np.array(self.acceleration, dtype=np.float64)
        if values.ndim != 1 or values.size < 2 or not np.isfinite(values).all():
            raise InputError(f"{self.name}: a motion needs one row of two or more finite numbers.")
        if not 0 < self.dt < np.inf:
            raise InputError(f"{self.name}: the time step must be positive, not {self.dt}.")
        values.flags.writeable = False
        object.__setattr__(self, "acceleration", values)
        object.__setattr__(self, "dt", float(self.dt))

    @property
    def pga(self) -> float:
        """Peak ground acceleration, m/s²."""
        return float(np.abs(self.acceleration).max())

    @property
    def duration(self) -> float:
        """Time of the last sample, s."""
        return self.dt * (self.acceleration.size - 1)


@dataclass(frozen=True, eq=False)
class Excitation:
    """One component, or two at right angles with one time step.

    The first acts at `angle` radians from the model's main direction, toward its other one.
    """

    name: str
    components: tuple[GroundMotion, ...]
    angle: float = 0.0

    @property
    def dt(self) -> float:
        return self.components[0].dt

    @property
    def samples(self) -> int:
        return max(motion.acceleration.size for motion in self.components)

    @property
    def planar(self) -> bool:
        """Whether it acts in the main direction alone."""
        return len(self.components) == 1 and self.angle == 0

    @cached_property
    def fingerprint(self) -> str:
        """A hash of all that affects a result, which the name does not."""
        digest = hashlib.sha256(repr((self.dt, self.angle)).encode())
        for motion in self.components:
            digest.update(b"%d:" % motion.acceleration.size)
            digest.update(motion.acceleration.astype("<f8").tobytes())
        return digest.hexdigest()[:32]

    def accelerations(self) -> Array:
        """One row in the main direction and, unless `planar`, one across it."""
        rows = np.zeros((1 if self.planar else 2, self.samples))
        for row, motion in zip(rows, self.components, strict=False):
            row[: motion.acceleration.size] = motion.acceleration
        if self.planar:
            return rows
        cosine, sine = np.cos(self.angle), np.sin(self.angle)
        return np.asarray(np.array([[cosine, -sine], [sine, cosine]]) @ rows)
