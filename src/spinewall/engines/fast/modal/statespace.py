"""The linear part of a Model as uncoupled first-order equations, and Newmark's step for them.

On a basis where the stiffness is the identity, take x = (displacements, modal velocities / ω).
The equations of motion are then x + T ẋ = F w, where w holds the ground's accelerations and the
links' pseudo-forces f - k₀e. The eigenvectors of T uncouple them whatever the damping is, and
average acceleration is the trapezoidal rule on each. No mode that can move is left out.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinewall.engines.matrices import Matrices
from spinewall.engines.modes import Modes, modal_basis
from spinewall.model.model import Model
from spinewall.units import Array

Complex = NDArray[np.complexfloating[Any, Any]]

GROUP = 4  # the kernels take states and signals in fours
MOST_STATES = 2000
_ROUND_OFF = 1e-10
_MOST_ERROR = 1e-6


class Unsuited(Exception):
    """This solver cannot take the model, so the sparse one must."""


@dataclass(frozen=True)
class StateSpace:
    """ξ + λ ξ̇ = `inputs` w, with one ξ for each real λ and each conjugate pair.

    The signals are the real part of `of_state` ξ + `of_rate` ξ̇, plus `of_input` w, plus
    `of_ground_velocity` times the integral of the ground's acceleration.
    """

    time_constants: Complex  # λ
    inputs: Complex
    elongations: Complex  # of the links, for each ξ
    of_state: Complex
    of_rate: Complex
    of_input: Array
    of_ground_velocity: Array


class Recurrence(NamedTuple):
    """One step in real numbers: z ← A z + `inputs` w, with the w of the step before.

    The links' elongations are `elongations` (z, ground) - `flexibility` · pseudo-forces.
    """

    blocks: Array  # A has 2 by 2 blocks; these are each row's two entries
    inputs: Array  # inputs by states
    elongations: Array
    flexibility: Array
    signals: Array  # on (z, w), padded with zeros to whole groups
    magnitudes: Array  # their absolute values


def state_space(model: Model, matrices: Matrices, modes: Modes) -> StateSpace:
    basis = modal_basis(model, matrices)
    frequencies, count = basis.frequencies, basis.frequencies.size
    damped = matrices.damped_stiffness * bool(modes.stiffness_damping)
    moving, massless = basis.vectors[:, :count], basis.vectors[:, count:]
    _check_accelerations(matrices.of_acceleration + matrices.of_velocity, moving, massless)
    vectors = np.hstack([moving, _excited(massless, moving, damped, matrices.links)])
    size = vectors.shape[1]
    if size + count > MOST_STATES:
        raise Unsuited(f"it has {size + count:,} states, over the limit of {MOST_STATES:,}")

    system, modal = np.zeros((size + count, size + count)), np.arange(count)
    system[:size, :size] = modes.stiffness_damping * (vectors.T @ damped @ vectors)
    system[modal, modal] += modes.mass_damping / frequencies**2
    system[modal, size + modal], system[size + modal, modal] = 1 / frequencies, -1 / frequencies
    forces = -vectors.T @ np.hstack([matrices.loads, matrices.links.T])
    constants, shapes, inputs = _uncouple(system, np.pad(forces, ((0, count), (0, 0))))

    initial = np.array([link.initial_stiffness for link in model.links])
    of_displacement = matrices.of_displacement + (matrices.of_link_force * initial) @ matrices.links
    return StateSpace(
        constants,
        inputs,
        matrices.links @ vectors @ shapes[:size],
        of_displacement @ vectors @ shapes[:size]
        + (matrices.of_velocity @ moving * frequencies) @ shapes[size:],
        (matrices.of_acceleration @ moving * frequencies) @ shapes[size:],
        np.hstack([matrices.of_ground, matrices.of_link_force]),
        matrices.of_ground_velocity,
    )


def recurrence(space: StateSpace, dt: float) -> Recurrence:
    """With ξ = λz + γφw and ξ̇ = -z + (2/dt)γφw, no z needs the w of its own step."""
    constants, rate = space.time_constants, 2 / dt
    gain = 1 / (1 + rate * constants)  # γ
    direct = gain[:, None] * space.inputs
    paired = constants.imag != 0
    states = constants.size + int(paired.sum())
    directions = space.of_ground_velocity.shape[1]
    spare = directions + -(states + directions) % GROUP

    def real(columns: Complex) -> Array:
        """The pairs first, each as its real and imaginary part."""
        pairs = np.ascontiguousarray(columns[:, paired]).view(np.float64)
        return np.hstack([pairs, columns[:, ~paired].real, np.zeros((len(columns), spare))])

    # What a state takes from itself, and from the other of its block.
    decay = 1 - 2 * gain
    blocks = real(np.array([decay.real * (1 + 1j), decay.imag * (-1 + 1j)])).T
    stretch = (space.elongations @ direct).real
    elongations = [real(np.conj(space.elongations * constants)), stretch[:, :directions]]
    of_state = real(np.conj(space.of_state * constants - space.of_rate))
    of_input = ((space.of_state + rate * space.of_rate) @ direct).real + space.of_input
    # The first spare states sum the ground's earlier accelerations, for its velocity.
    inputs, shaken = real(2 * rate * gain * direct.T), np.arange(directions)
    blocks[states + shaken, 0], inputs[shaken, states + shaken] = 1.0, dt
    of_state[:, states + shaken] = space.of_ground_velocity
    of_input[:, shaken] += dt / 2 * space.of_ground_velocity
    signals = np.pad(np.hstack([of_state, of_input]), ((0, -len(of_state) % GROUP), (0, 0)))
    parts = (
        blocks,
        inputs,
        np.hstack(elongations),
        -stretch[:, directions:],
        signals,
        np.abs(signals),
    )
    return Recurrence(*map(np.ascontiguousarray, parts))


def _check_accelerations(of_acceleration: Array, moving: Array, massless: Array) -> None:
    without, with_mass = (np.linalg.norm(of_acceleration @ v, axis=1) for v in (massless, moving))
    if (without > _MOST_ERROR * with_mass).any():
        raise Unsuited("it records the acceleration of a point that has no mass")


def _excited(massless: Array, moving: Array, damped: Array, links: Array) -> Array:
    """The massless motions that a link or a damping force can start. The rest stay at zero."""
    shares, turn = np.linalg.eigh(massless.T @ damped @ massless)
    massless = massless @ turn
    reach = np.linalg.norm(links @ np.hstack([moving, massless]), axis=1)
    pushes = massless.T @ np.hstack([damped @ moving, links.T / np.where(reach, reach, 1.0)])
    kept = []
    # Motions with the same share of damped stiffness decay alike, so any mix of them is one too.
    for alike in np.split(np.arange(shares.size), np.flatnonzero(np.diff(shares) > _ROUND_OFF) + 1):
        mixes, strengths, _ = np.linalg.svd(pushes[alike], full_matrices=False)
        kept.append(massless[:, alike] @ mixes[:, strengths > _ROUND_OFF])
    return np.hstack(kept)


def _uncouple(system: Array, forces: Array) -> tuple[Complex, Complex, Complex]:
    """Eigenvalues, eigenvectors and the forces on them. One of a pair stands for both."""
    constants, shapes = (part.astype(complex) for part in np.linalg.eig(system))
    inputs = np.linalg.solve(shapes, forces)
    # Near critical damping a pair's eigenvectors merge, and round-off in its two inputs is large
    # but cancels. Their mean keeps it so when only one is used.
    first = np.flatnonzero(constants.imag > 0)  # eig puts its conjugate next
    inputs[first] += inputs[first + 1].conj()
    kept = constants.imag >= 0
    constants, shapes, inputs = constants[kept], shapes[:, kept], inputs[kept]
    inputs[constants.imag == 0] = inputs[constants.imag == 0].real

    # See that they add up to the system, and not by a lucky rounding.
    rounding = np.finfo(float).eps * np.abs(shapes) @ np.abs(inputs)
    misfit = ((shapes * constants) @ inputs).real - system @ forces
    errors = [rounding, (shapes @ inputs).real - forces, misfit / np.abs(system).max()]
    if not (np.linalg.norm(errors, axis=1) <= _MOST_ERROR * np.linalg.norm(forces, axis=0)).all():
        raise Unsuited("a mode is so near critical damping that its states cannot be told apart")
    return constants, shapes, inputs
