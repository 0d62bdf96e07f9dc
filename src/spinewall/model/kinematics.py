"""What the constraints of a Model mean, and which ones OpenSees would get wrong."""

from collections.abc import Sequence

import numpy as np

from spinewall.model.elements import Constraint, Diaphragm, Node, Planar, Spatial, Tie
from spinewall.units import Array

Freedom = tuple[int, int]  # a node's tag, and one of its freedoms
Motion = dict[Freedom, float]  # weights on independent freedoms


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


def independent_motions(
    nodes: Sequence[Node], constraints: Sequence[Constraint], dimensions: int
) -> tuple[list[Freedom], dict[Freedom, Motion]]:
    """The independent freedoms, and the motion of every freedom. A fixed one has no weights."""
    leaders = _leaders(constraints, dimensions)
    motions: dict[Freedom, Motion] = {
        (node.tag, freedom): {} if freedom in node.fixed else {(node.tag, freedom): 1.0}
        for node in nodes
        for freedom in range(3 if dimensions == 2 else 6)
        if (node.tag, freedom) not in leaders
    }
    free = [freedom for freedom, motion in motions.items() if motion]
    while leaders:
        ready = [each for each, row in leaders.items() if row.keys() <= motions.keys()]
        if not ready:
            raise ValueError(f"the constraints of node {min(leaders)[0]} form a loop")
        for follower in ready:
            motion = motions[follower] = {}
            for leader, weight in leaders.pop(follower).items():
                for root, share in motions[leader].items():
                    motion[root] = motion.get(root, 0.0) + weight * share
    return free, motions


def _leaders(constraints: Sequence[Constraint], dimensions: int) -> dict[Freedom, Motion]:
    leaders: dict[Freedom, Motion] = {}
    for constraint in constraints:
        retained, follower = constraint.retained.tag, constraint.follower.tag
        for freedom, weights in following(constraint, dimensions).items():
            if freedom in constraint.follower.fixed:
                raise ValueError(f"{constraint} ties a fixed freedom")
            row = {(retained, f): weight for f, weight in enumerate(weights.tolist()) if weight}
            if leaders.setdefault((follower, freedom), row) != row:
                raise ValueError(f"a freedom of node {follower} follows two constraints")
    return leaders


def transformation_fault(constraints: Sequence[Constraint], dimensions: int) -> str | None:
    """What OpenSees's Transformation handler would solve wrongly and without a word.

    A chain can drop mass, and a retained node that is fixed in a freedom that the constraint
    uses loses its follower.
    """
    followers = {constraint.follower for constraint in constraints}
    if len(followers) < len(constraints):
        return "a node follows two constraints"
    for constraint in constraints:
        if constraint.retained in followers:
            return f"constraints are chained through {constraint.retained}"
        if set(following(constraint, dimensions)) & set(constraint.retained.fixed):
            return f"{constraint} ties a fixed freedom"
    return None


def check_constraints(constraints: Sequence[Constraint], dimensions: int) -> None:
    """Ties may be chained and may follow fixed freedoms, in a model that has only ties.

    OpenSees's Plain handler solves such a model, and knows no other constraint. In other models
    a stiff, undamped member or spring does the job instead.
    """
    _leaders(constraints, dimensions)
    fault = transformation_fault(constraints, dimensions)
    if fault and not all(isinstance(constraint, Tie) for constraint in constraints):
        raise ValueError(fault)
    for constraint in constraints:
        if isinstance(constraint, Diaphragm) and (
            constraint.follower.position[-1] != constraint.retained.position[-1]
        ):
            raise ValueError(f"{constraint} is not level")
