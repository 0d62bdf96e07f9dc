"""The condition of a query. It is parsed and never run, so a query cannot execute anything."""

import ast
import logging
import operator
import re
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from spinewall import units
from spinewall.errors import InputError, suggestion
from spinewall.shown_units import shown_unit

_LONGEST = 10_000
_FAR = 5  # times beyond all of a column's values
_LEAST_SHOWN = 0.1  # a smaller number is not taken from a table
_EXAMPLE = "Write it as in: level == 'rare' and max_idr > '0.5 %'."
_ARITHMETIC = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: np.divide,
}
_QUOTED = r"""("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')"""


class _Value(NamedTuple):
    data: Any  # a number, text, an array, a Categorical, or a list of values
    unit: str | None = None  # known for a column alone
    name: str = ""


def matching(
    condition: str, known: Mapping[str, str], column: Callable[[str], Any]
) -> NDArray[np.bool_]:
    """Which rows meet it. `known` gives each column's unit, and `column` reads one."""
    try:
        if len(condition) > _LONGEST:
            raise InputError(f"It is longer than {_LONGEST:,} characters.")
        with np.errstate(all="ignore"):
            return _Evaluation(known, column).truth(ast.parse(_plain(condition), mode="eval").body)
    except InputError as error:
        raise InputError(f'where "{condition[:200]}": {error}') from None
    except (SyntaxError, ValueError, OverflowError, RecursionError, MemoryError):
        raise InputError(f'where "{condition[:200]}": cannot be read. {_EXAMPLE}') from None


def _plain(condition: str) -> str:
    """Without the backticks of pandas, and with SQL's single = doubled."""
    parts = re.split(_QUOTED, condition.strip())
    parts[::2] = [re.sub(r"(?<![=!<>])=(?!=)", "==", p.replace("`", "")) for p in parts[::2]]
    if any("#" in part for part in parts[::2]):  # Python would drop the rest as a comment
        raise SyntaxError
    return "".join(parts)


class _Evaluation:
    def __init__(self, known: Mapping[str, str], column: Callable[[str], Any]) -> None:
        self._known, self._column = known, column

    def truth(self, node: ast.expr) -> NDArray[np.bool_]:
        match node:
            case ast.BoolOp(joint, parts):
                join = operator.and_ if isinstance(joint, ast.And) else operator.or_
                return np.asarray(reduce(join, map(self.truth, parts)))
            case ast.BinOp(left, ast.BitAnd(), right):
                return self.truth(left) & self.truth(right)
            case ast.BinOp(left, ast.BitOr(), right):
                return self.truth(left) | self.truth(right)
            case ast.UnaryOp(ast.Not() | ast.Invert(), operand):
                return ~self.truth(operand)
            case ast.Compare(first, signs, others):
                values = [self._value(part) for part in (first, *others)]
                tests = map(_compared, values, signs, values[1:])
                return np.asarray(reduce(operator.and_, tests))
        raise InputError(f'"{ast.unparse(node)}" is not a comparison. {_EXAMPLE}')

    def _value(self, node: ast.expr) -> _Value:
        match node:
            case ast.Constant(bool(flag)):
                return _Value(str(flag).lower())
            case ast.Constant(str() | int() | float() as constant):
                return _Value(constant)
            case ast.Name() | ast.Attribute() | ast.Subscript():
                return self._named(ast.unparse(node))
            case ast.List(items) | ast.Tuple(items):
                return _Value([self._value(item) for item in items])
            case ast.UnaryOp(ast.USub(), operand):
                return _Value(-_number(self._value(operand)))
            case ast.BinOp(left, sign, right) if type(sign) in _ARITHMETIC:
                numbers = (_number(self._value(side)) for side in (left, right))
                return _Value(_ARITHMETIC[type(sign)](*numbers))  # type: ignore[operator]
            case ast.BinOp(_, ast.BitAnd() | ast.BitOr(), _):
                raise InputError('Join comparisons with "and" and "or".')
        raise InputError(f'"{ast.unparse(node)}" is not allowed. {_EXAMPLE}')

    def _named(self, name: str) -> _Value:
        if name not in self._known:
            hint = suggestion(name, self._known)
            raise InputError(f'"{name}" is not a column, and text needs quotes. {hint}')
        return _Value(self._column(name), self._known[name], name)


def _compared(left: _Value, sign: ast.cmpop, right: _Value) -> Any:
    if isinstance(sign, ast.In | ast.NotIn):
        if not isinstance(right.data, list) or not right.data:
            raise InputError("\"in\" needs a list, as in: level in ['rare', 'moderate'].")
        found = reduce(operator.or_, (_compared(left, ast.Eq(), item) for item in right.data))
        return found if isinstance(sign, ast.In) else ~found
    if isinstance(left.data, pd.Categorical) or isinstance(right.data, pd.Categorical):
        return _compared_text(left, sign, right)
    a, b = _number(left, right.unit), _number(right, left.unit)
    _doubt_the_unit(left, right)
    _doubt_the_unit(right, left)
    # A value that was converted or scaled is not equal to the last digit.
    same = np.isclose(a, b, rtol=1e-8, atol=0)
    match sign:
        case ast.Eq() | ast.NotEq():
            return same == isinstance(sign, ast.Eq)
        case ast.Lt() | ast.Gt():
            return (a < b if isinstance(sign, ast.Lt) else a > b) & ~same
        case ast.LtE() | ast.GtE():
            return (a < b if isinstance(sign, ast.LtE) else a > b) | same
    raise InputError(f"Compare with ==, !=, <, <=, >, >= or in. {_EXAMPLE}")


def _doubt_the_unit(column: _Value, number: _Value) -> None:
    """Tables show % and g, so `max_idr > 2` finds nothing and looks like good news."""
    if not column.name or not isinstance(number.data, int | float) or not number.data:
        return
    sizes = np.abs(column.data)
    if sizes.dtype.kind != "f" or not (sizes := sizes[sizes > 0]).size:
        return
    label, factor = shown_unit(column.name, column.unit or "")
    si = "" if column.unit == "1" else f" ({column.unit})"
    size, warn = abs(number.data), logging.getLogger("spinewall").warning
    if not sizes.min() / _FAR < size < sizes.max() * _FAR:
        warn(
            f"{column.name} runs from {sizes.min():.3g} to {sizes.max():.3g} in SI, far from "
            f"{number.data:g}. A bare number is in SI: give any other with its unit, as in '2 %' "
            "or '900 kN'."
        )
    # In a unit that is close to the SI one, the same number fits the column both ways.
    elif label == "g" or (
        factor != 1 and size >= _LEAST_SHOWN and sizes.min() < size / factor < sizes.max()
    ):
        warn(
            f"{column.name} is compared with {number.data:g} in SI{si}, which is "
            f"{number.data * factor:.3g} {label}. If you mean {label}, write "
            f"'{number.data:g} {label}'."
        )


def _compared_text(left: _Value, sign: ast.cmpop, right: _Value) -> Any:
    column, text = (left, right) if isinstance(left.data, pd.Categorical) else (right, left)
    if not isinstance(text.data, str) or not isinstance(sign, ast.Eq | ast.NotEq):
        raise InputError(f"{column.name} is text. Compare it with == or != to text in quotes.")
    present = list(column.data.categories)
    if text.data not in present and present and column.name != "status":
        logging.getLogger("spinewall").warning(
            'No %s is "%s". %s', column.name, text.data, suggestion(text.data, present)
        )
    return np.asarray(column.data == text.data) == isinstance(sign, ast.Eq)


def _number(value: _Value, unit: str | None = None) -> Any:
    if isinstance(value.data, str) and unit:
        return units.in_si(value.data, unit)
    if isinstance(value.data, str | list | pd.Categorical):
        raise InputError("Text, or a value with its unit, can only be compared with one column.")
    return float(value.data) if isinstance(value.data, int) else value.data
