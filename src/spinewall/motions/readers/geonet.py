"""GeoNet's V2A and V1A files (New Zealand): three components, each under a header of 26 lines."""

import math
import re
from collections.abc import Sequence

from spinewall.motions.readers.channel import UNCORRECTED, Channel, counted, printed_peak, stated
from spinewall.motions.readers.header import acceleration_units
from spinewall.motions.readers.naming import is_vertical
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
    spacing = rf"at +({NUMBER}) +sec intervals|at intervals of +({NUMBER}) +s"
    step = stated(spacing, head, "the time step")
    first = start + _HEADER_LINES
    values = block(lines, first, first + math.ceil(count / _ON_A_LINE), _WIDTH)
    doubts = [f"it holds {channels} of the usual 3 components."] if channels < 3 else []
    if lines[start].lower().startswith("un"):
        doubts.append(UNCORRECTED)
    scale = re.search(rf"in units of +({NUMBER})", head)  # of the raw readings in V1A
    return Channel(
        values=counted(values, count) * (float(scale[1]) if scale else 1),
        units=acceleration_units(peak[2]),
        steps=(float(step[1] or step[2]),),
        component=component,
        vertical=bool(is_vertical(component)),
        recording=stated(r"accelerogram +(\S+)", head, "the record's name")[1],
        peaks=(printed_peak(peak[1]),),
        doubts=tuple(doubts),
    )
