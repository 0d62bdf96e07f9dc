"""Values as text, in the units in which engineers read them."""

import math
from typing import Any

from spinewall.shown_units import in_us_units as in_us_units
from spinewall.shown_units import shown_unit as shown_unit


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
