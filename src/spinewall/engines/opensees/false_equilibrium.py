"""Detects a step that converged to a false equilibrium.

A joint with almost no rotational mass has a second equilibrium, beyond the ultimate rotation of all
its hinges. Any algorithm can converge to it. The hinges then stay broken, and the building may
collapse for that reason alone. A likely cause is the false acceleration that Newmark's average
acceleration method lets grow at such a joint.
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
