"""The text format of China's Strong Motion Networks Center (CSMNC), one component in a file."""

import re
from collections.abc import Sequence

from spinewall.errors import InputError
from spinewall.motions.readers.channel import (
    UNCORRECTED,
    Channel,
    NoAccelerationError,
    counted,
    printed_peak,
    stated,
)
from spinewall.motions.readers.header import acceleration_units
from spinewall.motions.readers.naming import is_vertical
from spinewall.motions.readers.numbers import NUMBER, block

MARK = r"^ *COMP\.[\s\S]*^ *NO\. OF POINTS:.*EQUALLY SPACED INTERVALS OF"
_MOST_HEADER_LINES = 60


def read(lines: Sequence[str]) -> list[Channel]:
    top = "\n".join(lines[:_MOST_HEADER_LINES])
    size = stated(
        rf"NO\. OF POINTS: *(\d+) +EQUALLY SPACED INTERVALS OF:? *({NUMBER})",
        top,
        "the number of points and the time step",
    )
    after = range(top.count("\n", 0, size.start()), min(len(lines), _MOST_HEADER_LINES))
    start = next((n for n in after if re.match(r"\s*[-+]?[\d.]", lines[n])), None)
    if start is None:
        raise InputError("has a header but no values. The file is truncated. Fetch it again.")
    head = "\n".join(lines[:start])
    kind = stated(r"^(.*?)\bUNITS?: *(\S+)", head, "the unit")
    if other := re.search("velocity|displacement", kind[1].lower()):
        raise NoAccelerationError(other[0])
    component = stated(r"^ *COMP\. *(\S+)", head, "the component")[1]
    peak = re.search(rf"PEAK VALUE: *({NUMBER})", head)
    station = re.search(r"^ *STATION: *(\S+)", head, re.MULTILINE)
    time = re.search(r"\d+-\d+-\d+ +\d+[:-]\d+[:-]\d+", head)
    point = re.search(r"OBSERVING POINT: *(.*\S)", head)
    place = [point[1]] if point and point[1].upper() != "GROUND" else []
    channel = Channel(
        values=counted(block(lines, start), int(size[1])),
        units=acceleration_units(f"unit: {kind[2]}"),
        steps=(float(size[2]),),
        component=component,
        vertical=is_vertical(component),
        recording=" ".join([station[1], time[0], *place]) if station and time else "",
        peaks=(printed_peak(peak[1]),) if peak else (),
        doubts=(UNCORRECTED,) if "UNCORRECTED" in kind[1].upper() else (),
    )
    return [channel]
