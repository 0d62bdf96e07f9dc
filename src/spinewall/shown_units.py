"""The units in which engineers read each quantity."""

import json
import os
from functools import cache

from spinewall.errors import InputError
from spinewall.quantities import quantity_of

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


def in_us_units() -> bool:
    """Whether SPINEWALL_UNITS asks for US customary units."""
    system = os.environ.get("SPINEWALL_UNITS") or "si"
    if system not in ("si", "us"):
        raise InputError(
            f"SPINEWALL_UNITS: {json.dumps(system, ensure_ascii=False)} is not a system of units. "
            "Set it to si (kN, mm) or us (kip, in), or unset it."
        )
    return system == "us"


def shown_unit(name: str, unit: str) -> tuple[str, float]:
    """The label under which a column is shown, and the factor from SI to it.

    The unit "%" marks a ratio that is read in percent whatever its name.
    """
    us = in_us_units()
    shown_in = quantity_of(name, unit).shown_in
    if "%" in (unit, shown_in):
        return "%", 100.0
    label = (_US if us else _METRIC).get(unit)
    if shown_in == "m":
        label = "ft" if us else "m"
    return (label, _factor(unit, label)) if label else ("" if unit == "1" else unit, 1.0)


@cache
def _factor(unit: str, label: str) -> float:
    """Read from the label itself, so that the two cannot disagree."""
    from spinewall.units import in_si  # it loads NumPy, which a command's --help does without

    return 1 / in_si(f"1 {label}", unit)
