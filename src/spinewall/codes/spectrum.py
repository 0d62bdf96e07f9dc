"""How a file describes a design spectrum: by a code and its parameters, or by a table."""

from functools import cached_property
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from spinewall.codes import asce7, eurocode8, fema_p695, gb50011, japan
from spinewall.errors import InputError, suggestion
from spinewall.files import toml
from spinewall.files.schema import (
    ONE_OR_MORE,
    Acceleration,
    Duration,
    PositiveRatio,
    RelativePath,
    Section,
    in_units,
)
from spinewall.motions.target import DesignSpectrum
from spinewall.units import LENGTH, Dimension

_Word = Annotated[str, BeforeValidator(str)]  # level = 2 and level = "2" are the same
_VELOCITY = Dimension("velocity", "m/s", "400 m/s", "1300 ft/s")

_KEYS = {  # those that each code needs, and those that it may have
    "gb50011": (("intensity",), ("level", "site", "group", "tg")),
    "japan": (("soil",), ("level", "zone")),
    "asce7": (("sds", "sd1", "tl"), ("level",)),
    "p695": (("category",), ("level",)),
    "eurocode8": (("ag", "ground", "type"), ()),
    "conditional": (("magnitude", "distance", "vs30", "period", "sa"), ("mechanism",)),
    "table": (("table",), ("units",)),
}
_LEVELS = {
    "gb50011": gb50011.LEVELS,
    "japan": japan.LEVELS,
    "asce7": tuple(asce7.LEVELS),
    "p695": ("mce",),
    "eurocode8": ("design",),
    "conditional": ("target",),
    "table": ("target",),
}


class Spectrum(Section):
    """A site under a code, with all of the code's levels or those that `level` names."""

    code: Literal["gb50011", "japan", "asce7", "p695", "eurocode8", "conditional", "table"] = (
        "table"
    )
    level: Annotated[tuple[_Word, ...], ONE_OR_MORE] = ()
    intensity: Annotated[float, Field(strict=True)] | None = None
    site: Literal["I0", "I1", "II", "III", "IV"] | None = None
    group: Literal[1, 2, 3] | None = None
    tg: Annotated[Duration, Field(ge=0.1, le=3)] | None = None
    soil: Annotated[Literal["bedrock", "2"], BeforeValidator(str)] | None = None
    zone: Annotated[PositiveRatio, Field(le=2)] = 1.0
    sds: Acceleration | None = None
    sd1: Acceleration | None = None
    tl: Duration | None = None
    category: str | None = None
    ag: Acceleration | None = None
    ground: Literal["A", "B", "C", "D", "E"] | None = None
    type: Literal[1, 2] | None = None
    # The ranges in which the ground-motion model holds.
    magnitude: Annotated[float, Field(strict=True, ge=3, le=8.5)] | None = None
    distance: Annotated[float, in_units(LENGTH), Field(ge=0, le=300_000)] | None = None
    vs30: Annotated[float, in_units(_VELOCITY), Field(ge=150, le=1500)] | None = None
    mechanism: Literal["unspecified", "strike-slip", "normal", "reverse"] = "unspecified"
    period: Duration | None = None
    sa: Acceleration | None = None
    table: RelativePath | None = None
    units: str | None = None

    @model_validator(mode="after")
    def _fits_its_code(self) -> Self:
        needed, optional = _KEYS[self.code]
        if not self.model_fields_set & {"code", "table"}:
            codes = ", ".join(f'"{code}"' for code in _KEYS if code != "table")
            raise ValueError(f"Add a table, or a code: {codes}.")
        if foreign := sorted(self.model_fields_set - {"code", *needed, *optional}):
            raise ValueError(
                f'"{self.code}" takes {", ".join(needed + optional)}. Remove {", ".join(foreign)}.'
            )
        if missing := [key for key in needed if getattr(self, key) is None]:
            raise ValueError(f'"{self.code}" needs {" and ".join(missing)}. Add what is missing.')
        for level in self.level:
            self._check_level(level)
        if self.code != "gb50011":
            self.at(self.level_names[0])
        else:  # its PGA levels need no site
            self.peak_acceleration("rare")
        return self

    @property
    def level_names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.level)) or _LEVELS[self.code]

    @property
    def has_shape(self) -> bool:
        """Whether it gives spectra, and not only the PGA of each level."""
        return self.code != "gb50011" or bool(self.tg or (self.site and self.group))

    def at(self, level: str | None = None) -> DesignSpectrum:
        """The spectrum of a level; without one, that of the only level."""
        if level is None and len(self.level_names) > 1:
            names = " or ".join(f'"{name}"' for name in self.level_names)
            raise InputError(f"One spectrum is needed here. Give level = {names}.")
        level = self._check_level(level or self.level_names[0])
        if self.intensity is not None:
            return gb50011.spectrum(
                self.intensity, level, self.site or "", self.group or 0, self.tg
            )
        if self.soil:
            return japan.JapanSpectrum(int(level), self.soil, self.zone)
        if self.sds and self.sd1 and self.tl:
            factor = asce7.LEVELS[level]
            return asce7.TwoPeriodSpectrum(factor * self.sds, factor * self.sd1, self.tl)
        if self.category is not None:
            return fema_p695.mce_spectrum(self.category)
        if self.ag and self.ground and self.type:
            return eurocode8.Eurocode8Spectrum(self.ag, self.ground, self.type)
        return self._conditional if self.code == "conditional" else self._tabulated

    def peak_acceleration(self, level: str) -> float:
        """The PGA of a level in m/s²: the code's own figure, or else the spectrum at T = 0."""
        if self.intensity is not None:
            return gb50011.peak_acceleration(self.intensity, level)
        spectrum = self.at(level)
        # A ground-motion model starts at 0.01 s, where an oscillator moves with the ground.
        return float(spectrum.acceleration(0.01 if spectrum.conditioning_period else 0.0))

    @cached_property
    def _conditional(self) -> DesignSpectrum:
        from spinewall.codes.conditional import conditional_spectrum

        keys = {key: getattr(self, key) for keys in _KEYS[self.code] for key in keys}
        return conditional_spectrum(**keys)

    @cached_property
    def _tabulated(self) -> DesignSpectrum:
        from spinewall.codes.table import read_spectrum

        assert self.table is not None
        return read_spectrum(self.table, self.units)

    def _check_level(self, level: str) -> str:
        known = _LEVELS[self.code]
        if level not in known:
            raise InputError(
                f'"{level}" is not a level of "{self.code}". {suggestion(level, known)}'
            )
        return level


def design_spectrum(code: str = "table", **keys: object) -> DesignSpectrum:
    """Make the design spectrum of a building code, or read one from a table.

    Args:
        code: "gb50011", "japan", "asce7", "p695", "eurocode8", "conditional" or "table".
        **keys: The keys that a study file gives for this code, with a single `level`. A value
            with a dimension carries its unit, as in `sds="1 g"` or `tl="8 s"`.

    Returns:
        The spectrum. Its methods `acceleration` (m/s²) and `displacement` (m) take periods in s
        and a damping ratio, and `scaled` multiplies it by a factor.

    Example:
        >>> import spinewall as sw
        >>> spectrum = sw.design_spectrum("japan", level=2, soil=2)
        >>> spectrum.acceleration([0.5, 2]).round(3)
        array([12.   ,  5.184])
    """
    table = {key: str(value) if isinstance(value, Path) else value for key, value in keys.items()}
    return toml.check({"code": code, **table}, Spectrum, Path("spectrum")).at()
