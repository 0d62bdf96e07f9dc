"""Volume 2 (corrected) files of CSMIP in California and of USC, with any number of channels."""

import re
from collections.abc import Sequence

from spinewall.errors import InputError
from spinewall.motions.readers.channel import (
    TRUNCATED,
    Channel,
    NoAccelerationError,
    counted,
    printed_peak,
    stated,
)
from spinewall.motions.readers.header import acceleration_units
from spinewall.motions.readers.naming import is_vertical
from spinewall.motions.readers.numbers import NUMBER, block

MARK = r"^CORRECTED ACCELEROGRAM .*CHAN +\d+:"
USC_MARK = r"^CORRECTED ACCELEROGRAM .*\bCOMP +\w"
_SERIES = re.compile(rf"\s*(\d+) +POINTS OF (\w+) DATA EQUALLY SPACED AT +({NUMBER})", re.I)
_START = re.compile(f"{MARK}|{USC_MARK}", re.I)


def read(lines: Sequence[str]) -> list[Channel]:
    if any(re.match(r"\W*response and fourier", line, re.I) for line in lines[:5]):
        raise NoAccelerationError("a spectrum")  # Volume 3, which repeats this header
    starts = [index for index, line in enumerate(lines) if _START.match(line)]
    stops = [*starts[1:], len(lines)]
    return [_channel(lines, start, stop) for start, stop in zip(starts, stops, strict=True)]


def component(head: str) -> str:
    """The direction in a header of Volume 1 or 2, from "CHAN 1: 90 DEG" or "COMP N08W"."""
    pattern = r"CHAN +\d+: *(.*?) *(?:(?:FROM\b|\().*)?$|\bCOMP\b[. ] *(\w+)"
    label = stated(pattern, head, "the channel")
    return re.sub(r"\s*deg.*", "", label[2] or label[1], flags=re.I)


def _channel(lines: Sequence[str], start: int, stop: int) -> Channel:
    marks = [n for n in range(start, stop) if _SERIES.match(lines[n]) or lines[n].startswith("/&")]
    series = _SERIES.match(lines[marks[0]]) if marks else None
    if not series or not series[2].lower().startswith("acc"):
        raise InputError(
            f"line {start + 1}: no acceleration follows this header. The file is truncated. "
            "Fetch it again."
        )
    head = "\n".join(lines[start : marks[0]][:100])
    direction = component(head)
    width = re.search(r"\(\d+[fe](\d+)\.", lines[marks[0]], re.I)
    peak = re.search(rf"PEAK ACCELERATION *= *({NUMBER}) *(\S*)", head, re.I)
    values = block(lines, marks[0] + 1, [*marks, stop][1], int(width[1]) if width else 10)
    # USC puts one channel in a file, and does not close it.
    closed = stop < len(lines) or lines[marks[-1]].startswith("/&") or "COMP" in lines[start]
    return Channel(
        values=counted(values, int(series[1])),
        units=acceleration_units(lines[marks[0]]),
        steps=(float(series[3]),),
        component=direction,
        vertical=bool(is_vertical(direction)),
        recording=" ".join(re.split(" (?:CHAN|COMP) ", lines[start], flags=re.I)[0].split()[2:]),
        peaks=(printed_peak(peak[1], *acceleration_units(peak[2])[:1]),) if peak else (),
        doubts=() if closed else (TRUNCATED,),
    )
