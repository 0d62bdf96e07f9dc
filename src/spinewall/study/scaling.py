"""The [scaling] table of a study: its levels, and the factor on each record at each of them."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, ValidationInfo, field_validator, model_validator

from spinewall import units
from spinewall.codes.spectrum import Spectrum
from spinewall.errors import InputError, naming, suggestion
from spinewall.files.schema import PositiveRatio, Section
from spinewall.motions.fitting import raised, record_factors
from spinewall.motions.intensity import (
    AVERAGED_PERIODS,
    PairSpectrum,
    excitation_spectra,
    geometric_mean,
    intensity,
)
from spinewall.motions.motion import Excitation
from spinewall.motions.periods import USUAL_RANGE, Periods
from spinewall.motions.spectrum_deficit import FITTED_PERIODS, SpectrumDeficit
from spinewall.motions.target import DesignSpectrum
from spinewall.units import GRAVITY, Array

MOST_LEVELS = 100_000
_HIGHEST_ACCELERATION = 100 * GRAVITY
_MULTIPLES = ("factor", "spectrum")  # the measures whose levels are plain numbers


class Scaling(Section):
    """`levels` holds (name, value) pairs: accelerations in m/s², or plain multiples."""

    measure: Literal["pga", "sa_t1", "average_sa", "p695", "factor", "spectrum"]
    levels: tuple[tuple[str, float], ...] = ()
    spectrum: Spectrum | None = None
    spectra: dict[str, Spectrum] = Field(default_factory=dict)  # a target for each level, by name
    periods: Periods = USUAL_RANGE
    by: Literal["record", "suite"] = "record"
    at_least: PositiveRatio | None = None
    pair_spectrum: PairSpectrum = "geomean"

    @field_validator("levels", mode="before")
    @classmethod
    def _read_levels(cls, given: Any, info: ValidationInfo) -> Any:
        return _levels(given, info.data["measure"]) if "measure" in info.data else ()

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        fitting = sorted(self.model_fields_set & {"periods", "by", "at_least"})
        if fitting and self.measure != "spectrum":
            raise ValueError(f'Only measure = "spectrum" takes {" and ".join(fitting)}.')
        if self.pair_spectrum != "geomean" and self.measure in ("pga", "p695", "factor"):
            raise ValueError(
                'pair_spectrum is for the measures "sa_t1", "average_sa" and "spectrum".'
            )
        if self.spectra:
            return self._with_checked_spectra()
        if self.spectrum is None:
            if self.measure == "spectrum":
                raise ValueError('Add the target, as in spectrum = { code = "p695", ... }.')
            if not self.levels:
                raise ValueError("Add levels, or a spectrum from whose code they come.")
            return self
        if self.levels and self.measure not in _MULTIPLES:
            raise ValueError("The levels come from the spectrum's code. Remove levels or spectrum.")
        if not self.levels and self.measure == "factor":
            raise ValueError('measure = "factor" needs levels, as in levels = [1.0].')
        if self.measure != "pga":
            self.spectrum.at(None if self.levels else self.level_names[0])
        else:
            self.spectrum.peak_acceleration(self.level_names[0])
        return self

    def _with_checked_spectra(self) -> Self:
        if self.levels or self.spectrum or self.measure == "factor":
            raise ValueError(
                "spectra gives the levels and their targets. It takes no levels, no spectrum and "
                'not measure = "factor".'
            )
        for name, spectrum in self.spectra.items():
            if not name.strip():
                raise ValueError("spectra: give each level a name.")
            with naming(f"spectra.{name}"):
                spectrum.at()
        return self

    @property
    def has_targets(self) -> bool:
        """Whether its levels come from spectra, or are multiples of one."""
        return bool(self.spectrum or self.spectra)

    def at_level(self, name: str) -> Self:
        """The same scaling with only this level."""
        if self.spectra:
            return self.model_copy(update={"spectra": {name: self.spectra[name]}})
        if self.spectrum and not self.levels:
            return self.model_copy(
                update={"spectrum": self.spectrum.model_copy(update={"level": (name,)})}
            )
        return self.model_copy(update={"levels": ((name, dict(self.levels)[name]),)})

    def _codes(self) -> list[tuple[Spectrum, str]]:
        """For levels that come from spectra: each one's code, and its level in that code."""
        if self.spectrum:
            return [(self.spectrum, name) for name in self.spectrum.level_names]
        return [(code, code.level_names[0]) for code in self.spectra.values()]

    @property
    def level_names(self) -> tuple[str, ...]:
        if self.spectra:
            return tuple(self.spectra)
        if self.spectrum and not self.levels:
            return self.spectrum.level_names
        return tuple(name for name, _ in self.levels)

    def target(
        self, level_name: str, matched: DesignSpectrum | None = None
    ) -> DesignSpectrum | None:
        """The design spectrum that a level stands for, if any.

        `matched` is `Records.target`, which counts where the records are scaled by a factor.
        """
        if level_name not in self.level_names:
            raise InputError(
                f'"{level_name}" is not a level. {suggestion(level_name, self.level_names)}'
            )
        if self.spectra:
            return self.spectra[level_name].at()
        if self.spectrum and not self.levels:
            return self.spectrum.at(level_name) if self.spectrum.has_shape else None
        base = self.spectrum.at() if self.spectrum else matched
        if base is None or self.measure not in _MULTIPLES:
            return None
        return base.scaled(dict(self.levels)[level_name])

    def factors(self, excitations: Sequence[Excitation], periods: ArrayLike) -> Array:
        """Scale factors of shape (periods, levels, excitations), for buildings with these T1."""
        return self.scaled(excitations, periods)[0]

    def scaled(
        self, excitations: Sequence[Excitation], periods: ArrayLike, ranges: Array | None = None
    ) -> tuple[Array, SpectrumDeficit | None]:
        """The factors, and for a fit to a spectrum the lowest point of the suite's mean.

        `ranges` has the shortest and longest period for each building, in place of `self.periods`.
        """
        periods = np.array(periods, dtype=float, ndmin=1)
        if self.measure == "spectrum":
            return self._fitted(excitations, periods, ranges)
        if self.measure == "factor":
            unscaled = np.ones((periods.size, len(excitations)))
        else:
            unscaled = intensity(excitations, self.measure, periods, self.pair_spectrum)
        return self.intensities(periods)[:, :, None] / unscaled[:, None, :], None

    def intensities(self, periods: ArrayLike) -> Array:
        """The value of the measure at each level, of shape (periods, levels)."""
        periods = np.array(periods, dtype=float, ndmin=1)
        if self.levels:
            return np.tile([value for _, value in self.levels], (periods.size, 1))
        codes = self._codes()
        if self.measure == "spectrum":
            return np.ones((periods.size, len(codes)))
        if self.measure == "pga":
            return np.tile(
                [code.peak_acceleration(name) for code, name in codes], (periods.size, 1)
            )
        targets = [code.at(name) for code, name in codes]
        if self.measure == "average_sa":
            grid = np.outer(periods, AVERAGED_PERIODS)
            return geometric_mean(np.array([each.acceleration(grid) for each in targets]), 2).T
        return np.array([each.acceleration(periods) for each in targets]).T

    def _fitted(
        self, excitations: Sequence[Excitation], periods: Array, ranges: Array | None
    ) -> tuple[Array, SpectrumDeficit]:
        if ranges is None:
            ranges = np.array([self.periods.grid(2, period) for period in periods])
        grid = np.array([np.geomspace(first, last, FITTED_PERIODS) for first, last in ranges])
        spectra_at = partial(excitation_spectra, excitations, pair_spectrum=self.pair_spectrum)
        spectra = spectra_at(grid)
        lows: list[SpectrumDeficit] = []

        def fit(target: DesignSpectrum) -> Array:
            ratios = spectra / target.acceleration(grid)  # (excitations, buildings, grid)
            fitted = ratios
            if fixed := target.conditioning_period:
                at = np.full((periods.size, 1), fixed)
                fitted = spectra_at(at) / target.acceleration(at)
            if self.by == "record":
                factors = record_factors(fitted, target)
            else:
                factors = np.tile(record_factors(fitted.mean(axis=0), target), (len(ratios), 1))
            factors = factors * raised((factors[:, :, None] * ratios).mean(axis=0), self.at_least)
            shares = (factors[:, :, None] * ratios).mean(axis=0)
            low = np.unravel_index(shares.argmin(), shares.shape)
            lows.append(SpectrumDeficit(float(shares[low]), float(grid[low]), int(low[0])))
            return np.asarray(factors.T)

        if self.spectrum and self.levels:
            every = self.intensities(periods)[:, :, None] * fit(self.spectrum.at())[:, None, :]
        else:
            every = np.stack([fit(code.at(name)) for code, name in self._codes()], axis=1)
        return every, min(lows)


def _levels(given: Any, measure: str) -> list[tuple[str, float]]:
    if isinstance(given, Mapping) and "code" in given:
        raise ValueError("To take the levels from a code, name this table spectrum, not levels.")
    if isinstance(given, Mapping) and given.keys() & {"from", "to", "count"}:
        named = [(str(value), value) for value in _range(given, measure)]
    elif isinstance(given, Mapping):
        named = list(given.items())
    else:
        listed = given if isinstance(given, list | tuple) else [given]
        named = [(str(value).strip(), value) for value in listed]
    if not 0 < len(named) <= MOST_LEVELS:
        raise ValueError(f"Give from 1 to {MOST_LEVELS:,} levels, not {len(named):,}.")
    levels, problems = {}, []
    for name, value in named:
        try:
            if name in levels or not name.strip():
                raise InputError(f'"{name}" is empty or given twice. Name each level once.')
            levels[name] = _value(value, measure)
        except InputError as error:
            problems.append(f"{name}: {error}" if name != str(value) else str(error))
    if problems:
        raise ValueError(" ".join(problems[:5]))
    return list(levels.items())


def _value(given: object, measure: str) -> float:
    if isinstance(given, Mapping):
        raise InputError('A name with a point in it needs quotes, as in "0.2g" = "0.2 g".')
    if measure in _MULTIPLES:
        value = units.ratio(str(given))
    elif (value := units.quantity(str(given), units.ACCELERATION)) > _HIGHEST_ACCELERATION:
        raise InputError(f'"{given}" is over 100 g. Check the unit.')
    if value <= 0:
        raise InputError(f'"{given}" must be greater than 0.')
    return value


def _range(given: Mapping[str, Any], measure: str) -> list[str]:
    """Equally spaced levels as text in the unit of `from`, so that each name is its value."""
    count = given.get("count")
    if given.keys() != {"from", "to", "count"} or type(count) is not int:
        raise ValueError('Write a range as { from = "0.1 g", to = "3.2 g", count = 32 }.')
    first, last = _value(given["from"], measure), _value(given["to"], measure)
    if not 2 <= count <= MOST_LEVELS or first >= last:
        raise ValueError(f"A range must rise, and have a count from 2 to {MOST_LEVELS:,}.")
    if measure in _MULTIPLES:
        return [f"{value:.6g}" for value in np.linspace(first, last, count)]
    unit = str(given["from"]).lstrip(" +-.0123456789eE")
    size = units.unit_factor(unit, units.ACCELERATION)
    return [f"{value / size:.6g} {unit}" for value in np.linspace(first, last, count)]
