"""Text and CSV under a header in free words: PEER, JMA, SeismoSignal, Chinese and plain files."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from spinewall.errors import InputError
from spinewall.motions.readers import header as words
from spinewall.motions.readers.channel import Channel, NoAccelerationError, counted, is_vertical
from spinewall.motions.readers.header import Header
from spinewall.motions.readers.table import COMMENT_MARKS, Table, read_table
from spinewall.motions.readers.timing import is_rising, time_step
from spinewall.units import Array

LONGEST_STEP = 0.25  # s
_TIME = re.compile(r"(?:(?:t|sec\w*)(?![\w-])|t_|time|zeit|temp[so]|tiempo|时间|時間|時刻)", re.I)
_PERIOD = re.compile(r"(?:period|freq|周期|週期|频率)(?![^\t,;]*[:=\d])", re.I)
_SPECTRAL = re.compile(r"(?:p?s[adv]|ps-acc|spectral)(?![a-z])", re.I)


def read(lines: Sequence[str]) -> list[Channel]:
    return channels(read_table(lines))


def channels(table: Table) -> list[Channel]:
    header = words.read_header(table.header)
    table, header, doubts = _without_numeric_header(table, header)
    if table.values.size < 2:
        raise InputError("holds fewer than two values. Fetch it again.")
    labels, above = table.labels()
    by_period = table.header and _PERIOD.match(table.header[-1].lstrip(COMMENT_MARKS))
    if table.width > 1 and (by_period or (labels and _SPECTRAL.match(labels[1]))):
        raise NoAccelerationError("a spectrum")
    if _is_one_series(table, header, labels):
        words.require_acceleration("\n".join(table.header))
        units = words.acceleration_units("\n".join(labels)) or header.units
        found = [Channel(table.values, units, header.steps, vertical=header.vertical)]
    else:
        found = _side_by_side(table, labels, words.read_header(above), "\n".join(above))
    peak = header.peak if len(found) == 1 else None
    return [_checked(replace(each, peak=peak, doubts=doubts), header) for each in found]


def _without_numeric_header(table: Table, header: Header) -> tuple[Table, Header, tuple[str, ...]]:
    """Takes off a first line such as `npts dt`, which looks like data."""
    if table.widths.size < 3:
        return table, header, ()
    first, rest = table.values[: table.widths[0]].tolist(), table.below(1)
    apart = len(first) != table.width and table.width == rest.widths[0]
    if len(first) == 1 == rest.widths[0] and _holds(table.below(2), max(table.values[:2])):
        first, rest = table.values[:2].tolist(), table.below(2)  # each on a line of its own
        apart = 0 < min(first) <= LONGEST_STEP
        if not apart:
            return table, header, ()
    count, step = max(first), min(first)
    if len(first) <= 2 and count.is_integer() and count > 2:
        clock = table.width > 1 and count > rest.values[0] and is_rising(_first_column(rest))
        if len(first) == 1 and (apart or (count > 20 and _holds(rest, count))):
            return rest, replace(header, count=int(count)), ()
        if 0 < step <= LONGEST_STEP and (apart or clock or _holds(rest, count)):
            return rest, replace(header, count=int(count), steps=(*header.steps, step)), ()
    if apart and len(first) <= 3 and set(first) & set(header.steps):
        shown = " ".join(f"{value:g}" for value in first)
        note = f'line {table.lines[0]}, "{shown}", repeats the time step and is read as header.'
        return rest, header, (note,)
    return table, header, ()


def _holds(table: Table, count: float) -> bool:
    return count > 2 and count in (table.values.size, table.widths.size)


def _first_column(table: Table) -> Array:
    return np.asarray(table.values[table.widths.cumsum() - table.widths])


def _is_one_series(table: Table, header: Header, labels: Sequence[str]) -> bool:
    """Whether the values run on from line to line, and do not stand in columns."""
    width, rows = table.width, table.widths.size
    if width == 1:
        table.columns()
        return True
    if rows == 1 or 0 <= table.values.size - (header.count or -width) < width:
        return True
    if header.count == rows or (labels and _TIME.match(labels[0]) and width < 5):
        return False
    directions = [is_vertical(_component(label)) for label in labels]
    if is_rising(_first_column(table)) or (labels and None not in directions):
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
        'first line: "NPTS = " and the number of samples, or the columns\' names, as "NS EW UD".'
    )


def _side_by_side(table: Table, labels: list[str], header: Header, above: str) -> list[Channel]:
    columns, lines = table.columns(), table.lines
    paired = len(columns) % 2 == 0 and len(columns) > 2 and (columns[0] != columns[2]).any()
    if paired and is_rising(table.values[::2]):
        columns, labels = table.values.reshape(-1, 2).T, []  # several (time, value) pairs a line
        lines = lines.repeat(table.width // 2)
    named = list(zip(labels or [""] * len(columns), columns, strict=True))
    if not _TIME.match(named[0][0]) and columns[0, 0] < 2 and (np.diff(columns[0]) == 1).all():
        named = named[1:]  # the rows' numbers
    timed = [_is_clock(name, column, place) for place, (name, column) in enumerate(named)]
    clocks = [pair for pair, is_time in zip(named, timed, strict=True) if is_time]
    named = [pair for pair, is_time in zip(named, timed, strict=True) if not is_time]
    # A bare "T" may be a period.
    in_time = header.steps or any(_TIME.match(re.sub(r"^T\b", "", name)) for name, _ in clocks)
    if clocks and not in_time and all((column[1:] > 0).all() for _, column in named):
        raise NoAccelerationError("a spectrum (its values are all positive)")
    steps = header.steps
    for name, times in clocks:
        step = time_step(times, lines) / (1000 if re.search(r"[\W_]ms(ec)?\b", name) else 1)
        # A header may round the step; one that says something else is left to disagree.
        steps = (step, *(other for other in steps if abs(other / step - 1) > 0.005))
    kept = [(name, column) for name, column in named if not words.other_quantity(name)]
    if not kept:
        raise NoAccelerationError(str(words.other_quantity(named[0][0])) if named else "times")
    words.require_acceleration("\n".join([above, *(name for name, _ in kept)]))
    return [
        Channel(
            values=column,
            units=words.acceleration_units(name) or header.units,
            steps=steps,
            component=_component(name),
            vertical=_direction(_component(name), header.vertical if len(kept) == 1 else None),
        )
        for name, column in kept
    ]


def _is_clock(label: str, column: Array, place: int) -> bool:
    if place == 0:
        return bool(_TIME.match(label)) or is_rising(column)
    return is_rising(column) and (column.size > 50 or bool(_TIME.match(label)))


def _component(label: str) -> str:
    return re.sub(r"\s*[(\[](?:[^)\]]*/[^)\]]*|g|gal)[)\]]", "", label, flags=re.I).strip()


def _direction(component: str, otherwise: bool | None) -> bool | None:
    vertical = is_vertical(component)
    return otherwise if vertical is None else vertical


def _checked(channel: Channel, header: Header) -> Channel:
    """Holds the number of values against the header's."""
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
