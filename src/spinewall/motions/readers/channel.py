"""One column of acceleration as a file holds it, before units and checks are applied."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from spinewall.errors import InputError
from spinewall.units import Array

UNCORRECTED = "it is uncorrected, so its velocity and displacement may drift."
TRUNCATED = "it is truncated, so later channels may be lost."


class NoAccelerationError(InputError):
    """The file is sound, but holds something else. In a folder it is passed over."""

    def __init__(self, holds: str, cure: str = "Give a file of acceleration against time.") -> None:
        super().__init__(f"holds {holds}, not acceleration. {cure}")
        self.holds = holds


class Peak(NamedTuple):
    """A peak that a header states."""

    value: float
    unit: str = ""  # if it has one of its own; else it is in the unit of the values
    rounding: float = 0.0005  # half of its last printed digit


class Multiplier(NamedTuple):
    """A factor in a header, which the values may need to be multiplied or divided by."""

    text: str
    factor: float


@dataclass(frozen=True, eq=False)
class Channel:
    """`units` and `steps` hold all that the file states: none, one, or several that disagree."""

    values: Array
    units: tuple[str, ...] = ()
    steps: tuple[float, ...] = ()
    component: str = ""
    vertical: bool | None = None  # None where the file does not say
    may_be_vertical: bool = False  # one of the file's columns may be, and it does not say which
    recording: str = ""
    event: str = ""
    magnitude: float | None = None
    peaks: tuple[Peak, ...] = ()
    duration: float | None = None  # as the header states it
    multiplier: Multiplier | None = None
    doubts: tuple[str, ...] = ()  # to be shown as warnings


def printed_peak(text: str, unit: str = "") -> Peak:
    """The peak that is printed as `text`."""
    digits, _, exponent = text.lower().replace(",", ".").replace("d", "e").partition("e")
    power = float(f"1e{exponent or 0}")
    return Peak(abs(float(digits)) * power, unit, power / 2 * 0.1 ** len(digits.partition(".")[2]))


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


def magnitude_in(pattern: str, head: str) -> float | None:
    """The magnitude that follows `pattern` in a header, if it has one."""
    found = re.search(rf"{pattern} *(\d(?:\.\d+)?)", head, re.MULTILINE)
    return float(found[1]) if found else None


def stated(pattern: str, text: str, what: str) -> re.Match[str]:
    """A field that the format requires."""
    if found := re.search(pattern, text, re.IGNORECASE | re.MULTILINE):
        return found
    raise InputError(f"the header does not give {what}. Fetch the file again.")
