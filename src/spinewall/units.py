"""Quantities as engineers type them, turned into floats in N, m, kg and s.

The vocabulary is closed and the wanted dimension is always known, so "gal" is never a gallon
and "g" never a gram. General unit libraries read both the other way, and "8,6 m" as 86 m.
"""

import itertools
import math
import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinewall.errors import InputError

Array = NDArray[np.float64]
GRAVITY = 9.80665  # standard gravity, m/s²


class Dimension(NamedTuple):
    """What a key measures. `si` is its unit inside the program and in results."""

    name: str
    si: str
    example: str
    us_example: str = ""

    @property
    def examples(self) -> str:
        return " or ".join(f'"{each}"' for each in (self.example, self.us_example) if each)


LENGTH = Dimension("length", "m", "4 m", "13 ft")
AREA = Dimension("area", "m^2", "22000 mm^2", "34 in^2")
MASS = Dimension("mass", "kg", "580 t", "1280 kip/g")
TIME = Dimension("time", "s", "0.01 s")
FORCE = Dimension("force", "N", "5800 kN", "1300 kip")
MOMENT = Dimension("moment", "N*m", "3e4 kN*m", "2.2e4 kip*ft")
STRESS = Dimension("stress", "Pa", "345 MPa", "50 ksi")
STIFFNESS = Dimension("stiffness", "N/m", "1.4e5 kN/m", "800 kip/in")
BENDING_STIFFNESS = Dimension("bending stiffness", "N*m^2", "2e9 kN*m^2", "7e11 kip*in^2")
ACCELERATION = Dimension("acceleration", "m/s^2", "0.2 g")
ANGLE = Dimension("angle", "rad", "30 deg")

_Powers = tuple[int, ...]  # of length, mass, time and angle
_POUND, _INCH, _FOOT = 0.45359237, 0.0254, 0.3048
_POUND_FORCE = _POUND * GRAVITY
_KIP = 1000 * _POUND_FORCE
_LENGTHS = {"m": 1.0, "km": 1e3, "cm": 1e-2, "mm": 1e-3, "in": _INCH, "ft": _FOOT}
_FORCES = {"N": 1.0, "kN": 1e3, "MN": 1e6, "GN": 1e9, "kgf": GRAVITY, "tf": 1e3 * GRAVITY}
_FORCES |= {"lbf": _POUND_FORCE, "lb": _POUND_FORCE, "kip": _KIP}
_VOCABULARY: dict[_Powers, dict[str, float]] = {
    (1, 0, 0, 0): _LENGTHS,
    (0, 1, 0, 0): {"kg": 1.0, "t": 1e3, "lb": _POUND, "lbm": _POUND, "slug": _POUND_FORCE / _FOOT},
    (0, 0, 1, 0): {"s": 1.0, "ms": 1e-3, "min": 60.0, "h": 3600.0},
    (0, 0, 0, 1): {"rad": 1.0, "mrad": 1e-3, "deg": math.pi / 180},
    (0, 0, -1, 0): {"Hz": 1.0},
    (1, 0, -2, 0): {"g": GRAVITY, "gal": 0.01},
    (1, 1, -2, 0): _FORCES,
    (0, 1, -2, 0): {"klf": _KIP / _FOOT},
    (-1, 1, -2, 0): {"Pa": 1.0, "kPa": 1e3, "MPa": 1e6, "GPa": 1e9}
    | {"psi": _POUND_FORCE / _INCH**2, "ksi": _KIP / _INCH**2}
    | {"psf": _POUND_FORCE / _FOOT**2, "ksf": _KIP / _FOOT**2},
    (2, 1, -2, 0): {"J": 1.0, "kJ": 1e3},
}
_SPELLINGS = {
    "m": "meter meters metre metres",
    "in": "inch inches",
    "ft": "foot feet",
    "t": "tonne tonnes Mg",
    "s": "sec secs second seconds",
    "min": "minute minutes",
    "h": "hr hour hours",
    "deg": "° degree degrees",
    "gal": "gals",
    "kip": "kips",
    "lb": "lbs",
}
_NAMES = {name: name for names in _VOCABULARY.values() for name in names}
_NAMES |= {other: name for name, others in _SPELLINGS.items() for other in others.split()}
# "KN" and "Mpa" are common slips, but mg, mN and mS would be other units.
_FOLDED = {other.lower(): name for other, name in _NAMES.items() if other not in ("Mg", "MN")}

_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_FACTOR = re.compile(r"\s*([*/.·⋅×-]?)\s*([A-Za-z°]+)(?:\s*(?:\^|\*\*)\s*([+-]?\d)|(-?\d))?(?!\d)")
_LONGEST = 80
NO_MARKS = 'Write in for inches or ft for feet, and only one of them: "18 in" or "13.5 ft".'


def quantity(text: str, dimension: Dimension) -> float:
    """The SI value of text such as "22000 mm2"."""
    number, unit = _split(text, dimension.example)
    if not unit:
        # Never the user's number with a unit of ours: pasted, 29000 ksi would become 29000 MPa.
        cure = f"Write the {dimension.name} with its unit, as in {dimension.examples}."
        raise InputError(f'"{text}" has no unit. {cure}')
    return _finite(number * unit_factor(unit, dimension), text)


def ratio(text: str) -> float:
    """The value of "0.02", "2 %" or "1/50"."""
    number, rest = _split(text, "2 %")
    if rest in ("", "%"):
        return _finite(number / 100 if rest else number, text)
    if (below := re.fullmatch(rf"/\s*({_NUMBER})", rest)) and float(below[1]) != 0:
        return _finite(number / float(below[1]), text)
    raise InputError(f'"{text}" is not a ratio. Write it as 0.02, "2 %" or "1/50".')


def in_si(text: str, si: str) -> float:
    """The value of `text` for a result column whose unit is `si`."""
    if si == "1":
        return ratio(text)
    known = (LENGTH, AREA, MASS, TIME, FORCE, MOMENT, STRESS, ACCELERATION, ANGLE)
    other = Dimension(f"a value in {si}", si, f"1 {si}")
    return quantity(text, next((each for each in known if each.si == si), other))


def in_system(text: str, length: float, force: float) -> float:
    """The value of `text` where the units are `length` metres, `force` newtons and a second."""
    number, unit = _split(text, "4 m")
    if si_unit(text) == "1":
        return ratio(text)
    (powers, factor), *others = _readings(unit)
    if others:
        raise InputError(f'"{unit}" can be read in two ways. Write "lbf" or "lbm" for "lb".')
    return _finite(number * factor / (length ** powers[0] * (force / length) ** powers[1]), text)


def unit_factor(unit: str, dimension: Dimension) -> float:
    """What one `unit` is in SI."""
    wanted = _readings(dimension.si)[0][0]
    factors = [factor for powers, factor in _readings(unit) if powers == wanted]
    if not factors:
        hint = {
            MASS: " For a weight, divide by g.",
            FORCE: ' A tonne-force is "tf".',
        }.get(dimension, "")
        raise InputError(
            f'"{unit}" is not a unit of {dimension.name}. '
            f"Write it as in {dimension.examples}.{hint}"
        )
    if not all(math.isclose(factor, factors[0]) for factor in factors):
        raise InputError(f'"{unit}" can be read in two ways. Write "lbf" or "lbm" for "lb".')
    return factors[0]


def si_unit(text: str) -> str:
    """The SI unit of the quantity in `text`; "1" for a ratio."""
    unit = _split(text, "4 m")[1]
    if unit in ("", "%") or unit.startswith("/"):
        return "1"
    powers = _readings(unit)[-1][0]
    for known in (FORCE, MOMENT, STRESS, STIFFNESS, BENDING_STIFFNESS, ACCELERATION):
        if _readings(known.si)[0][0] == powers:
            return known.si
    named = zip(("m", "kg", "s", "rad"), powers, strict=True)
    return "*".join(name if power == 1 else f"{name}^{power}" for name, power in named if power)


def _finite(value: float, text: str) -> float:
    if not math.isfinite(value):
        raise InputError(f'"{text}" is too large. Check its exponent.')
    return value


def _plain(text: str) -> str:
    # NFKC alone would turn 10² into 102.
    raised = re.sub("([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)", r"^\1", text)
    return unicodedata.normalize("NFKC", raised).replace("−", "-").strip()


def _split(text: str, example: str) -> tuple[float, str]:
    if len(text) > _LONGEST:
        raise InputError(f'The value is too long for a quantity. Write it as in "{example}".')
    plain = _plain(text)
    if re.search(r"\d,\s*\d", plain):
        raise InputError(
            f'"{text}" has a comma, which may mark decimals or thousands. '
            "Use a decimal point, and no thousands separator."
        )
    match = re.match(_NUMBER, plain)
    if not match or re.match(r"\s*[\d.^]", plain[match.end() :]):
        raise InputError(f'"{text}" does not start with one number. Write it as in "{example}".')
    if re.match(r"""\s*["'′”’](?!\d{3})""", plain[match.end() :]):
        raise InputError(f"{text.strip()} has a mark for a unit. {NO_MARKS}")
    return float(match[0]), plain[match.end() :].strip()


@lru_cache(maxsize=1024)
def _readings(unit: str) -> list[tuple[_Powers, float]]:
    """Every (dimension, factor) that `unit` can mean; "lb" is both a mass and a force."""
    factors = list(itertools.islice(_factors(unit), 9))
    if not 0 < len(factors) < 9:
        raise InputError(f'"{unit}" is not a unit. Write it as in "kN*m^2" or "m/s^2".')
    choices = [
        [
            (tuple(power * p for p in powers), names[name] ** power)
            for powers, names in _VOCABULARY.items()
            if name in names
        ]
        for name, power in factors
    ]
    return [
        (
            tuple(map(sum, zip(*(powers for powers, _ in reading), strict=True))),
            math.prod(factor for _, factor in reading),
        )
        for reading in itertools.product(*choices)
    ]


def _factors(unit: str) -> Iterator[tuple[str, int]]:
    # a/(b*c) is a/b/c
    text = re.sub(
        r"/\s*\(([^()/]*)\)", lambda m: "/" + re.sub(r"(?<!\*)[*·](?!\*)", "/", m[1]), unit
    )
    text, at = _plain(text), 0
    while at < len(text):
        match = _FACTOR.match(text, at)
        if not match:
            raise InputError(f'"{unit}" is not a unit. Write it as in "kN*m^2" or "m/s^2".')
        sign = -1 if match[1] == "/" else 1
        *leading, last = _names(match[2])
        yield from ((name, sign) for name in leading)
        yield last, sign * int(match[3] or match[4] or 1)
        at = match.end()


def _names(word: str) -> list[str]:
    """The unit that `word` spells, or the force and the length of a word such as "kNm"."""
    if name := _name(word):
        return [name]
    for cut in range(1, len(word)):
        force, length = _name(word[:cut]), _name(word[cut:])
        if force in _FORCES and length in _LENGTHS:
            return [str(force), str(length)]
    if word.lower() in ("ton", "tons"):
        raise InputError(
            f'"{word}" may be metric, short or long. Write "t" (1000 kg), "tf", "lb" or "kip".'
        )
    known = ", ".join(dict.fromkeys(_NAMES.values()))
    raise InputError(f'"{word}" is not a known unit. Known units: {known}.')


def _name(word: str) -> str | None:
    return _NAMES.get(word) or _FOLDED.get(word.lower())
