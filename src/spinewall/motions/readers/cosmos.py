"""The COSMOS strong-motion format, version 1.20, with any number of channels."""

import re
from collections.abc import Sequence

from spinewall.errors import InputError
from spinewall.motions.readers.channel import (
    UNCORRECTED,
    Channel,
    NoAccelerationError,
    Peak,
    counted,
)
from spinewall.motions.readers.header import acceleration_units
from spinewall.motions.readers.naming import is_vertical
from spinewall.motions.readers.numbers import block
from spinewall.units import Array

MARK = r"^.{0,40}\(Format v0?1\.\d+ with +\d+ text lines\)"
_START = re.compile(MARK, re.I)
_SERIES = r"^ *(\d+) .*units *= *([^(,]+).*Format *= *\(\d*[a-z](\d+)"
# Places in the integer and the real header, from 0.
_AZIMUTH, _STEP_IN_MS, _PEAK = 53, 61, 63
_UPRIGHT = (400, 401, 402)


def read(lines: Sequence[str]) -> list[Channel]:
    starts = [index for index, line in enumerate(lines) if _START.match(line)]
    parts = zip(starts, [*starts[1:], len(lines)], strict=True)
    kept = [part for part in parts if "acceleration" in lines[part[0]].lower()]
    if not kept:
        title = lines[starts[0]].lower()
        kind = next((kind for kind in ("velocity", "displacement") if kind in title), "a spectrum")
        raise NoAccelerationError(kind)
    return [_channel(lines, start, stop) for start, stop in kept]


def _channel(lines: Sequence[str], start: int, stop: int) -> Channel:
    integers, _ = _header(lines, start, stop, "Integer")
    reals, after = _header(lines, start, stop, "Real")
    at, series = _find(_SERIES, lines, after, stop, "line that announces the values")
    if not (units := acceleration_units(f"({series[2]})")):
        raise InputError(
            f'is in "{series[2].strip()}", which is no unit of acceleration. '
            "Fetch the corrected record (Volume 2)."
        )
    closing = ("end-of-data", "/&")
    end = next((n for n in range(at, stop) if lines[n][:11].lower().startswith(closing)), stop)
    head = "\n".join(lines[start : min(at, start + 200)])
    named = re.search(r"<SCNL>\w*\.(\w+)", head) or re.search(r"Sta Chan[^:\n]*: *(\w+)", head)
    azimuth = int(integers[_AZIMUTH])
    component = named[1] if named else str(azimuth)
    station = re.search(r"Code: *(\S+)", head)
    origin = re.search(r"Origin: *(\S+ +[\d:.]+)", head)
    return Channel(
        values=counted(block(lines, at + 1, end, int(series[3])), int(series[1])),
        units=units,
        steps=(reals[_STEP_IN_MS] / 1000,) if reals[_STEP_IN_MS] > 0 else (),
        component=component,
        vertical=azimuth in _UPRIGHT or bool(is_vertical(component)),
        recording=f"{station[1]} {origin[1]}" if station and origin else "",
        peaks=() if reals[_PEAK] == -999 else (Peak(abs(reals[_PEAK])),),
        doubts=(UNCORRECTED,) if lines[start].lower().startswith("un") else (),
    )


def _header(lines: Sequence[str], start: int, stop: int, kind: str) -> tuple[Array, int]:
    """The numbers of a header, and the line after it."""
    pattern = rf"^ *(\d+) +{kind}.header values follow on +(\d+) lines.*\(\d*[a-z](\d+)"
    at, found = _find(pattern, lines, start, stop, f"{kind.lower()} header")
    after = at + 1 + int(found[2])
    return counted(block(lines, at + 1, after, int(found[3])), max(int(found[1]), _PEAK + 1)), after


def _find(
    pattern: str, lines: Sequence[str], start: int, stop: int, what: str
) -> tuple[int, re.Match[str]]:
    for index in range(start, min(stop, start + 1000)):
        if found := re.match(pattern, lines[index][:200], re.I):
            return index, found
    raise InputError(f"has no {what} after line {start + 1}. It is truncated. Fetch it again.")
