"""SI values in the units in which engineers read them."""

import math
from typing import Any

from spinewall.units import GRAVITY

_SHOWN = {
    "m": ("mm", 1e3),
    "m^2": ("mm²", 1e6),
    "kg": ("t", 1e-3),
    "N": ("kN", 1e-3),
    "N*m": ("kN·m", 1e-3),
    "N*m^2": ("kN·m²", 1e-3),
    "N/m": ("kN/m", 1e-3),
    "Pa": ("MPa", 1e-6),
    "m/s^2": ("g", 1 / GRAVITY),
    "rad": ("mrad", 1e3),
}
_IN_PERCENT = (
    "idr",
    "drift",
    "strain",
    "error",
    "difference",
    "mass_ratio",
    "damping_ratio",
    "probability",
)
_IN_METRES = ("height", "length", "spacing", "elevation", "eccentricity")


def shown_unit(name: str, unit: str) -> tuple[str, float]:
    """The label under which a column is shown, and the factor from SI to it.

    The unit "%" marks a ratio that is read in percent whatever its name.
    """
    if unit == "%" or (unit == "1" and any(word in name for word in _IN_PERCENT)):
        return "%", 100.0
    if unit == "m" and any(word in name for word in _IN_METRES):
        return "m", 1.0
    return _SHOWN.get(unit, ("" if unit == "1" else unit, 1.0))


def cell(value: object, factor: float = 1.0) -> str:
    """One value for a table, to four significant digits."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int) and factor == 1:
        return str(value)
    if isinstance(value, int | float):
        number = value * factor
        return f"{number:,.0f}" if 1000 <= abs(number) < 1e9 else f"{number:.4g}"
    return "".join(letter if letter.isprintable() else " " for letter in str(value))


def with_unit(value: Any, name: str, unit: str) -> str:
    """A value of the column `name` in a sentence; empty if there is none."""
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, float) and math.isnan(value):
        return ""
    label, factor = shown_unit(name, unit)
    return f"{cell(value.decode() if isinstance(value, bytes) else value, factor)} {label}".strip()
