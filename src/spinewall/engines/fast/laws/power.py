"""A power of Lanes in vector instructions. `**` calls the C library once for each lane."""

import math
from typing import Any

from llvmlite import ir
from numba.extending import intrinsic

from spinewall.engines.fast.compiling import inlined
from spinewall.engines.fast.lanes import WIDTH, Lanes, fma, spread

_WHOLE = ir.VectorType(ir.IntType(64), WIDTH)
_ROUNDER = 1.5 * 2.0**52  # a sum with this is a whole number, which stands in its lowest bits
_LOG_2 = math.log(2.0)
# The series of log2((1 + z) / (1 - z)) / z in z², and of 2^x, from the highest term down.
_LOG_SERIES = tuple(2 / _LOG_2 / n for n in range(21, 0, -2))
_EXP_SERIES = tuple(_LOG_2**n / math.factorial(n) for n in range(13, -1, -1))


@intrinsic  # type: ignore[untyped-decorator]
def _binary_exponent(_: Any, lanes: Any) -> Any:
    """The whole part of log2 of a positive number."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        biased = builder.lshr(builder.bitcast(values[0], _WHOLE), _WHOLE([52] * WIDTH))
        narrow = ir.VectorType(ir.IntType(32), WIDTH)  # which AVX2 can convert too
        exponent = builder.sub(builder.trunc(biased, narrow), narrow([1023] * WIDTH))
        return builder.sitofp(exponent, values[0].type)

    return lanes(lanes), emit


@intrinsic  # type: ignore[untyped-decorator]
def _two_to(_: Any, lanes: Any) -> Any:
    """2 to the power of a whole number between -1022 and 1023."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        biased = builder.fadd(values[0], values[0].type([_ROUNDER + 1023] * WIDTH))
        bits = builder.shl(builder.bitcast(biased, _WHOLE), _WHOLE([52] * WIDTH))
        return builder.bitcast(bits, values[0].type)

    return lanes(lanes), emit


@inlined
def power(base: Lanes, exponent: float) -> Lanes:
    """base ** exponent to about 14 digits. A base below 1e-300 counts as 1e-300."""
    base = min(1e300, max(1e-300, base))
    whole = _binary_exponent(base * math.sqrt(2.0))
    rest = base * _two_to(-whole)  # between 1/√2 and √2
    z, series = (rest - 1.0) / (rest + 1.0), spread(0.0)
    for term in _LOG_SERIES:
        series = fma(series, z * z, term)
    logarithm = min(1000.0, max(-1000.0, exponent * fma(series, z, whole)))
    whole, series = (logarithm + _ROUNDER) - _ROUNDER, spread(0.0)
    for term in _EXP_SERIES:
        series = fma(series, logarithm - whole, term)
    return series * _two_to(whole)
