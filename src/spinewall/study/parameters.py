"""Swept values as columns: numbers in SI where all are quantities of one kind, and else text."""

import json
import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from spinewall import units
from spinewall.errors import InputError
from spinewall.files.keys import value_at
from spinewall.study.variants import Variant
from spinewall.table import Table


def parameter_table(variants: Sequence[Variant]) -> Table:
    """One row for each building. A case that leaves a key alone shows its model's value."""
    table = Table()
    for key in dict.fromkeys(key for variant in variants for key in variant.parameters):
        written = [value_at(v.table, key, v.parameters.get(key)) for v in variants]
        resolved = [value_at(variant.building, key, None) for variant in variants]
        read = list(map(_number, written, resolved))
        kinds = {unit for _, unit in read if unit is not None}
        if len(kinds) == 1 and "" not in kinds:
            table.put(key, [value for value, _ in read], kinds.pop())
        else:
            table.put(key, list(map(_text, written, resolved)))
    return table


def _number(written: Any, resolved: Any) -> tuple[float, str | None]:
    """The value and its unit, which is "" for text and None where nothing was written."""
    if isinstance(resolved, tuple) and resolved and all(each == resolved[0] for each in resolved):
        resolved = resolved[0]  # one value for all stories
    known = type(resolved) in (int, float)
    if written is None:
        return (resolved, None) if known else (math.nan, None if resolved is None else "")
    if type(written) in (int, float):
        return written, "1"
    if isinstance(written, str):
        with suppress(InputError):
            unit = units.si_unit(written)
            value = units.in_si(written, unit)
            if known and unit == "N" and not math.isclose(value, resolved):  # pounds of mass
                return units.in_si(written, "kg"), "kg"
            return value, unit
    return math.nan, ""


def _text(written: Any, resolved: Any) -> str:
    if written is None:
        written = resolved if isinstance(resolved, str | int | float) else ""
    return written if isinstance(written, str) else json.dumps(written, ensure_ascii=False)
