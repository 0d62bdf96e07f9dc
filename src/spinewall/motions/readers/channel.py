"""One column of acceleration as a file holds it, before units and checks are applied."""

import re
from dataclasses import dataclass

from spinewall.errors import InputError
from spinewall.units import Array

UNCORRECTED = "it is uncorrected, so its velocity and displacement may drift."

_VERTICAL = re.compile(
    r"(?<![a-z])(up|down|dwn?|u[-_/ ]?d|v|ver|vrt|vert|vertical|z|[bhe][nhlg]z|(acc(el)?|a)z)"
    r"(?![a-z])|上下|竖|豎|垂直|鉛直",
    re.IGNORECASE,
)
_HORIZONTAL = re.compile(
    r"(?<![a-z])(n[-_/ ]?s|s[-_]?n|e[-_/ ]?w|w[-_]?e|[nsewxylt]|h[12]?|[bhe][nhlg][en12]|north"
    r"|south|east|west|long|trans?|hor\w*|(acc(el)?|a)[xy]|deg)(?![a-z])|^\d{3}$|南北|[东東]西|水平",
    re.IGNORECASE,
)


class NoAccelerationError(InputError):
    """The file is sound, but holds something else. In a folder it is passed over."""

    def __init__(self, holds: str, cure: str = "Give a file of acceleration against time.") -> None:
        super().__init__(f"holds {holds}, not acceleration. {cure}")
        self.holds = holds


@dataclass(frozen=True, eq=False)
class Channel:
    """`units` and `steps` hold all that the file states: none, one, or several that disagree."""

    values: Array
    units: tuple[str, ...] = ()
    steps: tuple[float, ...] = ()
    component: str = ""
    vertical: bool | None = None  # None where the file does not say
    recording: str = ""
    peak: float | None = None  # as the header states it
    doubts: tuple[str, ...] = ()  # to be shown as warnings


def is_vertical(label: str) -> bool | None:
    """What the name of a component says of its direction, if anything."""
    if _VERTICAL.search(label):
        return True
    return False if _HORIZONTAL.search(label) else None


def counted(values: Array, stated: int) -> Array:
    """The `stated` number of values. Zeros that only fill the last line are dropped."""
    if values.size < stated:
        raise InputError(
            f"the header states {stated:,} values, but there are only {values.size:,}. The file is "
            "truncated, or the header belongs to another record. Fetch it again."
        )
    if values.size >= stated + 10 or values[stated:].any():
        raise InputError(
            f"the header states {stated:,} values, but there are {values.size:,}. "
            "Fetch the file again, or correct its header."
        )
    return values[:stated]


def stated(pattern: str, text: str, what: str) -> re.Match[str]:
    """A field that the format requires."""
    if found := re.search(pattern, text, re.IGNORECASE | re.MULTILINE):
        return found
    raise InputError(f"the header does not give {what}. Fetch the file again.")
