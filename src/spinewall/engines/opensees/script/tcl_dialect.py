"""The commands that OpenSees takes in Tcl and not in Python, as their Python equivalents."""

import re
from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any

from spinewall.engines.opensees.materials import Command

DISPLAYS = (
    "prp",
    "vup",
    "vpn",
    "vrp",
    "viewWindow",
    "plane",
    "port",
    "projection",
    "fill",
    "display",
    "video",
    "print",
    "playback",
)
ALIASES = ("nodalLoad", "wipeModel")
_OWN_TAG = 987_650_000  # clear of the tags in a user's script
_FIBER_SECTIONS = ("Fiber", "fiberSec", "NDFiber", "FiberThermal")
_RULE_ELEMENTS = ("forceBeamColumn", "nonlinearBeamColumn", "dispBeamColumn")
_SYNONYMS = {
    ("model", "BasicBuilder"): "basic",
    ("model", "basicBuilder"): "basic",
    ("geomTransf", "LinearWithPDelta"): "PDelta",
    ("section", "fiberSec"): "Fiber",
    ("patch", "quadr"): "quad",
    ("patch", "quadrilateral"): "quad",
    ("patch", "rectangular"): "rect",
    ("patch", "circular"): "circ",
    ("layer", "circular"): "circ",
    ("timeSeries", "Series"): "Path",
    ("timeSeries", "Sine"): "Trig",
    ("element", "elasticBeam"): "elasticBeamColumn",
}


def has_body(name: str, words: Sequence[str]) -> bool:
    """Whether the last word is a block of commands, as the loads of a pattern are."""
    if name == "section" and words[0] not in _FIBER_SECTIONS:
        return False
    if name == "pattern" and (words[0] != "Plain" or len(words) < 4):
        return False
    return isinstance(_value(words[-1]), str) and not words[-1].startswith("-")


def _value(word: str) -> int | float | str:
    if re.fullmatch(r"\s*[+-]?0[0-7]+\s*", word):
        return int(word, 8)  # as Tcl reads it
    if re.fullmatch(r"\s*[+-]?\d+\s*", word) and abs(int(word)) < 2**31:
        return int(word)
    if re.fullmatch(r"\s*[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?\s*", word):
        return float(word)
    return word


class Dialect:
    def __init__(self, tcl: Any) -> None:
        self._tcl, self._tags = tcl, count(_OWN_TAG)
        self._dimensions = 2

    def commands(self, name: str, words: Sequence[str]) -> Iterator[Command]:
        name = {"nodalLoad": "load", "wipeModel": "wipe"}.get(name, name)
        if name in ("pattern", "section") and len(words) > 2 and has_body(name, words):
            words = words[:-1]
        values: list[Any] = [_value(word) for word in words]
        if values:
            values[0] = _SYNONYMS.get((name, values[0]), values[0])
        match name, values:
            case "model", [_, "-ndm", dimensions, *_]:
                self._dimensions = dimensions
                yield name, *values
            case "pattern", ["Plain", tag, str(series), *rest]:
                kind, *arguments = self._split(series)
                yield from self._series(kind, own := next(self._tags), arguments)
                yield name, "Plain", tag, own, *rest
            case "timeSeries", [kind, tag, *arguments]:
                yield from self._series(kind, tag, arguments)
            case "element", [kind, tag, start, end, *rest] if kind in _RULE_ELEMENTS:
                yield from self._beam(kind, (tag, start, end), rest)
            case "element", ["beamWithHinges", tag, start, end, *rest]:
                yield from self._beam_with_hinges((tag, start, end), rest)
            case "eigen", ["frequency" | "generalized", *rest]:
                yield name, *rest
            case "wipe", _:
                yield (name,)
            case _:
                yield name, *values

    def _split(self, text: Any) -> list[Any]:
        return [_value(word) for word in self._tcl.splitlist(str(text))]

    def _series(self, kind: str, tag: int, arguments: list[Any]) -> Iterator[Command]:
        flat: list[Any] = []
        for flag, value in zip(["", *arguments], arguments, strict=False):
            flat += map(float, self._split(value)) if flag in ("-values", "-time") else [value]
        yield "timeSeries", _SYNONYMS.get(("timeSeries", kind), kind), tag, *flat

    def _beam(self, kind: str, tags: tuple[int, ...], rest: list[Any]) -> Iterator[Command]:
        """Tcl gives the sections and their integration rule inside the element's command."""
        rule = "Legendre" if kind == "dispBeamColumn" else "Lobatto"
        if "-integration" in rest:
            at = rest.index("-integration")
            rule, rest = rest[at + 1], rest[:at] + rest[at + 2 :]
        match rest:
            case [int(points), "-sections", *more]:
                sections, (axes, *flags) = (points, *more[:points]), more[points:]
            case [int(points), int(section), int(axes), *flags]:
                sections = (section, points)
            case [int(axes), str(text), *more] if not text.startswith("-"):
                rule, *given = [*self._split(text), *more]
                end = next((n for n, each in enumerate(given) if isinstance(each, str)), len(given))
                sections, flags = tuple(given[:end]), given[end:]
            case _:
                yield "element", kind, *tags, *rest
                return
        yield "beamIntegration", rule, (own := next(self._tags)), *sections
        yield "element", kind.replace("nonlinear", "force"), *tags, axes, own, *flags

    def _beam_with_hinges(self, tags: tuple[int, ...], rest: list[Any]) -> Iterator[Command]:
        """It is a forceBeamColumn with the HingeRadau rule and an elastic interior."""
        size = 3 if self._dimensions == 2 else 6  # E, A, Iz, and in 3D Iy, G and J
        hinges, elastic, (axes, *flags) = rest[:4], rest[4 : 4 + size], rest[4 + size :]
        yield "section", "Elastic", (own := next(self._tags)), *elastic
        yield "beamIntegration", "HingeRadau", own, *hinges, own
        yield "element", "forceBeamColumn", *tags, axes, own, *flags
