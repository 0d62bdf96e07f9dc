"""Detects a step that converged to a false equilibrium.

Scripts often give a joint a tiny rotational mass. Newmark's average acceleration lets a false
acceleration grow there, which changes its sign in each step. Once it is large enough, a step has a
second solution: the joint flies free, past the ultimate rotation of all its hinges. Any algorithm
can converge to it. The hinges stay broken, and the building may collapse for that reason alone.
"""

from typing import Any

import numpy as np

from spinewall.units import Array

_JUMP = 0.1  # rad in one step. A hinge that breaks lets its member turn by a few hundredths


def hinge_nodes(ops: Any, freedoms: int) -> list[int]:
    """The nodes at the ends of zero-length elements, if they can rotate."""
    pairs = (nodes for nodes in map(ops.eleNodes, ops.getEleTags()) if len(nodes) == 2)
    ends = {tag for a, b in pairs if ops.nodeCoord(a) == ops.nodeCoord(b) for tag in (a, b)}
    return sorted(
        tag for tag in ends if ops.getNDF(tag)[0] == freedoms and len(ops.nodeCoord(tag)) > 1
    )


def first_jump(time: Array, rotations: Array) -> float | None:
    """The end of the first step with a jump. `rotations` is steps by freedoms."""
    rows = np.flatnonzero((np.abs(np.diff(rotations, axis=0)) > _JUMP).any(axis=1))
    return float(time[rows[0] + 1]) if rows.size else None
