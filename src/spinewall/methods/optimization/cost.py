"""The cost that a search makes least: arithmetic on a building's keys. It is parsed, never run."""

import ast
import math
import operator
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from spinewall import units
from spinewall.errors import InputError
from spinewall.files.keys import place_of
from spinewall.methods.optimization.variables import Listed, Variable
from spinewall.systems.building import Building
from spinewall.units import Array

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_FUNCTIONS: dict[str, Callable[[Array], Any]] = {"sum": np.sum, "max": np.max, "min": np.min}
_ALLOWED = (
    "Use keys, numbers, + - * / ^, brackets, and sum, max or min of a list, as in "
    '"brb.area * brb.length + 3 * tendons.area".'
)


class Cost:
    """Keys count in SI. A section counts as its area, and other text as its place in its list."""

    def __init__(self, text: str, variables: Sequence[Variable]) -> None:
        self._choices = {each.key: each.choices for each in variables if isinstance(each, Listed)}
        # A key alone may have a name that is no Python name, as in walls.north-1.x.
        self._key = text.strip() if text.strip() in {each.key for each in variables} else ""
        try:
            self._tree = ast.parse("0" if self._key else " ".join(text.replace("^", "**").split()))
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            raise InputError(f'"{text}" cannot be read. {_ALLOWED}') from None
        self.text = text

    def __call__(self, building: Building, values: Mapping[str, Any]) -> float:
        """`values` are those of the varied keys, as they are written."""
        match self._tree.body:
            case [ast.Expr(value=node)]:
                pass
            case _:
                raise InputError(f'"{self.text}" cannot be read. {_ALLOWED}')

        def of_key(key: str) -> Array:
            return self._number(building, key, values)

        try:
            with np.errstate(all="ignore"):
                cost = np.unique(of_key(self._key) if self._key else _value(node, of_key))
        except RecursionError:
            raise InputError("is nested too deeply. Simplify it.") from None
        if cost.size != 1:
            raise InputError(f'"{self.text}" is a list. Write sum(...), or name one item: key[1].')
        if not math.isfinite(cost[0]):
            raise InputError(f'"{self.text}" is not a finite number with {dict(values)}.')
        return float(cost[0])

    def _number(self, building: Building, key: str, values: Mapping[str, Any]) -> Array:
        found = _found(building, place_of(key))
        items = list(found) if type(found) in (list, tuple) else [found]
        numbers = [
            _as_number(getattr(each, "area", each) if _is_section(each) else each) for each in items
        ]
        if items and None not in numbers:
            return np.array(numbers, float)
        if key in self._choices:
            return np.array([self._choices[key].index(values[key]) + 1.0])
        raise InputError(f'"{key}" is not a key of the model that has a number. {_ALLOWED}')


def _value(node: ast.expr, of_key: Callable[[str], Array]) -> Array:
    match node:
        case ast.Constant(value=int() | float() as number) if abs(number) < 1e300:
            return np.array([float(number)])
        case ast.UnaryOp(op=op, operand=operand) if type(op) in _OPERATORS:
            return np.asarray(_OPERATORS[type(op)](_value(operand, of_key)))
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
            first, second = _value(left, of_key), _value(right, of_key)
            if 1 not in (first.size, second.size) and first.size != second.size:
                raise InputError(f'"{ast.unparse(node)}" joins lists of different lengths.')
            return np.asarray(_OPERATORS[type(op)](first, second))
        case ast.Call(func=ast.Name(id=name), args=[_, *_], keywords=[]) if name in _FUNCTIONS:
            return np.array(
                [_FUNCTIONS[name](np.concatenate([_value(a, of_key) for a in node.args]))]
            )
    return of_key(_key_of(node))


def _key_of(node: ast.expr) -> str:
    match node:
        case ast.Name(id=name) if not name.startswith("_"):
            return name
        case ast.Attribute(value=holder, attr=name) if not name.startswith("_"):
            return f"{_key_of(holder)}.{name}"
        case ast.Subscript(value=holder, slice=ast.Constant(value=int() as number)) if number > 0:
            return f"{_key_of(holder)}[{number}]"
    raise InputError(f'"{ast.unparse(node)}" is not allowed. {_ALLOWED}')


def _found(holder: Any, place: Sequence[str | int]) -> Any:
    """The value at a key, or None. A name after a list is taken of each of its items."""
    if not place:
        return holder
    part, *rest = place
    if type(holder) in (list, tuple):
        if isinstance(part, str):
            return [_found(each, place) for each in holder]
        return _found(holder[part], rest) if part < len(holder) else None
    if isinstance(holder, dict):
        return _found(holder.get(part), rest)
    return _found(getattr(holder, str(part), None), rest)


def _is_section(value: object) -> bool:
    return hasattr(value, "area") and hasattr(value, "inertia")


def _as_number(value: object) -> float | None:
    if isinstance(value, str):  # a script's parameter keeps its unit
        with suppress(InputError):
            return units.in_si(value, units.si_unit(value))
    return float(value) if isinstance(value, int | float) and not isinstance(value, bool) else None
