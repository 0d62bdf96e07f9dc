"""Volume 1 (uncorrected) files of CSMIP and USC (California), RENADIC (Chile) and BHRC (Iran).

Each channel has a header of text, one of 100 integers and one of 50 reals. Its data are
accelerations at equal steps, or pairs of a time and an acceleration.
"""

import re
from collections.abc import Sequence

import numpy as np

from spinewall.errors import InputError
from spinewall.motions.readers.channel import (
    TRUNCATED,
    UNCORRECTED,
    Channel,
    counted,
    printed_peak,
    stated,
)
from spinewall.motions.readers.csmip import component
from spinewall.motions.readers.header import acceleration_units
from spinewall.motions.readers.naming import is_vertical
from spinewall.motions.readers.numbers import NUMBER, block
from spinewall.motions.readers.timing import USUAL_RATES
from spinewall.units import Array

_TITLE = r"^ *(?:(?:FILE +\d+ OF )?UNCORRECTED ACCELEROGRAM DATA|\* *VOL1DS FILE)"
MARK = rf"{_TITLE}[\s\S]*^ *NO\. OF POINTS *="
_INTEGERS = re.compile(r"[-\d ]{60,}")
_NUMERIC_HEADER_LINES = 14
_PAIR_WIDTH = 7
_STEP = 0.005  # s; for records that were digitized at uneven times
_FINE_STEP = 0.001
_TIME_ROUNDING = 0.0006  # s; times are printed to a millisecond
_LONGEST = 3600.0  # s


def read(lines: Sequence[str]) -> list[Channel]:
    title = re.compile(_TITLE, re.I)
    starts = [index for index, line in enumerate(lines) if title.match(line)]
    stops = [*starts[1:], len(lines)]
    return [_channel(lines, start, stop) for start, stop in zip(starts, stops, strict=True)]


def _channel(lines: Sequence[str], start: int, stop: int) -> Channel:
    filled = [n for n in range(start, min(stop, start + 100)) if lines[n].strip()]
    numeric = next((at for at, n in enumerate(filled) if _INTEGERS.fullmatch(lines[n])), 100)
    if numeric + _NUMERIC_HEADER_LINES >= len(filled):
        raise InputError(
            f"line {start + 1}: no acceleration follows this header. The file is truncated. "
            "Fetch it again."
        )
    head = "\n".join(lines[start : filled[numeric]])
    first = filled[numeric + _NUMERIC_HEADER_LINES]
    announcement = lines[first] if re.search("points", lines[first], re.I) else ""
    end = next((n for n in range(first, stop) if lines[n].lstrip().startswith("/&")), stop)
    count = int(stated(r"NO\. OF POINTS *= *(\d+)", head, "the number of points")[1])
    length = float(stated(rf"(?:LENGTH|DURATION) *= *({NUMBER})", head, "the duration")[1])
    unit = stated(r"^ *UNITS.*? (?:AND|IS) +([\w/]+)", head, "the units")[1]
    width = re.search(r"\(\d+[fe](\d+)\.", announcement, re.I)
    field = int(width[1]) if width else 9 if announcement else _PAIR_WIDTH
    values = block(lines, first + bool(announcement), end, field)
    doubts = [UNCORRECTED]
    if values.size > 20 and (np.diff(values[:20:2]) > 0).all() and _are_times(values[::2]):
        times, values = counted(values, 2 * count).reshape(-1, 2).T
        values, step, resampled = _at_equal_steps(times, values)
        steps: tuple[float, ...] = (step,)
        if resampled:
            doubts.append(f"its times are uneven, so it is interpolated to a step of {step:g} s.")
    else:
        values, steps = counted(values, count), _steps(f"{head}\n{announcement}", count, length)
    if end == len(lines) and re.search(r"^ *CHAN|VOL1DS", head, re.I | re.M):
        doubts.append(TRUNCATED)
    direction = component(head)
    if is_vertical(direction) is None and not direction.isdigit():
        doubts.append(f'it does not say in which direction channel "{direction}" acts.')
    peak = re.search(rf"MAX *= *({NUMBER}) *G\b", head, re.I)
    return Channel(
        values=values,
        units=acceleration_units(f"units: {unit}"),
        steps=steps,
        component=direction,
        vertical=bool(is_vertical(direction)),
        recording=_recording(head),
        peaks=(printed_peak(peak[1], "g"),) if peak else (),
        duration=length,
        doubts=tuple(doubts),
    )


def _are_times(values: Array) -> bool:
    return bool((np.diff(values) > 0).mean() > 0.9)


def _steps(head: str, count: int, length: float) -> tuple[float, ...]:
    """The steps that the header states. BHRC states only the count and the duration."""
    rates = re.findall(rf"AT +({NUMBER}) +(?:SAMPLES|PTS)/SEC", head, re.I)
    steps = [1 / float(rate) for rate in rates if float(rate)]
    steps = steps or [float(dt) for dt in re.findall(rf"SPACED AT +({NUMBER})", head, re.I)]
    if not steps and 0 < length < count:
        # The duration is rounded, and may or may not include the last step.
        rate = min((50, 100, *USUAL_RATES), key=lambda rate: abs(count - length * rate))
        steps = [1 / rate if abs(count - length * rate) < 1.5 else length / count]
    return tuple(dict.fromkeys(steps))


def _at_equal_steps(times: Array, values: Array) -> tuple[Array, float, bool]:
    """The values, their step, and whether they had to be interpolated."""
    times = times - times[0]
    back = np.flatnonzero(np.diff(times) < -_STEP)
    if back.size or not _FINE_STEP < times[-1] < _LONGEST:
        at = back[0] if back.size else times.size - 2
        raise InputError(
            f"its times do not rise steadily: {times[at]:g} s is followed by {times[at + 1]:g} s. "
            "Fetch the file again."
        )
    mean = times[-1] / (times.size - 1)
    step = 1 / max(round(1 / mean), 1)
    if np.abs(times - step * np.arange(times.size)).max() < _TIME_ROUNDING:
        return values, step, False
    step = _STEP if mean > _STEP / 2 else _FINE_STEP
    even = step * np.arange(int(times[-1] / step + 1e-6) + 1)
    return np.interp(even, np.maximum.accumulate(times), values), step, True


def _recording(head: str) -> str:
    """USC puts each channel in a file of its own, so its components pair by station and record."""
    usc = re.search(r"^ *(\w+ +[\d.]+) .*\n *STATION +(USC\S* *\d+)", head, re.MULTILINE)
    return " ".join(f"{usc[2]} {usc[1]}".split()) if usc else ""
