"""A ground motion, and the one or two of them that shake a building in an analysis."""

import hashlib
import reprlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from spinewall.errors import InputError, naming
from spinewall.units import TIME, Array, quantity


@dataclass(frozen=True, eq=False, repr=False)
class GroundMotion:
    """One component of ground acceleration, sampled at equal steps from time zero.

    Args:
        name: The name that results show for this motion.
        dt: The time step, s.
        acceleration: The samples, m/s². They are copied, and cannot be changed afterward.
        source: Where the motion came from. It is stored in the results file.
        recording: A name shared by the components that one station recorded together.
        vertical: Whether this is a vertical component.
        normalization: The FEMA P695 normalization factor, for a motion of a built-in suite.
        suite: The built-in suite that holds this motion unchanged.
        misfit: The largest relative error of its spectrum, for a matched motion.
        warnings: What casts doubt on the motion, such as a file that is uncorrected.
        event: The name of the earthquake.
        magnitude: Its magnitude.
        distance: The distance from the station to the rupture, m.
        suite_factor: The factor that its suite has already applied to the recorded samples.

    Raises:
        InputError: If the step is not positive, or the samples are not a row of finite numbers.

    Example:
        >>> import spinewall as sw
        >>> sw.GroundMotion("pulse", 0.02, [0, 1.5, -2, 0.5, 0])
        <GroundMotion 'pulse': 5 samples at 0.02 s, PGA 2 m/s^2>
    """

    name: str
    dt: float
    acceleration: Array
    source: str = ""
    recording: str = ""
    vertical: bool = False
    normalization: float | None = None
    suite: str = ""
    misfit: float | None = None
    warnings: tuple[str, ...] = ()
    event: str = ""
    magnitude: float | None = None
    distance: float | None = None
    suite_factor: float = 1.0

    def __post_init__(self) -> None:
        if not isinstance(self.name, str):
            raise InputError(
                f"The name of a ground motion must be text, not {type(self.name).__name__}. "
                'Write GroundMotion("name", dt, acceleration).'
            )
        with naming(self.name):
            object.__setattr__(self, "dt", _checked_step(self.dt))
            object.__setattr__(self, "acceleration", _checked_samples(self.acceleration))
        warnings = [self.warnings] if isinstance(self.warnings, str) else self.warnings
        object.__setattr__(self, "warnings", tuple(warnings))

    def __repr__(self) -> str:
        return (
            f"<GroundMotion {self.name!r}: {self.acceleration.size} samples at {self.dt:g} s, "
            f"PGA {self.pga:.3g} m/s^2{', vertical' * bool(self.vertical)}>"
        )

    @property
    def pga(self) -> float:
        """The peak ground acceleration, m/s².

        Example:
            >>> import spinewall as sw
            >>> sw.GroundMotion("pulse", 0.02, [0, 1.5, -2, 0.5, 0]).pga
            2.0
        """
        return float(np.abs(self.acceleration).max())

    @property
    def duration(self) -> float:
        """The time of the last sample, s.

        Example:
            >>> import spinewall as sw
            >>> sw.GroundMotion("pulse", 0.02, [0, 1.5, -2, 0.5, 0]).duration
            0.08
        """
        return self.dt * (self.acceleration.size - 1)


def _checked_step(dt: object) -> float:
    given = quantity(dt, TIME) if isinstance(dt, str) else dt
    try:
        step = np.asarray(given)
        if step.ndim == 0 and step.dtype.kind in "fiuO" and 0 < float(step) < np.inf:
            return float(step)
    except (TypeError, ValueError):
        pass
    raise InputError(
        f"the time step must be positive, not {reprlib.repr(dt)}. Give one number, in seconds."
    )


def _checked_samples(acceleration: ArrayLike) -> Array:
    """A read-only copy of the samples."""
    try:
        if np.iscomplexobj(acceleration) or np.ma.is_masked(acceleration):
            raise TypeError
        values = np.array(acceleration, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"the acceleration must be real numbers in m/s^2, not {reprlib.repr(acceleration)}."
        ) from None
    if values.ndim != 1 or values.size < 2:
        raise InputError(
            f"the acceleration must be one row of two or more numbers, but has the shape "
            f"{values.shape}. Give one component, without its times."
        )
    if not (finite := np.isfinite(values)).all():
        first = int(finite.argmin())
        raise InputError(f"acceleration[{first}] is {values[first]}. Every sample must be finite.")
    values.flags.writeable = False
    return values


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
