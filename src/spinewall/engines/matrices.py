"""A Model as dense matrices, for the methods that work with its modes."""

from dataclasses import dataclass

import numpy as np

from spinewall.engines.assembly import Assembly, Signals, dense, scaled
from spinewall.model.elements import Spatial
from spinewall.model.model import Model
from spinewall.units import Array


@dataclass(frozen=True)
class Matrices:
    """M a + C v + K u + Bᵀ(f - k₀ B u) = -loads · ground, with link forces f.

    K holds the links at their initial stiffness k₀. The signals of the model's responses are
    `of_displacement` u + `of_acceleration` a + `of_ground` ground + `of_link_force` f, and
    likewise for the velocities.
    """

    stiffness: Array
    damped_stiffness: Array  # the part of K that takes the fitted Rayleigh damping
    mass_root: Array  # M = mass_root · mass_rootᵀ
    loads: Array
    links: Array  # B
    floors: Array  # their displacements in the main direction
    floors_in_plan: Array  # in 3D, their twists and then their displacements across it
    of_displacement: Array
    of_acceleration: Array
    of_ground: Array
    of_link_force: Array
    of_velocity: Array
    of_ground_velocity: Array


def matrices_of(model: Model) -> Matrices:
    assembly = Assembly(model)
    signals = Signals(assembly)
    p_delta = signals.of_p_delta_shear @ scaled(assembly.geometric, assembly.sways)
    return Matrices(
        assembly.stiffness.toarray(),
        assembly.damped(np.array([element.damping for element in model.elements])).toarray(),
        mass_root(assembly),
        assembly.ground_loads,
        assembly.links.toarray(),
        *floor_motions(assembly),
        (signals.of_displacement + p_delta).toarray(),
        signals.of_acceleration.toarray(),
        signals.of_ground,
        signals.of_link_force.toarray(),
        signals.of_velocity.toarray(),
        signals.of_ground_velocity,
    )


def mass_root(assembly: Assembly) -> Array:
    return np.asarray(dense(assembly.carriers).T * np.sqrt(assembly.masses))


def floor_motions(assembly: Assembly) -> tuple[Array, Array]:
    """`Matrices.floors` and `Matrices.floors_in_plan`."""
    model = assembly.model
    in_plan = (Spatial.TWIST, 1 - model.directions[0]) if model.dimensions == 3 else ()
    main, *others = (
        dense(assembly.motions((floor.tag, freedom) for floor in model.floors))
        for freedom in (model.directions[0], *in_plan)
    )
    return main, np.array(others)
