"""A record file as ground motions, with its units and time step settled and its values checked."""

import logging
import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from spinewall import units as unit_names
from spinewall.errors import InputError, suggestion
from spinewall.motions.motion import GroundMotion
from spinewall.motions.readers import read_channels
from spinewall.motions.readers.channel import Channel, NoAccelerationError
from spinewall.motions.readers.columns import LONGEST_STEP
from spinewall.motions.readers.decoding import located, read_lines
from spinewall.units import ACCELERATION, GRAVITY

logger = logging.getLogger(__name__)

MOST_SAMPLES = 1_000_000
HIGHEST_PEAK = 5 * GRAVITY  # the strongest on record is about 4 g
_SHORTEST_STEP = 1e-5
_SUFFIX = r"\.(at2|txt|csv|tsv|dat|prn|asc|acc|smc|v[12][ac]?|th)$"
_DIRECTION = r"(?<=.)([-_. ]?(NS|EW|SN|WE|UD|UP|DWN)|[-_. ]([XYZNELTV]|H[12]|[NS]\d+[EW]))$"
_NAMED_VERTICAL = r"(?:[-_. ](?i:up|ud|dwn|down|v|z|vert|vertical)|[a-z\d](?:UD|UP|DWN))$"
_NAMED_OTHER = {
    "velocity": r"(?<![a-z])(vel|velocity|vt2)(?![a-z])",
    "displacement": r"(?<![a-z])(disp?|dsp|displacement|dt2$)(?![a-z])",
}


def read_record(
    path: str | Path,
    *,
    units: str | None = None,
    dt: float | None = None,
    component: str | Sequence[str] = (),
) -> tuple[GroundMotion, ...]:
    """One motion for each channel of acceleration in a file, the vertical ones too.

    `units` and `dt` (s) supply what the file does not state, and must not contradict it.
    `component` picks channels by name, or by number from 1.
    """
    picks = [component] if isinstance(component, str) else component
    return RecordFile(Path(path)).motions(units, dt, picks)


def unit_size(text: str) -> float:
    """One unit of a record in m/s². It may have a multiplier, as in "0.001 g"."""
    scaled = re.match(r"\s*[\d.]", text)
    size = unit_names.quantity(text if scaled else f"1 {text}", ACCELERATION)
    if size <= 0:
        raise InputError(f'"{text}" is not a unit. Write it as in "g" or "cm/s^2".')
    return size


class RecordFile:
    """The channels of a file, as it states them."""

    def __init__(self, path: Path) -> None:
        self.path, self.name = path, re.sub(_SUFFIX, "", path.name, flags=re.I) or path.name
        lines = read_lines(path)
        try:
            with np.errstate(all="ignore"):  # absurd numbers end as an impossible peak
                self.form, self.channels = read_channels(lines)
            if not self.channels:
                raise InputError("has a header but no record. Fetch it again.")
            for kind, words in _NAMED_OTHER.items():
                if not self.channels[0].units and re.search(words, path.name, re.I):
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
            chosen = list(dict.fromkeys(places or range(len(self.channels))))
            motions = tuple(self._motion(place, units, dt) for place in chosen)
        except InputError as error:
            raise located(error, self.path) from None
        doubts = [doubt for place in chosen for doubt in _doubts(self.channels[place])]
        for doubt in dict.fromkeys(doubts):
            logger.warning(f"{self.path}: {doubt}")
        return motions

    def _motion(self, place: int, units: str | None, dt: float | None) -> GroundMotion:
        channel, alone = self.channels[place], len(self.channels) == 1
        size, step = _settled(channel, units, dt)
        if not _SHORTEST_STEP <= step <= LONGEST_STEP:
            raise InputError(
                f"a time step of {step:g} s is not that of a ground motion, which lies between "
                f"{_SHORTEST_STEP:g} and {LONGEST_STEP:g} s. Give it in seconds."
            )
        if channel.values.size > MOST_SAMPLES:
            raise InputError(
                f"has {channel.values.size:,} samples, over the limit of {MOST_SAMPLES:,}. Cut it."
            )
        peak = float(np.abs(channel.values).max(initial=0)) * size
        if not 0 < peak <= HIGHEST_PEAK:
            raise InputError(
                f"a peak of {peak / GRAVITY:.4g} g is not possible for a ground motion, which "
                f"lies above 0 and up to {HIGHEST_PEAK / GRAVITY:g} g. Check the units and values."
            )
        vertical = channel.vertical
        if vertical is None:
            vertical = alone and bool(re.search(_NAMED_VERTICAL, self.name))
        return GroundMotion(
            name=self.name if alone else f"{self.name}/{self.labels[place]}",
            dt=step,
            acceleration=channel.values * size,
            source=f"{self.path.name} ({self.form}, {units or channel.units[0]})",
            recording=channel.recording or re.sub(_DIRECTION if alone else "$^", "", self.name),
            vertical=bool(vertical),
        )


def _settled(channel: Channel, units: str | None, dt: float | None) -> tuple[float, float]:
    """The size of the unit and the time step. Neither is ever guessed."""
    steps = {f"{step:g} s": step for step in channel.steps}
    size = agreed_unit(channel.units, units)
    step = _agreed("time step", steps, None if dt is None else (f"{dt:g} s", dt))
    if size is None or step is None:
        wanted = [
            ("units", "--units UNIT (g, cm/s2, m/s2, ...)", 'units = "..."') * (size is None),
            ("time step", "--dt SECONDS", 'dt = "... s"') * (step is None),
        ]
        what, flags, keys = map(" and ".join, zip(*filter(None, wanted), strict=True))
        raise InputError(
            f"does not state its {what}. Add {flags}; in a study or suite file, add {keys}."
        )
    return size, step


def agreed_unit(stated: Sequence[str], given: str | None) -> float | None:
    """The size of the unit on which a file and its user agree, if either names one."""
    sizes = {unit: unit_size(unit) for unit in stated}
    return _agreed("units", sizes, None if given is None else (given, unit_size(given)))


def _agreed(what: str, stated: dict[str, float], given: tuple[str, float] | None) -> float | None:
    if given is None:
        if any(not _same(value, min(stated.values())) for value in stated.values()):
            raise InputError(
                f"states its {what} as {' and as '.join(stated)}. Correct the header, or say "
                f"which holds with {'--units' if what == 'units' else '--dt'}."
            )
        return next(iter(stated.values()), None)
    agreeing = [value for value in stated.values() if _same(value, given[1])]
    if stated and not agreeing:
        raise InputError(
            f"states its {what} as {' or '.join(stated)}, not {given[0]}. "
            "Leave out what you gave, or correct the file."
        )
    return [*agreeing, given[1]][0]


def _same(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=1e-3)


def contradicts(channel: Channel, units: str | None, dt: float | None) -> tuple[bool, bool]:
    """Whether the file states other units, and another time step, than these."""
    sizes = [unit_size(unit) for unit in channel.units]
    return (
        bool(units and sizes and not any(_same(size, unit_size(units)) for size in sizes)),
        bool(dt and channel.steps and not any(_same(step, dt) for step in channel.steps)),
    )


def _doubts(channel: Channel) -> list[str]:
    doubts, peak = list(channel.doubts), float(np.abs(channel.values).max())
    if channel.peak and abs(peak - abs(channel.peak)) > 0.02 * peak + 0.001:
        doubts.append(
            f"the header states a peak of {abs(channel.peak):g}, but the values reach {peak:g}. "
            "Check the file."
        )
    if abs(channel.values.mean()) > 0.2 * channel.values.std():
        doubts.append("the values do not swing about zero. Check that its baseline is corrected.")
    return doubts
