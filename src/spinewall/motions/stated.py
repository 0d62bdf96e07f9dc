"""The unit and the time step of a record, from what its file states and what its user gives."""

import math
import re
from collections.abc import Sequence

from spinewall import units as unit_names
from spinewall.errors import InputError
from spinewall.motions.readers.channel import Channel
from spinewall.units import ACCELERATION


def unit_size(text: str) -> float:
    """One unit of a record in m/s². It may have a multiplier, as in "0.001 g"."""
    scaled = re.match(r"\s*[\d.]", text)
    size = unit_names.quantity(text if scaled else f"1 {text}", ACCELERATION)
    if size <= 0:
        raise InputError(f'"{text}" is not a unit. Write it as in "g" or "cm/s^2".')
    return size


def settled(channel: Channel, units: str | None, dt: float | None) -> tuple[float, float]:
    """The size of the unit and the time step. Neither is ever guessed."""
    steps = {f"{step:g} s": step for step in channel.steps}
    size = (
        _multiplied_unit(channel, units)
        if channel.multiplier
        else agreed_unit(channel.units, units)
    )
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


def _possible_sizes(channel: Channel) -> list[float]:
    """The sizes that the file's unit can have, with its multiplier applied either way or not."""
    factor = channel.multiplier.factor if channel.multiplier else 1.0
    return [unit_size(unit) * factor**power for unit in channel.units for power in (0, 1, -1)]


def _multiplied_unit(channel: Channel, units: str | None) -> float:
    """The unit of a file that has a multiplier. Only its user knows which way that applies."""
    assert channel.multiplier is not None
    if units and re.match(r"\s*[\d.]", units):
        sizes = _possible_sizes(channel)
        if not sizes or any(_same(size, unit_size(units)) for size in sizes):
            return unit_size(units)
    text, factor = channel.multiplier
    plain = channel.units and not channel.units[0][0].isdigit()
    unit = channel.units[0] if plain else "UNIT"
    raise InputError(
        f'the header has a multiplier, "{text}", which is ambiguous. Give --units '
        f'"{factor:g} {unit}" to multiply the values by {factor:g}, "{1 / factor:g} {unit}" to '
        f'divide them by it, or "1 {unit}" to take them as they are; in a study or suite file, '
        'units = "...".'
    )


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
    sizes = _possible_sizes(channel)
    return (
        bool(units and sizes and not any(_same(size, unit_size(units)) for size in sizes)),
        bool(dt and channel.steps and not any(_same(step, dt) for step in channel.steps)),
    )
