"""The kernel of the elastic law of many lines."""

from spinewall.engines.fast.compiling import inlined
from spinewall.engines.fast.lanes import LaneArray, Lanes, fma, spread, where
from spinewall.engines.fast.laws.kernel import Kernel
from spinewall.errors import InputError
from spinewall.model.laws.elastic_multilinear import MOST_POINTS, ElasticMultilinear
from spinewall.units import Array

_PARAMETERS = 1 + 3 * (MOST_POINTS - 1)


def parameters(law: ElasticMultilinear) -> list[float]:
    """The number of lines, then the first force, the first deformation and the slope of each."""
    if len(law.points) > MOST_POINTS:
        raise InputError(
            f"the fast engine takes an elastic law of {MOST_POINTS} points at most, and this one "
            f"has {len(law.points)}. Use --engine opensees."
        )
    lines = zip(law.points, law.slopes, strict=False)
    numbers = [len(law.slopes), *(each for start, slope in lines for each in (*start, slope))]
    return numbers + [0.0] * (_PARAMETERS - len(numbers))


@inlined
def _respond(
    law: Array, before: LaneArray, now: LaneArray, deformation: Lanes
) -> tuple[Lanes, Lanes]:
    force, slope = fma(law[3], deformation - law[2], law[1]), spread(law[3])
    for first in range(4, 1 + 3 * int(law[0]), 3):
        beyond = deformation - law[first + 1]
        force = where(beyond >= 0.0, fma(law[first + 2], beyond, law[first]), force)
        slope = where(beyond >= 0.0, law[first + 2], slope)
    return force, slope


KERNEL = Kernel(_respond, _PARAMETERS)
