"""The SMC format of the US Geological Survey."""

import re
from collections.abc import Sequence

from spinewall.errors import InputError
from spinewall.motions.readers.channel import (
    UNCORRECTED,
    Channel,
    NoAccelerationError,
    counted,
)
from spinewall.motions.readers.naming import is_vertical
from spinewall.motions.readers.numbers import block

MARK = (
    r"^(?:1 UNCORRECTED ACCELEROGRAM|2 CORRECTED ACCELEROGRAM|3 VELOCITY|4 DISPLACEMENT"
    r"|5 RESPONSE SPECTRA|6 FOURIER AMPLITUDE.*) *$"
)
_OTHERS = {"3": "velocity", "4": "displacement", "5": "a spectrum", "6": "a spectrum"}
# Places in the integer and the real header, from 0.
_FROM_VERTICAL, _COMMENTS, _COUNT, _RATE = 12, 15, 16, 1
_UNDEFINED = 1e38


def read(lines: Sequence[str]) -> list[Channel]:
    start = next(index for index, line in enumerate(lines) if re.match(MARK, line, re.I))
    if kind := _OTHERS.get(lines[start][0]):
        raise NoAccelerationError(kind)
    integers = counted(block(lines, start + 11, start + 17, 10), 48)
    reals = counted(block(lines, start + 17, start + 27, 15), 50)
    if not 0 < reals[_RATE] < _UNDEFINED:
        raise InputError("has uneven time steps. Fetch the corrected record.")
    station, _, component = lines[start + 5].partition("component=")
    first = start + 27 + max(int(integers[_COMMENTS]), 0)
    event, place = lines[start + 3].split()[:4], station.partition("=")[2].split()
    raw = lines[start].startswith("1")
    channel = Channel(
        values=counted(block(lines, first, None, 10), max(int(integers[_COUNT]), 2)),
        units=("cm/s^2",),  # fixed by the format
        steps=(1 / reals[_RATE],),
        component=component.strip(),
        vertical=integers[_FROM_VERTICAL] in (0, 180) or bool(is_vertical(component)),
        recording=f"{' '.join(place)} {'-'.join(event)}",
        doubts=(UNCORRECTED,) if raw else (),
    )
    return [channel]
