"""The conditional spectrum of an earthquake scenario (Baker 2011), computed by pygmm.

The ground-motion model is that of Boore, Stewart, Seyhan and Atkinson (2014), and the correlations
between periods are those of Baker and Jayaram (2008).
"""

import logging
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from spinewall.codes.table import TabulatedSpectrum
from spinewall.errors import InputError
from spinewall.units import GRAVITY, Array

MECHANISMS = {"unspecified": "U", "strike-slip": "SS", "normal": "NS", "reverse": "RS"}
_RARE_EPSILON = 3.0


@dataclass(frozen=True)
class ConditionalSpectrum(TabulatedSpectrum):
    """The conditional mean spectrum, with the standard deviation of ln Sa at each period."""

    deviations: tuple[float, ...] = ()
    period: float = 1.0

    @property
    def conditioning_period(self) -> float:
        return self.period

    def dispersion(self, periods: ArrayLike) -> Array:
        # The variance is nearly linear in ln T beside the conditioning period; its root is not.
        variances = np.square(self.deviations)
        return np.sqrt(np.interp(np.log(periods), np.log(self.periods), variances))


def conditional_spectrum(
    magnitude: float, distance: float, vs30: float, mechanism: str, period: float, sa: float
) -> ConditionalSpectrum:
    """For a Joyner-Boore `distance` (m) and `vs30` (m/s), given `sa` (m/s²) at `period` (s)."""
    import pygmm  # takes a second
    from pygmm.baker_jayaram_2008 import calc_cond_mean_spectrum

    scenario = pygmm.Scenario(
        mag=magnitude, dist_jb=distance / 1000, v_s30=vs30, mechanism=MECHANISMS[mechanism]
    )
    model = pygmm.BooreStewartSeyhanAtkinson2014(scenario)
    known = model.periods
    if not known[0] <= period <= known[-1]:
        raise InputError(f"period: must lie between {known[0]:g} and {known[-1]:g} s.")
    periods = np.union1d(known[np.abs(known / period - 1) > 1e-9], [period])
    medians, deviations = model.interp_ln_spec_accels(periods), model.interp_ln_stds(periods)
    with np.errstate(invalid="ignore"):  # a correlation may round to just over 1
        means, conditional = calc_cond_mean_spectrum(
            periods, medians, deviations, period, np.log(sa / GRAVITY)
        )
    at = int(np.searchsorted(periods, period))
    epsilon = (np.log(sa / GRAVITY) - medians[at]) / deviations[at]
    label = f"Conditional mean (M {magnitude:g} at {distance / 1000:g} km, T {period:g} s)"
    if abs(epsilon) > _RARE_EPSILON:
        logging.getLogger("spinewall").warning(
            f"{label}: sa is {abs(epsilon):.1f} standard deviations from the scenario's median of "
            f"{np.exp(medians[at]):.3g} g. Check the scenario, and the units of sa and distance."
        )
    return ConditionalSpectrum(
        tuple(periods.tolist()),
        tuple((np.exp(means) * GRAVITY).tolist()),
        label,
        tuple(np.nan_to_num(conditional).tolist()),
        period,
    )
