"""GeoNet's V2A and V1A files (New Zealand): three components, each under a header of 26 lines."""

import math
import re
from collections.abc import Sequence

from spinewall.motions.readers.channel import UNCORRECTED, Channel, counted, is_vertical, stated
from spinewall.motions.readers.header import acceleration_units
from spinewall.motions.readers.numbers import NUMBER, block

MARK = r"^(?:Un)?corrected accelerogram .*\nSite "
_TEXT_LINES, _HEADER_LINES, _ON_A_LINE, _WIDTH = 16, 26, 10, 8


def read(lines: Sequence[str]) -> list[Channel]:
    title = re.compile("(?:Un)?corrected accelerogram ", re.I)
    starts = [
        n for n, line in enumerate(lines[:-1]) if title.match(line) and lines[n + 1][:4] == "Site"
    ]
    return [_channel(lines, start, len(starts)) for start in starts]


def _channel(lines: Sequence[str], start: int, channels: int) -> Channel:
    head = "\n".join(lines[start : start + _TEXT_LINES])
    count = int(stated(r"^Number of points +(\d+)", head, "the number of points")[1])
    component = stated(r"^Component +(\S+)", head, "the component")[1]
    peak = stated(rf"^Acceleration: +peak +({NUMBER}) +(\S+)", head, "the peak and its unit")
    first = start + _HEADER_LINES
    values = block(lines, first, first + math.ceil(count / _ON_A_LINE), _WIDTH)
    doubts = [f"it holds {channels} of the usual 3 components."] if channels < 3 else []
    if lines[start].lower().startswith("un"):
        doubts.append(UNCORRECTED)
    return Channel(
        values=counted(values, count),
        units=acceleration_units(peak[2]),
        steps=(float(stated(rf"at +({NUMBER}) +sec intervals", head, "the time step")[1]),),
        component=component,
        vertical=bool(is_vertical(component)),
        recording=stated(r"accelerogram +(\S+)", head, "the record's name")[1],
        peak=float(peak[1]),
        doubts=tuple(doubts),
    )
