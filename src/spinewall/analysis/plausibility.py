"""Warnings of values that no building or earthquake has, each with the likely slip of units.

The bounds are far outside practice, since a false alarm teaches people to ignore the true ones.
"""

import logging
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from pydantic import BaseModel

from spinewall.engines.modes import Modes
from spinewall.units import GRAVITY


class Described(NamedTuple):
    """A building of a study. `written` is its model file, and `resolved` has every key in SI."""

    name: str
    written: Mapping[str, Any]
    resolved: Mapping[str, Any]
    modes: Modes


class _Usual(NamedTuple):
    """The range of a value in SI, how it is shown, and the likely slip on each side of it."""

    low: float
    high: float
    unit: str
    size: float
    if_low: str = ""
    if_high: str = ""

    def doubt(self, what: str, least: float, most: float) -> Iterator[str]:
        for value, wrong, word, slip in (
            (least, least < self.low, "less", self.if_low),
            (most, most > self.high, "more", self.if_high),
        ):
            if wrong:
                shown = f"{_number(value / self.size)} {self.unit}"
                yield f"{what} is {shown}, far {word} than in any building. {slip}"


_SHORT, _LONG = "Did you write mm for m, or in for ft?", "Did you write m for mm, or ft for in?"
_LOW_STRESS, _HIGH_STRESS = "Did you write {} for {}, or psi for ksi?", "Did you write {} for {}?"
_LENGTH = _Usual(0.1, 500, "m", 1, _SHORT, _LONG)
_KEYS = {  # by the last part of a key, in whichever table it stands
    "thickness": _Usual(0.01, 5, "m", 1, _SHORT, _LONG),
    "length": _LENGTH,
    "spacing": _LENGTH,
    "bays": _LENGTH,
    "gap": _Usual(0, 2, "m", 1, if_high=_LONG),
    "modulus": _Usual(
        3e8, 2e12, "GPa", 1e9, _LOW_STRESS.format("MPa", "GPa"), _HIGH_STRESS.format("GPa", "MPa")
    ),
    "yield_stress": _Usual(
        5e6, 5e9, "MPa", 1e6, _LOW_STRESS.format("kPa", "MPa"), _HIGH_STRESS.format("GPa", "MPa")
    ),
}
_DEVICES = ("brb", "brc", "tendons")
_DEVICE_AREA = _Usual(1e-5, 5, "m²", 1, "Did you write mm² for m²?", "Did you write m² for mm²?")
_STORY_HEIGHT = _Usual(1.5, 100, "m", 1, _SHORT, _LONG)
_OSCILLATOR_HEIGHT = _Usual(0.05, 1000, "m", 1, _SHORT, _LONG)
_FLOOR_MASS = _Usual(1e3, 1e8, "t", 1e3, "Did you write kg for t?", "Did you write t for kg?")
_GRAVITY = _Usual(
    0.005, 50, "times the weight", 1, "Did you write N for kN?", "Did you write kN for N?"
)
_STRENGTH = _Usual(0.003, math.inf, "times the weight", 1, "Did you write N for kN?")
# The least value of a key over the building's weight W times a power of its height H. Each lies
# between the buildings of Chen et al. (2018) and a thousandth of them.
_LEAST_FOR_THE_WEIGHT = {
    "spine.bending_stiffness": (0.02, 2),  # a cantilever buckles under W at 0.13
    "spine.shear_stiffness": (2.0, 0),  # and in shear at 1
    "brc.yield_moment": (1e-4, 1),
    "frame.stiffness": (0.1, -1),  # of all its stories in series, which are unstable near 1
    "spine.yield_moment": (1e-3, 1),
    "wall.yield_moment": (1e-3, 1),
    "spine.shear_strength": (0.003, 0),
    "wall.shear_strength": (0.003, 0),
}
_OF_HEIGHT = {-1: " / height", 0: "", 1: " × height", 2: " × height²"}
_DAMPING = _Usual(
    0.001, 0.35, "%", 0.01, 'Did you write "0.05 %" for "5 %"?', "Did you write 0.5 for 0.05?"
)
_STIFF = "Check the units of the masses (kg for t), the sizes (m for mm) and the moduli."
_SOFT = "Check the units of the masses (t for kg), the sizes (mm for m) and the moduli."
_FASTEST = 300.0  # m/s, the height over T1; a squat concrete shell comes near it
_LOWEST_PGA, _HIGHEST_PGA = 0.005 * GRAVITY, 3 * GRAVITY
_HIGHEST_STRIPE = 15 * GRAVITY  # a study of collapse scales records past any that was measured
_MOST_NAMED = 3


def warn_of_building(building: BaseModel, modes: Modes | None, source: object = None) -> None:
    """Log what is implausible in one building. `source` names its file."""
    for _, text in _doubts(building.model_dump(warnings=False), modes):
        logging.getLogger("spinewall").warning(f"{source}: {text}" if source else text)


def of_buildings(buildings: Iterable[Described]) -> Iterator[str]:
    """The warnings about a study's buildings. What several of them share is said once."""
    found: dict[str, tuple[str, list[int]]] = {}
    damping: dict[tuple[str, bool], float] = {}
    count, name = 0, ""
    for count, (name, written, resolved, modes) in enumerate(buildings, 1):
        for key, text in _doubts(resolved, modes):
            found.setdefault(key, (text, []))[1].append(count - 1)
        given = resolved.get("damping") or {}
        default = "ratio" in given and "ratio" not in (written.get("damping") or {})
        damping.setdefault((name, default), given.get("ratio", _first_damping(modes)))
    for text, (first, *others) in found.values():
        also = f" The same holds for {_listed(others)}." if others else ""
        yield f"{name if count == 1 else f'building {first}'}: {text}{also}"
    yield from _different_damping(damping)


def of_levels(pga: Mapping[str, float]) -> Iterator[str]:
    """`pga` is the median PGA of the scaled records at each level, in m/s²."""
    if not pga:
        return
    weakest, strongest = min(pga, key=pga.__getitem__), max(pga, key=pga.__getitem__)

    def told(level: str) -> str:
        return f'At level "{level}" the records have a PGA of {_number(pga[level] / GRAVITY)} g'

    if pga[weakest] > _HIGHEST_PGA or pga[strongest] > _HIGHEST_STRIPE:
        yield (
            f"{told(strongest)}, more than in any earthquake. "
            "Did you write g or m/s^2 for gal, or g for m/s^2?"
        )
    if pga[weakest] < _LOWEST_PGA:
        yield f"{told(weakest)}, far less than in any design earthquake. {_weak_slip(weakest)}"


def _weak_slip(level: str) -> str:
    """A level that has no name of its own is named by its value and unit."""
    bare = "In Python, a level without a unit is in m/s²."
    if number := re.fullmatch(r"([\d.e+-]+) m/s\^2", level):
        return f'{bare} If you meant g, write "{number[1]} g".'
    if level.lower().endswith("gal"):
        return "Did you write gal for g or for m/s^2?"
    return f"Did you write gal for g, or leave out the unit? {bare}"


def _doubts(resolved: Mapping[str, Any], modes: Modes | None) -> Iterator[tuple[str, str]]:
    """Each with a key, which is the same in all buildings that have the same fault."""
    yield from ((text[-40:], text) for text in (modes.doubts if modes else ()))
    for what, usual, least, most in _values(resolved, modes):
        if least < usual.low or most > usual.high:
            for text in usual.doubt(what, least, most):
                yield what + text[-30:], text


def _values(
    resolved: Mapping[str, Any], modes: Modes | None
) -> Iterator[tuple[str, _Usual, float, float]]:
    script = resolved.get("system") == "script"
    if not script:  # a script's parameters are in its own units
        yield from _sizes(resolved, "")
    heights = resolved.get("story_height") or (modes.heights.tolist() if modes else ())
    masses = resolved.get("floor_mass") or (modes.floor_masses.tolist() if modes else ())
    if not heights or not masses:
        return
    height, weight = sum(heights), sum(masses) * GRAVITY
    # One story may stand for a simple oscillator, whose height and mass are a free choice.
    oscillator = len(heights) == 1
    usual = _OSCILLATOR_HEIGHT if oscillator else _STORY_HEIGHT
    # A script may have one low story, for its isolators.
    lowest = height / len(heights) if script else min(heights)
    yield "the height of a story", _in_script(usual, script), lowest, max(heights)
    if not (oscillator and script):
        # A model of one frame may leave some floors nearly without mass.
        lightest = max(masses) if script else min(masses)
        yield "the mass of a floor", _in_script(_FLOOR_MASS, script), lightest, max(masses)
    if gravity := sum(resolved.get("floor_gravity") or ()):
        yield "floor_gravity", _GRAVITY, gravity / weight, gravity / weight
    if strengths := (resolved.get("frame") or {}).get("story_strength"):
        yield "frame.story_strength", _STRENGTH, max(strengths) / weight, 0
    if not oscillator:
        yield from _for_the_weight(resolved, weight, height)
    if ratio := float((resolved.get("damping") or {}).get("ratio") or 0):
        yield "damping.ratio", _DAMPING, ratio, ratio
    elif modes and (ratio := _first_damping(modes)) > _DAMPING.high:
        slip = "Check the script's damping: a ratio of 5 % is written 0.05."
        yield "the damping of the first mode", _DAMPING._replace(if_high=slip), ratio, ratio
    if modes:
        ends = (0.009, 21.0) if oscillator else (height / _FASTEST, 7 + height / 30)
        what = "T1" if oscillator else f"for a height of {_number(height)} m, T1"
        period = modes.fundamental_period
        yield what, _Usual(*ends, "s", 1, _STIFF, _SOFT), period, period


def _for_the_weight(
    resolved: Mapping[str, Any], weight: float, height: float
) -> Iterator[tuple[str, _Usual, float, float]]:
    """T1 does not show these slips: the other parts hold the building, or it is only weak."""
    for key, (least, power) in _LEAST_FOR_THE_WEIGHT.items():
        table, name = key.split(".")
        value = (resolved.get(table) or {}).get(name) or 0.0
        # Upper stories may be much weaker than the first, and zero leaves a part out.
        if most := max(value) if isinstance(value, list | tuple) else value:
            usual = _STRENGTH._replace(low=least, unit=f"times the weight{_OF_HEIGHT[power]}")
            yield key, usual, most / (weight * height**power), 0


def _sizes(table: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, _Usual, float, float]]:
    for key, value in table.items():
        items = value if isinstance(value, list | tuple) else (value,)
        if not items or items[0] is None:
            continue
        if isinstance(items[0], dict):
            for number, item in enumerate(items, 1):
                place = f"[{number}]" * (item is not value)
                yield from _sizes(item, f"{prefix}{key}{place}.")
        elif isinstance(items[0], float):
            device = key == "area" and prefix.rstrip(".").endswith(_DEVICES)
            if usual := _DEVICE_AREA if device else _KEYS.get(key):
                # Zero leaves a part out.
                sizes = [item for item in items if item]
                yield prefix + key, usual, min(sizes, default=math.inf), max(sizes, default=0)


def _in_script(usual: _Usual, script: bool) -> _Usual:
    slip = "Check that `units` in the model file names the units of the script."
    return usual._replace(if_low=slip, if_high=slip) if script else usual


def _first_damping(modes: Modes) -> float:
    return float(modes.damping_ratios[abs(modes.periods - modes.fundamental_period).argmin()])


def _different_damping(damping: Mapping[tuple[str, bool], float]) -> Iterator[str]:
    """A study that changes the damping of one model does so on purpose."""
    for (name, default), ratio in damping.items():
        for (other, also), its in damping.items() if default else ():
            if (other != name or also) and abs(its - ratio) > 0.1 * ratio:
                yield (
                    f"The buildings differ in damping: {name} took its default of "
                    f"{_number(100 * ratio)} %, and {other} has {_number(100 * its)} %"
                    f"{' by default' * also}. For a fair comparison, set damping.ratio in each."
                )
                return


def _listed(buildings: list[int]) -> str:
    named, more = ", ".join(map(str, buildings[:_MOST_NAMED])), len(buildings) - _MOST_NAMED
    return f"building{'s' * (len(buildings) > 1)} {named}" + f" and {more:,} more" * (more > 0)


def _number(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= value < 1e12 else f"{value:.3g}"
