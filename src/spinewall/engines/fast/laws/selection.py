"""Compiles a solver for the laws that a model has, and for no others."""

import hashlib
import importlib
import inspect
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numba.core import types
from numba.extending import NativeValue, models, overload, register_model, typeof_impl, unbox

from spinewall.engines.fast.compiling import OPTIONS, inlined
from spinewall.engines.fast.lanes import LaneArray, Lanes
from spinewall.engines.fast.laws.kernel import DEFORMATION, FORCE, Kernel
from spinewall.errors import InputError
from spinewall.model.laws.law import Law, inner_laws
from spinewall.units import Array

# The modules of kernels that do not lie in this package under the name of their law's module.
KERNELS: dict[type, str] = {}


class Kind(NamedTuple):
    """Laws of one kind differ only in their numbers."""

    module: str
    inner: tuple["Kind", ...]
    digest: str  # of its source, so that numba's cache never serves an older kernel


@dataclass(frozen=True)
class Kinds:
    """An argument for a kernel. numba sees it as a type, so each value has code of its own."""

    members: tuple[Kind, ...]

    @property
    def slots(self) -> int:
        return max((kernel_of(kind).slots for kind in self.members), default=0)


def kind_of(law: Law) -> Kind:
    module = KERNELS.get(type(law)) or f"{__package__}.{type(law).__module__.rpartition('.')[2]}"
    try:
        importlib.import_module(module)
    except ModuleNotFoundError:
        raise InputError(
            f"the fast engine has no kernel for the law {type(law).__name__}. "
            "Use --engine opensees."
        ) from None
    return Kind(module, tuple(map(kind_of, inner_laws(law))), _digest(module))


@cache
def _digest(module: str) -> str:
    """Of a module, and of the modules of this package that it imports."""
    source = inspect.getsource(importlib.import_module(module))
    imported = re.findall(rf"^from {__package__}(?:\.| import )(\w+)", source, re.MULTILINE)
    parts = [source, *(_digest(f"{__package__}.{name}") for name in imported)]
    return hashlib.sha256("".join(parts).encode()).hexdigest()[:12]


@cache
def kernel_of(kind: Kind) -> Kernel:
    found = importlib.import_module(kind.module).KERNEL
    kernel: Kernel = found(*map(kernel_of, kind.inner)) if kind.inner else found
    return kernel


def tabulated(laws: Sequence[Law], also: Sequence[Law] = ()) -> tuple[Kinds, Array]:
    """The kinds of `laws` and `also`, and for each of `laws` its kind's place and numbers."""
    kinds = Kinds(tuple(sorted({kind_of(law) for law in (*laws, *also)})))
    width = max((kernel_of(kind).parameters for kind in kinds.members), default=0)
    rows = np.zeros((len(laws), 1 + width))
    for row, law in zip(rows, laws, strict=True):
        numbers = [kinds.members.index(kind_of(law)), *_parameters(law)]
        row[: len(numbers)] = numbers
    return kinds, rows


def _parameters(law: Law) -> list[float]:
    own = importlib.import_module(kind_of(law).module).parameters(law)
    return [*own, *(number for inner in inner_laws(law) for number in _parameters(inner))]


def respond(
    kinds: Kinds, law: Array, before: LaneArray, now: LaneArray, deformation: Lanes
) -> Lanes:
    """In a kernel: move from `before` to `now`, and give the tangent. `law` is a tabulated row."""


def commit(kinds: Kinds, law: Array, before: LaneArray, now: LaneArray) -> None:
    """In a kernel: make `now` the state of the last step."""


def opensees_tangent(
    kinds: Kinds, law: Array, before: LaneArray, now: LaneArray, tangent: Lanes
) -> Lanes:
    """In a kernel, ahead of `commit`: what OpenSees damps on, where `respond` gave `tangent`.

    OpenSees gives the IMK laws the secant of the step. Newton's method is slow with that.
    """


def linear(kinds: Kinds, law: Array, state: LaneArray) -> Any:
    """In a kernel: the lowest and the highest deformation of `Kernel.linear`."""


class _KindsType(types.Dummy):
    def __init__(self, members: tuple[Kind, ...]) -> None:
        self.members = members
        super().__init__(f"Kinds{members}")


register_model(_KindsType)(models.OpaqueModel)
typeof_impl.register(Kinds)(lambda kinds, _: _KindsType(kinds.members))
unbox(_KindsType)(lambda _, __, c: NativeValue(c.context.get_dummy_value()))


def _chain(members: tuple[Kind, ...], function_of: Callable[[Kind], Any], place: int = 0) -> Any:
    """One function that calls that of the kind whose place is in `law[0]`."""
    this = function_of(members[place])
    if place == len(members) - 1:
        return this
    others = _chain(members, function_of, place + 1)

    @inlined
    def either(law: Array, before: LaneArray, now: LaneArray, deformation: Lanes) -> Any:
        if law[0] == place:
            return this(law, before, now, deformation)
        return others(law, before, now, deformation)

    return either


@cache
def _responding(kind: Kind) -> Any:
    own = kernel_of(kind).respond

    @inlined
    def function(law: Array, before: LaneArray, now: LaneArray, deformation: Lanes) -> Lanes:
        force, tangent = own(law[1:], before, now, deformation)
        now[DEFORMATION], now[FORCE] = deformation, force
        return tangent

    return function


@cache
def _committing(kind: Kind) -> Any:
    own = kernel_of(kind).commit

    @inlined
    def function(law: Array, before: LaneArray, now: LaneArray, _: Lanes) -> None:
        own(law[1:], before, now)

    return function


@cache
def _reporting(kind: Kind) -> Any:
    excess = kernel_of(kind).excess

    @inlined
    def function(law: Array, before: LaneArray, now: LaneArray, tangent: Lanes) -> Lanes:
        return tangent + excess(law[1:], before, now)

    return function


@cache
def _bounding(kind: Kind) -> Any:
    own = kernel_of(kind).linear

    @inlined
    def function(law: Array, state: LaneArray, _: LaneArray, __: Lanes) -> tuple[Lanes, Lanes]:
        return own(law[1:], state)

    return function


@overload(linear, jit_options=OPTIONS | {"forceinline": True}, strict=False)  # type: ignore[untyped-decorator]
def _linear(kinds: Any, law: Any, state: Any) -> Any:
    chain = _chain(kinds.members, _bounding)
    return lambda kinds, law, state: chain(law, state, state, state[DEFORMATION])


@overload(respond, jit_options=OPTIONS | {"forceinline": True}, strict=False)  # type: ignore[untyped-decorator]
def _respond(kinds: Any, law: Any, before: Any, now: Any, deformation: Any) -> Any:
    chain = _chain(kinds.members, _responding)
    return lambda kinds, law, before, now, deformation: chain(law, before, now, deformation)


@overload(commit, jit_options=OPTIONS | {"forceinline": True}, strict=False)  # type: ignore[untyped-decorator]
def _commit(kinds: Any, law: Any, before: Any, now: Any) -> Any:
    chain = _chain(kinds.members, _committing)
    return lambda kinds, law, before, now: chain(law, before, now, now[DEFORMATION])


@overload(opensees_tangent, jit_options=OPTIONS | {"forceinline": True}, strict=False)  # type: ignore[untyped-decorator]
def _opensees_tangent(kinds: Any, law: Any, before: Any, now: Any, tangent: Any) -> Any:
    chain = _chain(kinds.members, _reporting)
    return lambda kinds, law, before, now, tangent: chain(law, before, now, tangent)
