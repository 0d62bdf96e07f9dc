"""Isotropic hardening in the kernels of the steel laws."""

from spinewall.engines.fast.compiling import inlined
from spinewall.engines.fast.lanes import Lanes, Mask, where
from spinewall.engines.fast.laws.power import power
from spinewall.model.laws.isotropic import Growth
from spinewall.units import Array

_EXPONENT = 0.8


def growth_parameters(growth: Growth, at_yield: float) -> tuple[float, float]:
    a1, a2, a3, a4 = growth
    return a1 / (2 * a2 * at_yield) ** _EXPONENT, a3 / (2 * a4 * at_yield) ** _EXPONENT


@inlined
def grown(factors: Array, compression: Mask, covered: Lanes) -> Lanes:
    """The share by which the strength has grown, from the range of deformation so far."""
    return where(compression, factors[0], factors[1]) * power(covered, _EXPONENT)
