"""Natural modes under gravity, and the Rayleigh damping that is fitted to them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from spinewall.engines.repeated_modes import aligned
from spinewall.errors import InputError
from spinewall.model.elements import Damping, Spatial, Spring, rayleigh_factors
from spinewall.model.model import Model
from spinewall.units import Array

if TYPE_CHECKING:
    from spinewall.engines.matrices import Matrices

GRAVITY_FAILED = (
    "the gravity analysis did not converge, so the building may not carry its gravity loads. "
    "Check the loads, and the strengths of the hinges."
)


@dataclass(frozen=True)
class Modes:
    """The lowest modes of a building, and what else results need to know of it."""

    periods: Array
    mass_ratios: Array  # in the main direction
    damping_ratios: Array  # what the Rayleigh terms give each mode while the links are elastic
    shapes: Array  # modes by floors: Γφ in the main direction, so that all modes sum to one
    fundamental_period: float  # T1: the first mode, or in 3D the one that moves the most mass
    mass_damping: float
    stiffness_damping: float
    heights: Array
    floor_masses: Array
    link_names: tuple[str, ...]
    twist_shapes: Array | None = None  # in 3D: twist times the radius of gyration, as `shapes`
    across_shapes: Array | None = None
    key_note: str = ""  # joins the key of a case, where the fingerprint does not tell the damping
    doubts: tuple[str, ...] = ()  # warnings about a script, as whole sentences


@dataclass(frozen=True)
class ModalBasis:
    """Columns on which the stiffness is the identity: the modes, then the massless freedoms."""

    vectors: Array
    frequencies: Array  # rad/s, of the leading columns


def modal_basis(model: Model, matrices: "Matrices") -> ModalBasis:
    """Dense and complete, since OpenSees's `eigen` fails near the number of masses."""
    return _basis(model, matrices.stiffness.copy(), matrices.mass_root, complete=True)


def _basis(model: Model, stiffness: Array, mass_root: Array, complete: bool) -> ModalBasis:
    """It overwrites `stiffness`, which for a tall frame is most of the memory."""
    from scipy.linalg import cholesky, solve_triangular

    try:
        root = cholesky(stiffness.T, lower=True, overwrite_a=True)
    except np.linalg.LinAlgError:
        raise _unstable(model) from None
    # A singular value is 1/ω. Eigenvalues would square the spread and lose the highest modes.
    flexible = solve_triangular(root, mass_root, lower=True, check_finite=False)
    vectors, singular, _ = np.linalg.svd(flexible, full_matrices=complete)
    if singular[0] > 1e3:  # a period of hours is a mechanism that round-off holds up
        raise _unstable(model)
    singular = singular[singular > 1e-11 * singular[0]]
    vectors = solve_triangular(root, vectors, trans="T", lower=True, check_finite=False)
    return ModalBasis(vectors, 1 / singular)


def natural_modes(model: Model, count: int) -> Modes:
    """The links count with their initial stiffness, even if gravity alone makes one yield."""
    from spinewall.engines.assembly import Assembly, dense, product
    from spinewall.engines.matrices import floor_motions, mass_root

    assembly = Assembly(model, dense_if_small=True)
    basis = _basis(model, dense(assembly.stiffness), mass_root(assembly), complete=False)
    frequencies, (floors, floors_in_plan) = basis.frequencies, floor_motions(assembly)
    vectors = basis.vectors[:, : frequencies.size] * frequencies  # of unit modal mass
    vectors = aligned(frequencies, vectors, assembly.ground_loads)
    participation = assembly.ground_loads[:, 0] @ vectors
    moving = [mass for mass in model.masses if mass.freedom == model.directions[0]]
    mass_ratios = participation**2 / sum(mass.value for mass in moving)
    of_mass, of_stiffness = rayleigh(model.damping, frequencies)
    factors = np.array([sum(rayleigh_factors(e, of_stiffness)) for e in model.elements])
    of_masses = assembly.masses * [of_mass + mass.rayleigh for mass in model.masses]
    damping = assembly.damped(factors) + product(assembly.carriers, of_masses)
    damped = np.einsum("im,im->m", vectors, damping @ vectors)
    periods = 2 * np.pi / frequencies
    floor_masses = _by_floor(model, model.directions[0])
    # A mode that the ground does not excite keeps a trace of its shape, for plots.
    scaled = (vectors * np.where(participation == 0, 1e-30, participation))[:, :count]
    twists, across = None, None
    if model.dimensions == 3:
        twists, across = (floors_in_plan @ scaled).transpose(0, 2, 1)
        twists = twists * np.sqrt(_by_floor(model, Spatial.TWIST) / floor_masses)
    return Modes(
        periods[:count],
        mass_ratios[:count],
        (damped / (2 * frequencies))[:count],
        (floors @ scaled).T,
        float(periods[0 if model.dimensions == 2 else mass_ratios.argmax()]),
        of_mass,
        of_stiffness,
        np.array(model.heights),
        floor_masses,
        tuple(link.name for link in model.links),
        twists,
        across if len(model.directions) > 1 else None,
    )


def _by_floor(model: Model, freedom: int) -> Array:
    masses = np.zeros(len(model.floors))
    elevations = np.array([floor.position[-1] for floor in model.floors])
    for mass in model.masses:
        if mass.freedom == freedom:
            masses[np.abs(elevations - mass.node.position[-1]).argmin()] += mass.value
    return masses


def rayleigh(damping: Damping, frequencies: Array) -> tuple[float, float]:
    """The factors on mass and on stiffness. A mode that the building lacks means its highest."""
    low, high = (min(mode, frequencies.size) - 1 for mode in damping.modes)
    first, second = float(frequencies[low]), float(frequencies[high])
    if low == high:  # on the mass alone, since most of the stiffness may be undamped links
        return 2 * damping.ratio * first, 0.0
    of_stiffness = 2 * damping.ratio / (first + second)
    return of_stiffness * first * second, of_stiffness


def _unstable(model: Model) -> InputError:
    if model.loaded or any(isinstance(e, Spring) and e.stiffness < 0 for e in model.elements):
        return InputError(
            "the building is unstable under gravity: P-Δ takes more lateral stiffness than it "
            "has. Stiffen it, or check floor_gravity and floor_mass."
        )
    return InputError("the building is unstable: it can sway or twist freely. Add stiffness.")
