"""A number type for numba that holds one value for each of eight analyses.

numba does not vectorize loops as short as ours, so the kernels compute with this type instead.
LLVM maps it to whatever vector registers the processor has. No operation mixes lanes, so a
case's result does not depend on its neighbours.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typeconv import Conversion
from numba.extending import (
    lower_builtin,
    lower_cast,
    models,
    register_model,
    type_callable,
    typeof_impl,
)

from spinewall.units import Array

WIDTH = 8

Lanes: TypeAlias = Any  # has the arithmetic of a float; a plain number is spread over the lanes
Mask: TypeAlias = Any  # what comparing Lanes gives; has &, | and ~
LaneArray: TypeAlias = Any

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_BYTES = 8 * WIDTH


class _LanesType(types.Type):
    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if isinstance(other, types.Float | types.Integer) else None


class _MaskType(types.Type):
    pass


class _Storage(np.ndarray[Any, Any]):
    """An array that numba sees as one of Lanes."""


_LANES, _MASK = _LanesType("Lanes"), _MaskType("Mask")
_FLAGS = ir.VectorType(ir.IntType(1), WIDTH)
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))
register_model(_MaskType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLAGS))
typeof_impl.register(_Storage)(lambda array, _: types.Array(_LANES, array.ndim, "C"))


def zeros(*shape: int) -> LaneArray:
    """An array of Lanes, aligned as vector loads require."""
    size = math.prod(shape) * _BYTES
    memory = np.zeros(size + _BYTES, np.uint8)
    return _Storage(shape, f"V{_BYTES}", memory, -memory.ctypes.data % _BYTES)


def numbers(array: LaneArray) -> Array:
    """The same memory as floats, with the lanes as a last axis."""
    return np.asarray(array).view(np.float64).reshape(*array.shape, WIDTH)


def spread(value: float) -> Lanes:
    """`value` in every lane."""


def fma(factor: Lanes, other: Lanes, term: Lanes) -> Lanes:
    """factor · other + term."""


def where(mask: Mask, chosen: Lanes, otherwise: Lanes) -> Lanes:
    """As numpy's."""


def some(mask: Mask) -> Any:
    """Whether it holds in any lane."""


def gather(values: Array, places: Lanes) -> Lanes:
    """Each lane's element of a flat array."""


def lane(values: Lanes, number: int) -> Any:
    """One lane's float."""


@lower_cast(types.Float, _LanesType)  # type: ignore[untyped-decorator]
@lower_cast(types.Integer, _LanesType)  # type: ignore[untyped-decorator]
def _spread(context: Any, builder: Any, source: Any, _: Any, value: Any) -> Any:
    number = context.cast(builder, value, source, types.float64)
    first = builder.insert_element(_VECTOR(ir.Undefined), number, cgutils.int32_t(0))
    return builder.shuffle_vector(first, first, ir.VectorType(cgutils.int32_t, WIDTH)(None))


def _define(function: Any, signature: Any, emit: Callable[..., Any]) -> None:
    """Teach numba `function`. One of Python's own keeps its meaning for plain numbers."""
    ours = function.__module__ == __name__

    def typed(*given: Any) -> Any:
        if len(given) == len(signature.args) and (ours or {_LANES, _MASK} & set(given)):
            return signature
        return None

    # numba reads the number of arguments off the typer.
    typers = (lambda a: typed(a), lambda a, b: typed(a, b), lambda a, b, c: typed(a, b, c))
    type_callable(function)(lambda _: typers[len(signature.args) - 1])
    lower_builtin(function, *signature.args)(lambda _, builder, __, values: emit(builder, *values))


def _instruction(name: str, *leading: str) -> Callable[..., Any]:
    return lambda builder, *values: getattr(builder, name)(*leading, *values)


def _intrinsic(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *values: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR] * len(values))
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64")
        return builder.call(function, values)

    return emit


def _extreme(relation: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(relation, a, b), a, b)


def _some(builder: Any, mask: Any) -> Any:
    bits = builder.bitcast(mask, ir.IntType(WIDTH))
    return builder.icmp_unsigned("!=", bits, bits.type(0))


def _gather(builder: Any, array: Any, places: Any) -> Any:
    data = builder.extract_value(array, 4)  # after meminfo, parent, nitems and itemsize
    whole = builder.fptosi(places, ir.VectorType(ir.IntType(64), WIDTH))
    result = _VECTOR(ir.Undefined)
    for number in map(cgutils.int32_t, range(WIDTH)):
        value = builder.load(builder.gep(data, [builder.extract_element(whole, number)]))
        result = builder.insert_element(result, value, number)
    return result


def _define_all() -> None:
    unary, binary = _LANES(_LANES), _LANES(_LANES, _LANES)
    for name, code in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
        _define(getattr(operator, name), binary, _instruction(code))
        _define(getattr(operator, f"i{name}"), binary, _instruction(code))
    for name, relation in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
        compare = _instruction("fcmp_ordered", relation)
        _define(getattr(operator, name), _MASK(_LANES, _LANES), compare)
    for name in ("and_", "or_"):
        _define(getattr(operator, name), _MASK(_MASK, _MASK), _instruction(name))
    _define(operator.invert, _MASK(_MASK), lambda b, mask: b.xor(mask, _FLAGS([1] * WIDTH)))
    _define(operator.neg, unary, _instruction("fneg"))
    _define(operator.pow, binary, _intrinsic("pow"))
    _define(abs, unary, _intrinsic("fabs"))
    _define(max, binary, _extreme(">"))
    _define(min, binary, _extreme("<"))
    _define(spread, unary, lambda _, value: value)
    _define(fma, _LANES(_LANES, _LANES, _LANES), _intrinsic("fmuladd"))
    _define(where, _LANES(_MASK, _LANES, _LANES), _instruction("select"))
    _define(some, types.boolean(_MASK), _some)
    _define(gather, _LANES(types.float64[::1], _LANES), _gather)
    _define(lane, types.float64(_LANES, types.intp), _instruction("extract_element"))


_define_all()
