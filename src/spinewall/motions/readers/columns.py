"""Text and CSV under a header in free words: PEER, JMA, SeismoSignal, Chinese and plain files."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from spinewall.errors import InputError
from spinewall.motions.readers import header as words
from spinewall.motions.readers.channel import (
    UNCORRECTED,
    Channel,
    NoAccelerationError,
    Peak,
    counted,
)
from spinewall.motions.readers.header import Header
from spinewall.motions.readers.multipliers import multiplier
from spinewall.motions.readers.naming import TIME, is_vertical, listed_directions
from spinewall.motions.readers.preamble import first_column, without_preamble
from spinewall.motions.readers.table import COMMENT_MARKS, Table, read_table
from spinewall.motions.readers.timing import is_rising, time_step
from spinewall.units import GRAVITY, Array

_PERIOD = re.compile(r"(?:period|freq|周期|週期|频率)(?![^\t,;]*[:=\d])", re.I)
_SPECTRAL = re.compile(r"(?:p?s[adv]|ps-acc|spectral)(?![a-z])", re.I)
_UNIT_IN_LABEL = (
    r"\s*[(\[](?:[^)\]]*/[^)\]]*|[^)\]]*\b(?:g|gal)\b[^)\]]*|[+-])[)\]]|[\s_]+[cm]?m/s\S*"
)
_UNIT_RATIOS = np.log([1, 100, 0.01, GRAVITY, 1 / GRAVITY, 100 * GRAVITY, 0.01 / GRAVITY])

Column = tuple[str, Array]  # its name and its values


def read(lines: Sequence[str]) -> list[Channel]:
    return channels(read_table(lines, numbers_in_header=True))


def channels(table: Table) -> list[Channel]:
    by_period = table.header and _PERIOD.match(table.header[-1].lstrip(COMMENT_MARKS))
    labels, above = table.labels()
    if table.width > 1 and (by_period or (labels and _SPECTRAL.match(labels[1]))):
        raise NoAccelerationError("a spectrum")
    table, header, doubts = without_preamble(table, words.read_header(table.header))
    if table.values.size < 2:
        raise InputError("holds fewer than two values. Fetch it again.")
    if _is_one_series(table, header, labels):
        words.require_acceleration("\n".join(table.header))
        units = words.acceleration_units("\n".join(labels)) or header.units
        named = _component(labels[0]) if len(labels) == 1 else ""
        vertical = _direction(named if len(named) < 9 else "", header.vertical)
        found = [Channel(table.values, units, header.steps, vertical=vertical)]
    else:
        found = _side_by_side(table, labels, above, header.steps)
    # A multiplier in one column's name is that column's. Any other applies to all of them.
    shared = header.multiplier or multiplier("\n".join(table.footer))
    shared = None if any(channel.multiplier for channel in found) else shared
    sizes = [channel.values.size for channel in found]
    described = header.count if header.count in sizes else max(sizes)
    checked = []
    for channel in found:
        stated = replace(
            channel,
            peaks=tuple(peak for peak in header.peaks if _nearest(found, peak) is channel),
            multiplier=channel.multiplier or shared,
            doubts=(*doubts, UNCORRECTED) if header.uncorrected else doubts,
        )
        if channel.values.size == described:
            stated = _checked(replace(stated, duration=header.duration), header)
        checked.append(stated)
    return checked


def _nearest(found: Sequence[Channel], peak: Peak) -> Channel:
    """The channel that a peak in the header most likely belongs to, whatever its unit."""

    def distance(channel: Channel) -> float:
        extremes = np.abs([[channel.values.max()], [channel.values.min()]])
        return float(np.abs(np.log(extremes / peak.value) - _UNIT_RATIOS).min())

    return min(found, key=distance)


def _is_one_series(table: Table, header: Header, labels: Sequence[str]) -> bool:
    """Whether the values run on from line to line, and do not stand in columns."""
    width, rows = table.width, table.widths.size
    if table.ragged is not None:
        return False
    if width == 1:
        table.columns()
        return True
    if rows == 1 or 0 <= table.values.size - (header.count or -width) < width:
        return True
    if header.count == rows or (labels and TIME.match(labels[0]) and width < 5):
        return False
    directions = [is_vertical(_component(label)) for label in labels]
    if is_rising(first_column(table)) or (labels and None not in directions):
        return False
    if listed_directions(table.header, width):
        return False
    short = table.widths[-1] < width
    full = replace(table, values=table.values[: -table.widths[-1]], widths=table.widths[:-1])
    columns = (full if short else table).columns()
    if columns.shape[1] < 2:
        return True
    # Neighbours in time are alike. Are they side by side, or one above the other?
    across, down = (np.mean(np.diff(columns, axis=axis) ** 2) for axis in (0, 1))
    around = np.mean((columns[0, 1:] - columns[-1, :-1]) ** 2)
    if down < 0.6 * min(across, around):
        return False
    if short or (rows > width and max(across, around) < 0.6 * down and around < 3 * across):
        return True
    if header.count:
        return True  # and then refused for its count
    raise InputError(
        f"has {width} numbers on a line, which may be {width} components or one series. Add a "
        'first line: "NPTS = " and the number of samples, or the name of each column in its order.'
    )


def _side_by_side(
    table: Table, labels: list[str], above: list[str], stated_steps: tuple[float, ...]
) -> list[Channel]:
    header = words.read_header(above)
    named, lines = _named_columns(table, labels)
    timed = [_is_clock(name, column, place) for place, (name, column) in enumerate(named)]
    clocks = [place for place, is_time in enumerate(timed) if is_time]
    series = [place for place, is_time in enumerate(timed) if not is_time]
    # A bare "T" may be a period.
    in_time = header.steps or any(TIME.match(re.sub(r"^T\b", "", named[at][0])) for at in clocks)
    if clocks and not in_time and all((named[at][1][1:] > 0).all() for at in series):
        raise NoAccelerationError("a spectrum (its values are all positive)")
    kinds = _quantities([named[at][0] for at in series])
    kept = [at for at, kind in zip(series, kinds, strict=True) if not kind]
    if not kept:
        raise NoAccelerationError(str(kinds[0]) if kinds else "times")
    words.require_acceleration("\n".join([*above, *(named[at][0] for at in kept)]))
    steps = {at: _step(*named[at], lines) for at in clocks}
    # A header may round the step; one that says something else is left to disagree.
    others = [dt for dt in stated_steps if all(abs(dt / s - 1) > 0.005 for s in steps.values())]
    components = [_component(named[at][0]) for at in kept]
    if len(kept) > 1 and None in map(is_vertical, components):
        components = listed_directions(table.header, len(kept)) or components
    directions = [is_vertical(name) for name in components]
    if len(kept) == 1:
        directions = [_direction(components[0], header.vertical)]
    elif len(kept) <= 3 and sum(bool(re.match(r"[uv]\d?$", c, re.I)) for c in components) > 1:
        directions = [None] * len(kept)  # u, v and w, or u1, u2 and u3, name axes
    unsure = len(kept) > 1 and True not in directions
    unsure = unsure and (len(kept) > 2 or header.mentions_vertical)
    found = []
    for at, component, vertical in zip(kept, components, directions, strict=True):
        name, values = named[at]
        # Times stand to the left of their values, unless the table puts them last.
        before = [clock for clock in clocks if clock < at] if timed[0] or not timed[-1] else []
        own = before[-1:] or [clock for clock in clocks if clock > at][:1]
        if own and values.size > named[own[0]][1].size:
            raise InputError(
                f"line {lines[named[own[0]][1].size]}: a column goes on after its times have "
                "ended. Fill in the times, or remove the values."
            )
        channel = Channel(
            values=values,
            units=words.acceleration_units(name) or header.units,
            steps=(*(steps[clock] for clock in own), *others),
            component=component,
            vertical=vertical,
            may_be_vertical=unsure and vertical is None,
            multiplier=multiplier(name) or header.multiplier,
        )
        found.append(channel)
    return found


def _named_columns(table: Table, labels: list[str]) -> tuple[list[Column], NDArray[np.int64]]:
    """The columns without one of row numbers, and the line of the file that holds each row."""
    lines = table.lines
    if table.ragged is not None:
        columns = [column[~np.isnan(column)] for column in table.ragged]
    else:
        grid = table.columns()
        paired = len(grid) % 2 == 0 and len(grid) > 2 and (grid[0] != grid[2]).any()
        if paired and len(set(labels[1::2])) < 2 and is_rising(table.values[::2]):
            grid, labels = table.values.reshape(-1, 2).T, labels[:2]  # several pairs on a line
            lines = lines.repeat(table.width // 2)
        columns = list(grid)
    named = list(zip(labels or [""] * len(columns), columns, strict=True))
    if not TIME.match(named[0][0]) and columns[0][0] < 2 and (np.diff(columns[0]) == 1).all():
        named = named[1:]
    return named, lines


def _is_clock(label: str, column: Array, place: int) -> bool:
    if place == 0:
        transverse = re.match(r"T\b", label) and (np.diff(column) < 0).mean() > 0.1
        return (bool(TIME.match(label)) and not transverse) or is_rising(column)
    return is_rising(column) and (column.size > 50 or bool(TIME.match(label)))


def _step(label: str, times: Array, lines: NDArray[np.int64]) -> float:
    return time_step(times, lines) / (1000 if re.search(r"[\W_]ms(ec)?\b", label) else 1)


def _quantities(labels: Sequence[str]) -> list[str | None]:
    """What each column holds, if that is not acceleration."""
    letters = [label.lower() for label in labels]
    # Beside "a", a bare "v" is no vertical.
    symbols = {"v": "velocity", "d": "displacement", "u": "displacement"}
    beside = any(re.match(r"a(cc\w*)?\b", letter) for letter in letters)
    return [
        words.other_quantity(label) or (symbols.get(letter) if beside else None)
        for label, letter in zip(labels, letters, strict=True)
    ]


def _component(label: str) -> str:
    return re.sub(_UNIT_IN_LABEL, "", label, flags=re.I).strip()


def _direction(component: str, in_header: bool | None) -> bool | None:
    """That of a file's only component. Its column may be called "x" or "y" in any direction."""
    vertical = None if component.lower() in ("x", "y") else is_vertical(component)
    return in_header if vertical is None else vertical


def _checked(channel: Channel, header: Header) -> Channel:
    """Compares the number of values with the header's."""
    size = channel.values.size
    if header.count is None or header.count == size:
        return channel
    if header.duration and any(abs(size - header.duration / dt) < 2 for dt in channel.steps if dt):
        doubt = (
            f"the header states {header.count:,} values, but there are {size:,}. They are read, "
            f"because they fill the {header.duration:g} s that it also states. Check the file."
        )
        return replace(channel, doubts=(*channel.doubts, doubt))
    return replace(channel, values=counted(channel.values, header.count))
