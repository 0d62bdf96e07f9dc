"""Keys such as "brb.area" or "plan.x[2]", and the values at them in a table."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Any, get_args, get_origin

import numpy as np
from pydantic import BaseModel

from spinewall.errors import InputError
from spinewall.files.schema import InUnits, Section

_PART = re.compile(r"(\w[\w-]*)((?:\[\d{1,6}\])*)")
_DEEPEST = 30  # tables within tables; only a table that holds itself comes near it
_LONGEST = 1_000_000  # items of a range

Place = tuple[str | int, ...]


@cache
def place_of(key: str) -> Place:
    """The key "frame.planes[2].count" as ("frame", "planes", 1, "count")."""
    return tuple(
        int(part[1:-1]) - 1 if part[0] == "[" else part
        for part in re.findall(r"\[\d+\]|[^.\[]+", key)
    )


def value_at(holder: Any, key: str, default: Any = None) -> Any:
    """The value of a key in a table, or in the object that was made from one."""
    try:
        for part in place_of(key):
            indexed = isinstance(holder, dict | list | tuple)
            holder = holder[part] if indexed else getattr(holder, str(part))
    except (LookupError, AttributeError, TypeError):
        return default
    return holder


def flattened(table: Mapping[str, Any], where: str, prefix: str = "") -> dict[str, Any]:
    """TOML reads brb.area as a table in a table, and "brb.area" as one key. Both mean the same."""
    flat: dict[str, Any] = {}
    for name, value in table.items():
        key = f"{prefix}{name}"
        found = flattened(value, where, f"{key}.") if isinstance(value, dict) else {key: value}
        if not all(map(_PART.fullmatch, key.split("."))):
            raise InputError(f'{where}: "{key}" is not a key. Write "brb.area" or "plan.x[2]".')
        if twice := sorted(found.keys() & flat.keys()):
            raise InputError(f"{where}: {twice[0]} is given twice. Give it once.")
        flat |= found
    return flat


def changed_table(
    table: Mapping[str, Any], values: Mapping[str, Any], where: str
) -> dict[str, Any]:
    """A copy with new values at some keys. None removes a key, and False removes a table."""
    result = dict(table)
    for key in sorted(values, key=lambda key: len(place_of(key))):  # a table before its keys
        *parents, last = place = place_of(key)
        parent: Any = result
        for depth, part in enumerate(place):
            if not _can_hold(parent, part):
                raise InputError(
                    f"{where}: {key}: the model has no such place. Name a key of a table, as in "
                    '"brb.area", or an item of a list that it has, from 1, as in "plan.x[2]".'
                )
            if depth < len(parents):  # only the tables on the way to the key are copied
                child = parent[part] if isinstance(part, int) else parent.get(part, {})
                parent[part] = child.copy() if isinstance(child, dict | list) else child
                parent = parent[part]
        value = values[key]
        if isinstance(parent, dict) and (
            value is None or (value is False and isinstance(parent.get(last), dict))
        ):
            parent.pop(last, None)
        else:
            parent[last] = value
    return result


def _can_hold(parent: Any, part: str | int) -> bool:
    if isinstance(part, str):
        return isinstance(parent, dict)
    return isinstance(parent, list) and 0 <= part < len(parent)


def plain(value: Any, keep: type | tuple[type, ...] = (), depth: int = 0) -> Any:
    """A copy of a Python value in the types that TOML has. Instances of `keep` stay as they are."""
    if depth > _DEEPEST:
        raise InputError(
            "A table or list is nested too deeply. Check that it does not hold itself."
        )
    if isinstance(value, keep):
        return value
    if isinstance(value, Section):
        value = {name: each for name, each in value._written.keys.items() if each is not None}
    if isinstance(value, Mapping):
        return {str(name): plain(each, keep, depth + 1) for name, each in value.items()}
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, np.floating):  # by its digits, so that float32(0.1) stays 0.1
        return float(str(value))
    if hasattr(value, "units") and hasattr(value, "magnitude"):  # tolist() would drop its unit
        raise InputError(f'{value!s:.60} is an object with a unit. Give it as text, as in "4 m".')
    if hasattr(value, "tolist"):  # NumPy and pandas
        return plain(value.tolist(), keep, depth + 1)
    if isinstance(value, list | tuple) or (isinstance(value, range) and len(value) <= _LONGEST):
        return [plain(each, keep, depth + 1) for each in value]
    return value


def without_none(value: Any) -> Any:
    """From Python, a key that is None counts as not given."""
    if isinstance(value, dict):
        return {name: without_none(each) for name, each in value.items() if each is not None}
    return [without_none(each) for each in value] if isinstance(value, list) else value


def with_unit(value: Any, si: str) -> Any:
    """Each bare number in `value` as text with the unit `si`."""
    if isinstance(value, list):
        return [with_unit(each, si) for each in value]
    if isinstance(value, dict):
        return {name: with_unit(each, si) for name, each in value.items()}
    bare = isinstance(value, int | float) and not isinstance(value, bool)
    return f"{value!r} {si}" if bare and si not in ("", "1") else value


def with_units(value: Any, schema: type[BaseModel], place: Place = ()) -> Any:
    """`value`, which stands at `place` in a table of `schema`, with units on its bare numbers."""
    if isinstance(value, dict):
        return {name: with_units(each, schema, (*place, name)) for name, each in value.items()}
    if isinstance(value, list):
        return [with_units(each, schema, place) for each in value]
    return with_unit(value, si_unit(schema, place))


@cache
def si_unit(schema: type[BaseModel], place: Place) -> str:
    """The SI unit of a key; empty if the key has no dimension or is unknown."""
    found: Sequence[Any] = [schema]
    for name in (part for part in place if isinstance(part, str)):
        found = [inner for each in _parts(found) for inner in _inside(each, name)]
    return next((each.si for each in _parts(found) if isinstance(each, InUnits)), "")


def _parts(annotations: Sequence[Any]) -> Iterator[Any]:
    """The types and validators in annotations, without entering a table."""
    for annotation in annotations:
        yield annotation
        if get_origin(annotation) is not dict:
            yield from _parts(get_args(annotation))


def _inside(annotation: Any, name: str) -> Iterator[Any]:
    if get_origin(annotation) is dict:
        yield get_args(annotation)[1]
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for own, field in annotation.model_fields.items():
            if name == (field.alias or own):
                yield from (field.annotation, *field.metadata)
