"""What the kernel of a law is.

Its module has the name of the law's own, and two things. `parameters(law)` gives the law's numbers.
`KERNEL` is a Kernel or, for a law that is made of others, a function from their Kernels to its own.
"""

from collections.abc import Callable
from typing import NamedTuple

from spinewall.engines.fast.lanes import LaneArray, Lanes
from spinewall.units import Array

# The slots that every law's state starts with. All slots are zero at rest.
# FAILED is 1 once it has broken for good, and DAMAGE is Miner's sum of a law that has fatigue.
DEFORMATION, FORCE, FAILED, DAMAGE = range(4)
OWN = 4  # the first of a law's own slots


class Kernel(NamedTuple):
    """`respond(parameters, before, now, deformation)` gives the force and the tangent stiffness.

    `before` is the state at the last step, from which the deformation is reached in one move. The
    function writes each of its own slots of `now`, and the caller writes DEFORMATION and FORCE.
    The parameters of the laws inside a law follow its own.
    """

    respond: Callable[[Array, LaneArray, LaneArray, Lanes], tuple[Lanes, Lanes]]
    parameters: int
    slots: int = OWN
