"""SI values in the units in which engineers read them."""

import math
import os
from functools import cache
from typing import Any

from spinewall.errors import InputError

_METRIC = {
    "m": "mm",
    "m^2": "mm²",
    "kg": "t",
    "N": "kN",
    "N*m": "kN·m",
    "N*m^2": "kN·m²",
    "N/m": "kN/m",
    "Pa": "MPa",
    "m/s^2": "g",
    "rad": "mrad",
}
_US = _METRIC | {
    "m": "in",
    "m^2": "in²",
    "m/s": "in/s",
    "kg": "kip/g",
    "N": "kip",
    "N*m": "kip·ft",
    "N*m^2": "kip·ft²",
    "N/m": "kip/in",
    "Pa": "ksi",
    # Those of swept keys, as `units.si_unit` spells them.
    "m^3": "in³",
    "m^4": "in⁴",
    "m*s^-1": "in/s",
    "kg*s^-1": "kip·s/in",
    "m^2*kg": "kip·ft²/g",
    "m^5*kg*s^-2": "kip·ft⁴",
    "m^2*kg*s^-2*rad^-1": "kip·ft/rad",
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
_LONG = ("height", "length", "spacing", "elevation", "eccentricity")


def in_us_units() -> bool:
    """Whether SPINEWALL_UNITS asks for US customary units."""
    system = os.environ.get("SPINEWALL_UNITS") or "si"
    if system not in ("si", "us"):
        raise InputError(
            f'SPINEWALL_UNITS: "{cell(system)}" is not a system of units. '
            "Set it to si (kN, mm) or us (kip, in), or unset it."
        )
    return system == "us"


def shown_unit(name: str, unit: str) -> tuple[str, float]:
    """The label under which a column is shown, and the factor from SI to it.

    The unit "%" marks a ratio that is read in percent whatever its name.
    """
    us = in_us_units()
    if unit == "%" or (unit == "1" and any(word in name for word in _IN_PERCENT)):
        return "%", 100.0
    label = (_US if us else _METRIC).get(unit)
    if unit == "m" and any(word in name for word in _LONG):
        label = "ft" if us else "m"
    return (label, _factor(unit, label)) if label else ("" if unit == "1" else unit, 1.0)


@cache
def _factor(unit: str, label: str) -> float:
    """Read from the label itself, so that the two cannot disagree."""
    from spinewall.units import in_si  # it loads NumPy, which a command's --help does without

    return 1 / in_si(f"1 {label}", unit)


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
