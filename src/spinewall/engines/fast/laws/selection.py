"""Compiles a solver for the laws that a model has, and for no others."""

import hashlib
import importlib
import inspect
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from numba.core import cgutils, types
from numba.extending import (
    NativeValue,
    intrinsic,
    models,
    overload,
    register_model,
    typeof_impl,
    unbox,
)

from spinewall.engines.fast.compiling import OPTIONS
from spinewall.engines.fast.lanes import LaneArray, Lanes
from spinewall.engines.fast.laws.kernel import DEFORMATION, FORCE, Kernel
from spinewall.errors import InputError
from spinewall.model.laws.law import Law, inner_laws
from spinewall.units import Array

# The modules of kernels that do not lie in this package under the name of their law's module.
KERNELS: dict[type, str] = {}


_IMPORT = rf"^from ({__package__} import \w+|spinewall\.engines\.fast\.[\w.]+)"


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
    return Kind(module, tuple(map(kind_of, inner_laws(law))), _digest(module) + _digest(__name__))


@cache
def _digest(module: str) -> str:
    """Of a module, and of the modules of the fast engine that it imports."""
    source = inspect.getsource(importlib.import_module(module))
    imported = re.findall(_IMPORT, source, re.MULTILINE)
    parts = [source, *(_digest(name.replace(" import ", ".")) for name in imported)]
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


def _switch(part: str) -> Any:
    """A function that calls this part of the Kernel whose kind's place is `place`.

    A chain of Python functions would do, but numba would compile every kernel again at each link.
    """

    @intrinsic  # type: ignore[untyped-decorator]
    def call(typing: Any, kinds: Any, place: Any, arguments: Any) -> Any:
        functions = [typing.resolve_value_type(getattr(kernel_of(k), part)) for k in kinds.members]
        signatures = [
            function.get_call_type(typing, tuple(arguments), {}) for function in functions
        ]
        returned = signatures[0].return_type

        def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
            result = cgutils.alloca_once(builder, context.get_value_type(returned))
            blocks, end = (
                [builder.append_basic_block() for _ in functions],
                builder.append_basic_block(),
            )
            switch = builder.switch(values[1], blocks[-1])
            for number, (function, signature) in enumerate(zip(functions, signatures, strict=True)):
                switch.add_case(number, blocks[number])
                builder.position_at_end(blocks[number])
                given = cgutils.unpack_tuple(builder, values[2])
                builder.store(context.get_function(function, signature)(builder, given), result)
                builder.branch(end)
            builder.position_at_end(end)
            return builder.load(result)

        return returned(kinds, types.intp, arguments), emit

    return call


_call_respond, _call_commit = _switch("respond"), _switch("commit")
_call_excess, _call_linear = _switch("excess"), _switch("linear")
_implements: Any = partial(overload, jit_options=OPTIONS | {"forceinline": True}, strict=False)


@_implements(respond)  # type: ignore[untyped-decorator]
def _respond(kinds: Any, law: Any, before: Any, now: Any, deformation: Any) -> Any:
    def function(kinds: Any, law: Any, before: Any, now: Any, deformation: Any) -> Any:
        force, tangent = _call_respond(kinds, int(law[0]), (law[1:], before, now, deformation))
        now[DEFORMATION], now[FORCE] = deformation, force
        return tangent

    return function


@_implements(commit)  # type: ignore[untyped-decorator]
def _commit(kinds: Any, law: Any, before: Any, now: Any) -> Any:
    return lambda kinds, law, before, now: _call_commit(kinds, int(law[0]), (law[1:], before, now))


@_implements(opensees_tangent)  # type: ignore[untyped-decorator]
def _opensees_tangent(kinds: Any, law: Any, before: Any, now: Any, tangent: Any) -> Any:
    return lambda kinds, law, before, now, tangent: (
        tangent + _call_excess(kinds, int(law[0]), (law[1:], before, now))
    )


@_implements(linear)  # type: ignore[untyped-decorator]
def _linear(kinds: Any, law: Any, state: Any) -> Any:
    return lambda kinds, law, state: _call_linear(kinds, int(law[0]), (law[1:], state))
