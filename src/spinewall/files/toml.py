"""Reads a TOML file into its schema, and lists every mistake in it at once."""

import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from spinewall.errors import InputError, suggestion
from spinewall.files.text import UNREADABLE, read_text
from spinewall.units import NO_MARKS

SIZE_LIMIT = 10_000_000
_MOST_SHOWN = 40

Table = dict[str, Any]
Schema = TypeVar("Schema", bound=BaseModel)

_EXPECTED = {
    "int_type": "a whole number, without quotes",
    "bool_type": "true or false, without quotes",
    "string_type": "text in quotes",
    "tuple_type": "a list in square brackets",
    "list_type": "a list in square brackets",
    "dict_type": "a table of keys and values",
    "model_type": "a table of keys and values",
}
_BOUNDS = {
    "greater_than": "greater than",
    "greater_than_equal": "at least",
    "less_than": "less than",
    "less_than_equal": "at most",
}


def load(path: Path, schema: type[Schema]) -> Schema:
    """The checked content of a file."""
    return check(read_table(path), schema, path)


def read_table(path: Path) -> Table:
    """The unchecked content of a file."""
    text = read_text(path, SIZE_LIMIT)
    try:
        table = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: {_syntax_problem(text, str(error))}") from None
    if UNREADABLE in repr(table):  # in a comment it does no harm
        line = next(
            (n for n, row in enumerate(text.split("\n"), 1) if UNREADABLE in row.partition("#")[0]),
            1,
        )
        raise InputError(f"{path}: line {line} is in an unknown encoding. Save the file as UTF-8.")
    return table


def check(
    table: Mapping[str, Any],
    schema: type[Schema],
    path: Path,
    note: str = "",
    folder: Path | None = None,
) -> Schema:
    """`table` as its schema. Messages name `path` and `note`; paths in it start at its folder.

    For a table that no file holds, `path` is only a name, and the paths start at `folder`.
    """
    context = {"folder": folder or path.parent, "file": None if folder or note else path}
    try:
        return schema.model_validate(table, context=context)
    except ValidationError as error:
        problems = list(dict.fromkeys(_problems(error.errors(), table, schema)))
    lines = [f"{path}{note}: {problem}" for problem in problems[:_MOST_SHOWN]]
    if len(problems) > _MOST_SHOWN:
        lines.append(f"{path}{note}: and {len(problems) - _MOST_SHOWN} more mistakes.")
    raise InputError("\n".join(lines))


def _syntax_problem(text: str, error: str) -> str:
    found = re.search(r"at line (\d+)", error)
    line = text.split("\n")[int(found[1]) - 1].strip()[:100] if found else ""
    if "\x00" in text:
        return "is not a text file. Name a TOML file."
    if UNREADABLE in line.partition("#")[0]:
        cure = "Save the file as UTF-8."
    elif re.search("[“”‘’]", line):
        cure = 'Use straight quotes (").'
    elif re.search(r"""= *[\d.]+ *["']|\d(""|'')""", line):
        cure = NO_MARKS
    elif re.search(r"[^\S \t]", line):
        cure = "It has a non-breaking space, as text from a web page may. Type the line again."
    elif "\\" in line:
        cure = "Write paths with / in place of \\."
    elif "overwrite" in error or "twice" in error:
        cure = "Give each key and table once."
    else:
        cure = 'Write key = value, with text and quantities in quotes: length = "8.6 m".'
    return f"is not valid TOML: {error}{f': {line}' if line else ''}. {cure}"


def _problems(
    errors: Sequence[ErrorDetails], table: Mapping[str, Any], schema: type[BaseModel]
) -> Iterator[str]:
    places = [error["loc"] for error in errors]
    for error in errors:
        place = error["loc"]
        # A list that is too short only because its items are wrong needs no line of its own.
        if error["type"] == "too_short" and any(p[: len(place)] == place != p for p in places):
            continue
        key = _key(place, table)
        yield f"{key}: {_cause(error, schema)}" if key else _cause(error, schema)


def _key(place: Sequence[int | str], table: Any) -> str:
    key = ""
    for part in place:
        if isinstance(part, str):
            key += f".{part}" if key else part
            table = table.get(part) if isinstance(table, Mapping) else None
        elif isinstance(table, list | tuple):  # else it is a single value that stands for a list
            key += f"[{part + 1}]"
            table = table[part] if part < len(table) else None
    return key


def _cause(error: ErrorDetails, schema: type[BaseModel]) -> str:
    kind, context = error["type"], error.get("ctx", {})
    given = f'"{error["input"]}"' if isinstance(error["input"], str) else str(error["input"])[:60]
    if kind == "extra_forbidden" and error["loc"] == ("walls",) and "wall" in _keys(schema, ()):
        return (
            "unknown key. Only a design brief has it. A model is one wall: for several equal "
            "walls, divide floor_mass, floor_gravity and any [frame] by their number."
        )
    if kind == "extra_forbidden":
        return f"unknown key. {suggestion(str(error['loc'][-1]), _keys(schema, error['loc'][:-1]))}"
    if kind == "missing":
        return "is missing. Add it."
    if kind == "value_error":
        return str(context["error"])
    if kind in _BOUNDS:
        bound = next(iter(context.values()))
        return f"must be {_BOUNDS[kind]} {bound:g}, not {given}.{_as_percent(error, bound)}"
    if kind in _EXPECTED:
        return f"must be {_EXPECTED[kind]}, not {given}."
    if kind == "literal_error":
        return f"must be {context['expected']}, not {given}.".replace("'", '"')
    if kind == "too_short":
        return f"is too short. List at least {context['min_length']}."
    if kind == "too_long":
        return f"is too long. List at most {context['max_length']}."
    return f"{error['msg']}, not {given}."


def _as_percent(error: ErrorDetails, bound: float) -> str:
    """The cure for a bare number that would do in percent. Only ratios are capped at 1 or less."""
    number = str(error["input"]).strip()
    capped = error["type"].startswith("less_than") and bound <= 1
    if capped and re.fullmatch(r"\d+\.?\d*", number) and float(number) < 100 * bound:
        return f' A percentage is written as "{number} %".'
    return ""


def _keys(schema: type[BaseModel], place: Sequence[int | str]) -> list[str]:
    for part in place:
        for name, field in schema.model_fields.items():
            if part == (field.alias or name):
                schema = next(_schemas_in(field.annotation), schema)
                break
    return [field.alias or name for name, field in schema.model_fields.items()]


def _schemas_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _schemas_in(argument)
