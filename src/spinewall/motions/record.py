"""A record file as ground motions, with its units and time step settled and its values checked."""

import logging
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from spinewall.errors import InputError, naming, suggestion
from spinewall.files.text import read_bytes
from spinewall.motions import plausibility
from spinewall.motions.motion import GroundMotion
from spinewall.motions.plausibility import HIGHEST_PEAK
from spinewall.motions.readers import read_channels, read_sheets
from spinewall.motions.readers.channel import NoAccelerationError
from spinewall.motions.readers.decoding import SIZE_LIMIT, lines_of, located
from spinewall.motions.readers.naming import file_holds, file_is_vertical
from spinewall.motions.readers.timing import LONGEST_STEP
from spinewall.motions.readers.workbook import is_workbook, sheets_of
from spinewall.motions.stated import agreed_unit, settled

__all__ = ["HIGHEST_PEAK", "MOST_SAMPLES", "RecordFile", "agreed_unit", "picked", "read_record"]

logger = logging.getLogger("spinewall")

MOST_SAMPLES = 1_000_000
_SHORTEST_STEP = 1e-5
_SUFFIX = r"\.(at2|txt|csv|tsv|dat|prn|asc|acc|smc|v[12][ac]?|th|xls[xm])$"
_DIRECTION = r"(?<=.)([-_. ]?(NS|EW|SN|WE|UD|UP|DWN)|[-_. ]([XYZNELTUV]|H[12]|[NS]\d+[EW]))$"
_UNKNOWN_VERTICAL = (
    "it does not say which of its columns is vertical, so all count as horizontal. "
    "Name each column in a first line."
)


def read_record(
    path: str | Path,
    *,
    units: str | None = None,
    dt: float | None = None,
    component: str | Sequence[str] = (),
) -> tuple[GroundMotion, ...]:
    """Read the ground motions in one file. The format is detected from the file's content.

    Args:
        path: The file.
        units: The unit of its values, such as "g", "gal" or "0.001 g", if the file states none.
        dt: The time step in s, if the file states none. Neither may contradict the file.
        component: The channels to read, by name or by number from 1. By default all of them.

    Returns:
        One motion for each channel of acceleration, in m/s². Vertical channels are included, and
        marked by `vertical`. Doubts about a motion are logged, and kept in its `warnings`.

    Raises:
        InputError: If the file is damaged or ambiguous, or does not hold acceleration.

    Example:
        >>> import spinewall as sw
        >>> from pathlib import Path
        >>> _ = Path("pulse.txt").write_text("0 \\n 0.12 \\n -0.25 \\n 0.13 \\n 0")
        >>> sw.read_record("pulse.txt", units="g", dt=0.02)
        (<GroundMotion 'pulse': 5 samples at 0.02 s, PGA 2.45 m/s^2>,)
    """
    return RecordFile(Path(path)).motions(units, dt, picked(component))


def picked(component: str | Sequence[str]) -> tuple[str, ...]:
    """The names or numbers of the channels that a user asks for."""
    return (str(component),) if isinstance(component, str | int) else tuple(map(str, component))


class RecordFile:
    """The channels of a file, as it states them. `data` is its content, if that is at hand."""

    def __init__(self, path: Path, data: bytes | None = None) -> None:
        self.path, self.name = path, re.sub(_SUFFIX, "", path.name, flags=re.I) or path.name
        data = read_bytes(path, SIZE_LIMIT) if data is None else data
        try:
            with np.errstate(all="ignore"):  # absurd numbers end as an impossible peak
                if is_workbook(data):
                    self.form, self.channels = "xlsx", read_sheets(sheets_of(data))
                else:
                    self.form, self.channels = read_channels(lines_of(data))
            if not self.channels:
                raise InputError("has a header but no record. Fetch it again.")
            if not self.channels[0].units and (kind := file_holds(path.name)):
                raise NoAccelerationError(f"{kind}, by its name", "If not, rename it.")
        except InputError as error:
            raise located(error, path) from None
        labels = [channel.component for channel in self.channels]
        distinct = len({label.casefold() for label in labels} - {""}) == len(labels)
        self.labels = (
            labels
            if distinct
            else [f"{n}{label and '-'}{label}" for n, label in enumerate(labels, 1)]
        )

    def places(self, component: str) -> list[int]:
        """The channels that have this name, or else this number."""
        wanted = component.strip().casefold()
        for names in (self.labels, [channel.component for channel in self.channels]):
            if found := [place for place, name in enumerate(names) if name.casefold() == wanted]:
                return found
        return [place for place in range(len(self.labels)) if str(place + 1) == wanted]

    def motions(
        self, units: str | None, dt: float | None, components: Sequence[str] = ()
    ) -> tuple[GroundMotion, ...]:
        try:
            for component in components:
                if not self.places(component):
                    raise InputError(
                        f'has no component "{component}". {suggestion(component, self.labels)}'
                    )
            places = [place for component in components for place in self.places(component)]
            live = [place for place, channel in enumerate(self.channels) if channel.values.any()]
            chosen = list(dict.fromkeys(places or live or range(len(self.channels))))
            motions = tuple(self._motion(place, units, dt, bool(components)) for place in chosen)
        except InputError as error:
            raise located(error, self.path) from None
        if not places and (unused := [n for at, n in enumerate(self.labels) if at not in chosen]):
            logger.warning(f"{self.path}: {', '.join(unused)} holds only zeros, and is left out.")
        for warning in dict.fromkeys(each for motion in motions for each in motion.warnings):
            logger.warning(warning)
        return motions

    def _motion(
        self, place: int, units: str | None, dt: float | None, is_picked: bool
    ) -> GroundMotion:
        channel, alone = self.channels[place], len(self.channels) == 1
        size, step = settled(channel, units, dt)
        if not _SHORTEST_STEP <= step <= LONGEST_STEP:
            raise InputError(
                f"a time step of {step:g} s is not that of a ground motion, which lies between "
                f"{_SHORTEST_STEP:g} and {LONGEST_STEP:g} s. Give it in seconds."
            )
        if channel.values.size > MOST_SAMPLES:
            raise InputError(
                f"has {channel.values.size:,} samples, over the limit of {MOST_SAMPLES:,}. Cut it."
            )
        if channel.values.size < 2:
            raise InputError("holds fewer than two values. Fetch it again.")
        with np.errstate(all="ignore"), naming(None if alone else self.labels[place]):
            plausibility.check_peak(channel, size)
        own = plausibility.doubts(channel, size, step, self.form)
        shared = [
            *channel.doubts,
            *[_UNKNOWN_VERTICAL] * (channel.may_be_vertical and not is_picked),
        ]
        label = "" if alone else f"{self.labels[place]}: "
        vertical = channel.vertical
        if vertical is None:
            vertical = alone and file_is_vertical(self.name)
        recording = channel.recording or re.sub(_DIRECTION if alone else "$^", "", self.name)
        if self.form == "xlsx" and channel.recording:
            recording = f"{self.name}/{recording}"  # many workbooks have a "Sheet1"
        return GroundMotion(
            name=self.name if alone else f"{self.name}/{self.labels[place]}",
            dt=step,
            acceleration=channel.values * size,
            source=f"{self.path.name} ({self.form}, {units or channel.units[0]})",
            recording=recording,
            vertical=bool(vertical),
            event=channel.event,
            magnitude=channel.magnitude,
            warnings=tuple(
                f"{self.path}: {doubt}" for doubt in [*shared, *(label + each for each in own)]
            ),
        )
