"""Volume 2 of the California Strong Motion Instrumentation Program, with any number of channels."""

import re
from collections.abc import Sequence

from spinewall.errors import InputError
from spinewall.motions.readers.channel import Channel, counted, is_vertical, stated
from spinewall.motions.readers.header import acceleration_units
from spinewall.motions.readers.numbers import NUMBER, block

MARK = r"^CORRECTED ACCELEROGRAM .*CHAN +\d+:"
_SERIES = re.compile(rf"\s*(\d+) +POINTS OF (\w+) DATA EQUALLY SPACED AT +({NUMBER})", re.I)
_START = re.compile(MARK, re.I)


def read(lines: Sequence[str]) -> list[Channel]:
    starts = [index for index, line in enumerate(lines) if _START.match(line)]
    stops = [*starts[1:], len(lines)]
    return [_channel(lines, start, stop) for start, stop in zip(starts, stops, strict=True)]


def _channel(lines: Sequence[str], start: int, stop: int) -> Channel:
    marks = [n for n in range(start, stop) if _SERIES.match(lines[n]) or lines[n].startswith("/&")]
    series = _SERIES.match(lines[marks[0]]) if marks else None
    if not series or not series[2].lower().startswith("acc"):
        raise InputError(
            f"line {start + 1}: no acceleration follows this header. The file is truncated. "
            "Fetch it again."
        )
    head = "\n".join(lines[start : marks[0]][:100])
    label = stated(r"CHAN +(\d+): *(.*?) *(?:FROM\b.*)?$", head, "the channel")
    direction = re.sub(r"\s*deg.*", "", label[2], flags=re.I)
    width = re.search(r"\(\d+[fe](\d+)\.", lines[marks[0]], re.I)
    peak = re.search(rf"PEAK ACCELERATION *= *({NUMBER})", head, re.I)
    values = block(lines, marks[0] + 1, [*marks, stop][1], int(width[1]) if width else 10)
    closed = stop < len(lines) or lines[marks[-1]].startswith("/&")
    return Channel(
        values=counted(values, int(series[1])),
        units=acceleration_units(lines[marks[0]]),
        steps=(float(series[3]),),
        component=direction,
        vertical=bool(is_vertical(direction)),
        recording=lines[start].split()[2],
        peak=float(peak[1]) if peak else None,
        doubts=() if closed else ("it is truncated, so later channels may be lost.",),
    )
