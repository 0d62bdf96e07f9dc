"""The keys that a search varies. Each maps the range from 0 to 1 onto its values."""

import math
import re
import unicodedata
from dataclasses import dataclass
from typing import Any

from spinewall import units
from spinewall.errors import InputError, Mistakes
from spinewall.files.keys import changed_table, place_of, si_unit, value_at
from spinewall.study.optimize_settings import CHOICES, MOST_CHOICES, Optimize
from spinewall.study.variants import Source, Variant, note_of
from spinewall.systems.building import Building

_DIGITS = 4
_NEAR = 0.01  # of the range: a search may stop this short of a bound


@dataclass(frozen=True)
class Bounded:
    """Any value from `low` to `high`, which are in `unit`."""

    key: str
    low: float
    high: float
    unit: str
    written: tuple[Any, Any]

    def at(self, share: float) -> Any:
        """The value as a file has it. Equal steps are equal ratios, where the bounds allow."""
        low, high = self.low, self.high
        value = low * (high / low) ** share if low > 0 else low + share * (high - low)
        rounded = float(f"{value:.{_DIGITS}g}")
        if not (low < rounded < high and 0 < share < 1):
            return self.written[share > 0.5]
        return f"{rounded:.10g} {self.unit}" if self.unit else rounded

    def snapped(self, share: float) -> float:
        return share

    def bound_near(self, value: Any) -> tuple[str, Any] | None:
        """Which bound a value of `at` lies on or close to, and that bound as it was written."""
        if value in self.written:
            share = float(value == self.written[1])
        else:
            number, low, high = float(str(value).split()[0]), self.low, self.high
            share = (number - low) / (high - low)
            share = math.log(number / low, high / low) if low > 0 else share
        if _NEAR < share < 1 - _NEAR:
            return None
        return ("lower", self.written[0]) if share < 0.5 else ("upper", self.written[1])


@dataclass(frozen=True)
class Listed:
    key: str
    choices: tuple[Any, ...]
    counted: bool = False  # whether they are the whole numbers between two bounds

    def at(self, share: float) -> Any:
        return self.choices[self._place(share)]

    def snapped(self, share: float) -> float:
        """The middle of the range that gives the same value."""
        return (self._place(share) + 0.5) / len(self.choices)

    def bound_near(self, value: Any) -> tuple[str, Any] | None:
        """A list of choices has no bounds."""
        if not self.counted or value not in (self.choices[0], self.choices[-1]):
            return None
        return "lower" if value == self.choices[0] else "upper", value

    def _place(self, share: float) -> int:
        return min(int(share * len(self.choices)), len(self.choices) - 1)


Variable = Bounded | Listed


def changed(base: Variant, values: dict[str, Any]) -> Building:
    """The building of a study with other values, written as in a file."""
    note = note_of(values)
    table = changed_table(base.table, values, f"{base.path}{note}")
    return Source(base.path, base.building).checked(table, note)


def variables_of(asked: Optimize, base: Variant, where: str) -> list[Variable]:
    """`where` names the study. Each bound and each choice is checked on the building."""
    if not asked.vary:
        raise InputError(
            f"{where}: optimize.vary: is missing. Under [optimize], add the bounds of a key, as "
            'in vary."brb.area" = ["5000 mm^2", "60000 mm^2"].'
        )
    variables, mistakes = list[Variable](), Mistakes()
    for name, values in asked.vary.items():
        key = name.removesuffix(CHOICES)
        with mistakes.noting(f"{where}: optimize.vary.{key}: "):
            built = [changed(base, {key: value}) for value in values]
            bounds = _bounds(key, values, built[0]) if key == name and len(values) == 2 else None
            variables.append(bounds or Listed(key, tuple(values)))
    mistakes.check()
    return variables


def _bounds(key: str, values: list[Any], building: Building) -> Variable | None:
    """None if the two values are not numbers, as the names of two sections are not."""
    if any(isinstance(each, bool) or not isinstance(each, str | int | float) for each in values):
        return None
    try:
        kinds = [units.si_unit(str(each)) for each in values]
    except InputError:
        return None
    si = si_unit(type(building), place_of(key)) or kinds[0]
    low, high = (units.in_si(str(each), si) for each in values)
    if low >= high:
        raise InputError("Give the lower bound first, and then a higher one.")
    read = value_at(building, key)
    read = read[0] if isinstance(read, tuple) and read else read
    if all(type(each) is int for each in (*values, read)):  # a count, or the number of a floor
        if high - low >= MOST_CHOICES:
            raise InputError(f"Has over {MOST_CHOICES:,} whole numbers. Write 1.0 for any value.")
        return Listed(key, tuple(range(values[0], values[1] + 1)), counted=True)
    text = unicodedata.normalize("NFKC", str(values[0]))
    unit = re.sub(r"^\s*[+-]?[\d.]+([eE][+-]?\d+)?\s*", "", text).strip()
    unit = "" if unit.startswith("/") else unit
    size = units.in_si(f"1 {unit}", si)
    return Bounded(key, low / size, high / size, unit, (values[0], values[1]))
