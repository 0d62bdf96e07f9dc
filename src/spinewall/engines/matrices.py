"""A Model as matrices on its independent freedoms."""

from dataclasses import dataclass

import numpy as np

from spinewall.engines.stiffness import link_axis, member_stiffness
from spinewall.errors import InputError
from spinewall.model.elements import Element, Link, Spatial
from spinewall.model.kinematics import following
from spinewall.model.model import Model
from spinewall.units import Array

MOST_FREEDOMS = 5000


@dataclass(frozen=True)
class Matrices:
    """M a + C v + K u + Bᵀ(f - k₀ B u) = -loads · ground, with link forces f.

    K holds the links at their initial stiffness k₀. The signals of the model's responses are
    `of_displacement` u + `of_acceleration` a + `of_ground` ground + `of_link_force` f.
    """

    stiffness: Array
    damped_stiffness: Array  # the part of K that takes Rayleigh damping
    mass_root: Array  # M = mass_root · mass_rootᵀ
    loads: Array
    links: Array  # B
    floors: Array  # their displacements in the main direction
    floors_in_plan: Array  # in 3D, their twists and then their displacements across it
    of_displacement: Array
    of_acceleration: Array
    of_ground: Array
    of_link_force: Array


def matrices_of(model: Model) -> Matrices:
    motion = _node_motions(model)
    size = motion[model.nodes[0].tag].shape[1]
    stiffness, damped = np.zeros((size, size)), np.zeros((size, size))
    links: list[Array] = []
    for element in model.elements:
        ends = _end_motions(motion, element)
        used = np.flatnonzero(ends.any(axis=0))
        if isinstance(element, Link):
            axis = link_axis(element, model.freedoms)
            links.append(axis @ ends)
            local = element.initial_stiffness * np.outer(axis, axis)
        else:
            local = member_stiffness(element)
        block = ends[:, used].T @ local @ ends[:, used]
        stiffness[np.ix_(used, used)] += block
        if element.damping:
            damped[np.ix_(used, used)] += element.damping * block

    carriers = np.array([motion[mass.node.tag][mass.freedom] for mass in model.masses]).T
    values = np.array([mass.value for mass in model.masses])
    shaken = np.equal.outer([mass.freedom for mass in model.masses], model.directions)
    in_plan = (Spatial.TWIST, 1 - model.directions[0]) if model.dimensions == 3 else ()
    return Matrices(
        stiffness,
        damped,
        carriers * np.sqrt(values),
        (carriers * values) @ shaken,
        np.array(links).reshape(len(links), size),
        np.array([motion[floor.tag][model.directions[0]] for floor in model.floors]),
        np.array([[motion[floor.tag][each] for floor in model.floors] for each in in_plan]),
        *_signal_matrices(model, motion),
    )


def _node_motions(model: Model) -> dict[int, Array]:
    """Each node's freedoms as weights on the independent ones."""
    tied = {c.follower.tag: following(c, model.dimensions) for c in model.constraints}
    free = [
        (node.tag, freedom)
        for node in model.nodes
        for freedom in range(model.freedoms)
        if freedom not in node.fixed and freedom not in tied.get(node.tag, ())
    ]
    if len(free) > MOST_FREEDOMS:
        raise InputError(
            f"the model has {len(free):,} degrees of freedom, over the limit of "
            f"{MOST_FREEDOMS:,}. Use fewer stories or members."
        )
    motion = {node.tag: np.zeros((model.freedoms, len(free))) for node in model.nodes}
    for column, (tag, freedom) in enumerate(free):
        motion[tag][freedom, column] = 1.0
    for constraint in model.constraints:
        for freedom, weights in tied[constraint.follower.tag].items():
            motion[constraint.follower.tag][freedom] = weights @ motion[constraint.retained.tag]
    return motion


def _end_motions(motion: dict[int, Array], element: Element) -> Array:
    return np.vstack([motion[element.start.tag], motion[element.end.tag]])


def _signal_matrices(model: Model, motion: dict[int, Array]) -> list[Array]:
    sources, weights = model.weights
    size = motion[model.nodes[0].tag].shape[1]
    widths = (size, size, len(model.directions), len(model.links))
    displacement, acceleration, ground, link_force = (np.zeros((len(sources), w)) for w in widths)
    for row, (kind, tag, freedom) in enumerate(sources):
        if kind == "displacement":
            displacement[row] = motion[tag][freedom]
        elif kind == "acceleration":
            acceleration[row] = motion[tag][freedom]
            ground[row] = np.equal(model.directions, freedom)
        elif isinstance(element := model.elements[tag - 1], Link):
            link_force[row, model.links.index(element)] = link_axis(element, model.freedoms)[
                freedom
            ]
        else:
            displacement[row] = member_stiffness(element)[freedom] @ _end_motions(motion, element)
    return [weights @ part for part in (displacement, acceleration, ground, link_force)]
