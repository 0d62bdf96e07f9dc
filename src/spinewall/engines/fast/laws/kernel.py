"""What the kernel of a law is.

Its module has the name of the law's own, and two things. `parameters(law)` gives the law's numbers.
`KERNEL` is a Kernel or, for a law that is made of others, a function from their Kernels to its own.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from spinewall.engines.fast.compiling import inlined
from spinewall.engines.fast.lanes import LaneArray, Lanes, spread
from spinewall.units import Array

# The slots that every law's state starts with. All slots are zero at rest.
# FAILED is 1 once it has lost its strength for good, which ImkBilinear can do on one side alone.
# DAMAGE is Miner's sum of a law with fatigue, up to the step in which it fails.
DEFORMATION, FORCE, FAILED, DAMAGE = range(4)
OWN = 4  # the first of a law's own slots

FAR = math.inf

Commit = Callable[[Array, LaneArray, LaneArray], None]


@inlined
def _no_excess(law: Array, before: LaneArray, now: LaneArray) -> Lanes:
    return spread(0.0)


@inlined
def _never_linear(law: Array, state: LaneArray) -> tuple[Lanes, Lanes]:
    return spread(FAR), spread(-FAR)


class Kernel(NamedTuple):
    """`respond(parameters, before, now, deformation)` gives the force and the tangent stiffness.

    `before` is the state at the last step, from which the deformation is reached in one move. The
    function writes its own slots of `now`, and the caller writes DEFORMATION and FORCE.
    The parameters of the laws inside a law follow its own.
    """

    respond: Callable[[Array, LaneArray, LaneArray, Lanes], tuple[Lanes, Lanes]]
    parameters: int
    slots: int = OWN
    own_commit: Commit | None = None  # if ending a step is not a copy of every slot
    # The tangent that OpenSees reports for the move to `now`, less the one that `respond` gave.
    excess: Callable[[Array, LaneArray, LaneArray], Lanes] = _no_excess
    # From a state that `respond` wrote: the deformations strictly between which the law stays on
    # its tangent, in any order of moves, and only DEFORMATION and FORCE change. May be empty.
    linear: Callable[[Array, LaneArray], tuple[Lanes, Lanes]] = _never_linear

    @property
    def commit(self) -> Commit:
        """`commit(parameters, before, now)` makes `now` the state of the last step."""
        return self.own_commit or _copying(self.slots)


@cache
def _copying(slots: int) -> Commit:
    @inlined
    def commit(law: Array, before: LaneArray, now: LaneArray) -> None:
        for slot in range(slots):
            before[slot] = now[slot]

    return commit
