"""What the constraints of a Model mean, and which ones OpenSees would get wrong."""

from collections.abc import Sequence

import numpy as np

from spinewall.model.elements import Constraint, Diaphragm, Planar, Spatial, Tie
from spinewall.units import Array


def following(constraint: Constraint, dimensions: int) -> dict[int, Array]:
    """Each constrained freedom of the follower, as weights on the retained node's freedoms."""
    arm = np.subtract(constraint.follower.position, constraint.retained.position)
    rigid = np.eye(3 if dimensions == 2 else 6)
    if isinstance(constraint, Tie):
        return {int(freedom): rigid[freedom] for freedom in constraint.freedoms}
    if dimensions == 2:
        rigid[:2, Planar.ROTATION] = -arm[1], arm[0]
    else:
        rigid[:3, 3:] = np.cross(np.eye(3), arm).T
    if isinstance(constraint, Diaphragm):
        return {int(freedom): rigid[freedom] for freedom in (Spatial.X, Spatial.Y, Spatial.TWIST)}
    return dict(enumerate(rigid))


def check_constraints(constraints: Sequence[Constraint], dimensions: int) -> None:
    """Refuse what OpenSees's Transformation handler solves wrongly and without a word.

    A chain can drop mass, and a retained node that is fixed in a freedom that the constraint
    uses loses its follower. A stiff, undamped member or spring does the job instead.
    """
    followers = {constraint.follower for constraint in constraints}
    if len(followers) < len(constraints):
        raise ValueError("a node follows two constraints")
    for constraint in constraints:
        rows = following(constraint, dimensions)
        if constraint.retained in followers:
            raise ValueError(f"constraints are chained through {constraint.retained}")
        if set(rows) & {*constraint.retained.fixed, *constraint.follower.fixed}:
            raise ValueError(f"{constraint} ties a fixed freedom")
        if isinstance(constraint, Diaphragm) and (
            constraint.follower.position[-1] != constraint.retained.position[-1]
        ):
            raise ValueError(f"{constraint} is not level")
