"""What every design spectrum offers, whichever code or table it comes from."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from spinewall.errors import InputError
from spinewall.units import Array


class DesignSpectrum(ABC):
    """A smooth spectrum to design for, or to scale and match motions to."""

    @property
    @abstractmethod
    def name(self) -> str:
        """For messages and legends."""

    @property
    @abstractmethod
    def period_range(self) -> tuple[float, float]:
        """The shortest and longest period at which it is defined, s."""

    @property
    def conditioning_period(self) -> float | None:
        """The period at which a conditional spectrum is fixed, s. None for other spectra."""
        return None

    def dispersion(self, periods: ArrayLike) -> Array:
        """The standard deviation of ln Sa at these periods (s), for a conditional spectrum."""
        raise InputError(
            f"{self.name} has no dispersion to match. Use a conditional spectrum, or leave the "
            "dispersion out."
        )

    @abstractmethod
    def _ordinates(self, periods: Array, damping: float) -> Array: ...

    def acceleration(self, periods: ArrayLike, damping: float = 0.05) -> Array:
        """Compute the pseudo-acceleration.

        Args:
            periods: Periods within `period_range`, s. The spectrum is never extrapolated.
            damping: The damping ratio.

        Returns:
            The pseudo-acceleration in m/s², in the shape of `periods`.

        Example:
            >>> import spinewall as sw
            >>> float(sw.design_spectrum("japan", level=2, soil=2).acceleration(0.5))
            12.0
        """
        periods = np.asarray(periods, dtype=float)
        shortest, longest = self.period_range
        inside = (periods >= shortest * (1 - 1e-9)) & (periods <= longest * (1 + 1e-9))
        if not inside.all():
            raise InputError(
                f"The spectrum {self.name} runs from {shortest:g} to {longest:g} s, and is needed "
                f"at {periods[~inside].flat[-1]:.4g} s. Narrow the periods, or give a table that "
                "covers them."
            )
        if not 0 <= damping < 1:
            raise InputError(f"The damping ratio must be from 0 to under 1, not {damping:g}.")
        # The floor lets a formula divide by the period on a branch that zero does not take.
        return np.asarray(self._ordinates(np.maximum(periods, 1e-30), damping))

    def displacement(self, periods: ArrayLike, damping: float = 0.05) -> Array:
        """Compute the spectral displacement.

        Args:
            periods: Periods within `period_range`, s.
            damping: The damping ratio.

        Returns:
            The displacement in m, in the shape of `periods`.

        Example:
            >>> import spinewall as sw
            >>> round(float(sw.design_spectrum("japan", level=2, soil=2).displacement(2)), 3)
            0.525
        """
        periods = np.asarray(periods, dtype=float)
        return np.asarray(self.acceleration(periods, damping) * (periods / (2 * np.pi)) ** 2)

    def scaled(self, factor: float) -> "DesignSpectrum":
        """Multiply the spectrum by a factor.

        Args:
            factor: The factor on every ordinate.

        Returns:
            The scaled spectrum.

        Example:
            >>> import spinewall as sw
            >>> float(sw.design_spectrum("japan", level=2, soil=2).scaled(1.5).acceleration(0.5))
            18.0
        """
        return self if factor == 1 else _Scaled(self, factor)


@dataclass(frozen=True)
class _Scaled(DesignSpectrum):
    original: DesignSpectrum
    factor: float

    @property
    def name(self) -> str:
        return f"{self.factor:g} × {self.original.name}"

    @property
    def period_range(self) -> tuple[float, float]:
        return self.original.period_range

    @property
    def conditioning_period(self) -> float | None:
        return self.original.conditioning_period

    def dispersion(self, periods: ArrayLike) -> Array:
        return self.original.dispersion(periods)

    def _ordinates(self, periods: Array, damping: float) -> Array:
        return self.factor * self.original.acceleration(periods, damping)
