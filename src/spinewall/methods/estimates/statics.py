"""A building under the inertia forces of one mode, elastic or with its BRCs yielding."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from spinewall.engines.matrices import matrices_of
from spinewall.engines.modes import modal_basis
from spinewall.errors import AnalysisError, InputError
from spinewall.model.laws.bilinear import Bilinear
from spinewall.model.model import Model
from spinewall.quantities import (
    FLOOR_ACCELERATION,
    FLOOR_VELOCITY,
)
from spinewall.units import Array

_TOGETHER = 1e-6  # of the yield force; the two BRCs of a pair yield in one event
_MOST_EVENTS = 1000


@dataclass(frozen=True)
class Path:
    """A pushover under A·β·mφ (Eqs. 4 and 5): straight between its corners, and past the last.

    The last row only gives the direction in which it goes on.
    """

    accelerations: Array  # A, the base shear over the effective mass
    displacements: Array  # rows by freedoms
    link_forces: Array


class Statics:
    """The modes of a Model."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.matrices = matrices_of(model)
        basis = modal_basis(model, self.matrices)
        self.stiffnesses = basis.frequencies**2  # per unit modal mass
        vectors = basis.vectors[:, : basis.frequencies.size] * basis.frequencies
        participation = self.matrices.loads[:, 0] @ vectors
        self.shapes = (vectors * participation).T  # βφ, modes by freedoms
        self.effective_masses = participation**2
        self._axial = np.array([link.stiffness for link in model.links])

    def responses(self, displacement: Array, link_forces: Array | None = None) -> dict[str, Array]:
        """Each static quantity by story. Without `link_forces` the links are elastic."""
        matrices = self.matrices
        if link_forces is None:
            link_forces = self._axial * (matrices.links @ displacement)
        signals = matrices.of_displacement @ displacement + matrices.of_link_force @ link_forces
        named = zip(self.model.responses, signals.reshape(-1, len(self.model.heights)), strict=True)
        moving = (FLOOR_ACCELERATION, FLOOR_VELOCITY)
        return {r.name: values for r, values in named if r.quantity not in moving}

    def push(self, mode: int) -> Path:
        """From one yield to the next, so the corners are exact.

        The load is what grows, since in a higher mode any floor may turn back.
        """
        links = self.model.links
        strength = np.array([link.yield_force for link in links])
        elastic = self.shapes[mode] / self.stiffnesses[mode]
        loads, slips = [0.0], [np.zeros(len(links))]
        driving = self._axial * (self.matrices.links @ elastic)
        for _ in range(_MOST_EVENTS):
            # Kinematic hardening moves the centre of the elastic range along with the slip.
            used = (driving * loads[-1] - self._resistance @ slips[-1]) / strength
            flow = self._flow(driving, np.sign(used) * (np.abs(used) > 1 - _TOGETHER))
            rate = (driving - self._resistance @ flow) / strength
            moving = (flow == 0) & (
                np.abs(rate) > 1e-12 * np.abs(driving / strength).max(initial=0)
            )
            gaps = (np.sign(rate) - used)[moving] / rate[moving]
            step = gaps.min() if gaps.size else loads[-1] or 1.0
            loads.append(loads[-1] + step)
            slips.append(slips[-1] + step * flow)
            if not gaps.size:
                break
        else:
            raise AnalysisError(f"The pushover of mode {mode + 1} finds no last branch.")
        displacements = np.outer(loads, elastic) + np.array(slips) @ self._of_slip.T
        forces = self._axial * (displacements @ self.matrices.links.T - slips)
        return Path(np.array(loads), displacements, forces)

    @cached_property
    def _of_slip(self) -> Array:
        """The displacements for a unit plastic elongation of each link."""
        return np.linalg.solve(self.matrices.stiffness, self.matrices.links.T * self._axial)

    @cached_property
    def _resistance(self) -> Array:
        """How far each link's force falls behind its yield force, for a unit slip of each."""
        laws = [link.law for link in self.model.links]
        hardening = np.array([law.hardening for law in laws if isinstance(law, Bilinear)])
        relief = self._axial[:, None] * (self.matrices.links @ self._of_slip)
        return np.asarray(np.diag(self._axial / (1 - hardening)) - relief)

    def _flow(self, driving: Array, signs: Array) -> Array:
        """The rate of slip of the links at yield, of which some may unload instead."""
        flowing: NDArray[np.bool_] = signs != 0
        if flowing.any() and np.linalg.eigvalsh(self._resistance[flowing][:, flowing])[0] <= 0:
            raise InputError(
                "once its BRCs yield, P-Δ takes more lateral stiffness than it has left, and the "
                "method needs a rising curve. Stiffen the frame, or use `spinewall run`."
            )
        for _ in range(_MOST_EVENTS):  # Murty's rule: switch the first link that is out of place
            flow = np.zeros(signs.size)
            flow[flowing] = np.linalg.solve(self._resistance[flowing][:, flowing], driving[flowing])
            pressing = signs * (driving - self._resistance @ flow) > 0
            wrong = np.where(flowing, signs * flow < 0, pressing)
            if not wrong.any():
                return flow
            flowing[wrong.argmax()] ^= True
        raise AnalysisError("The pushover cannot tell which BRCs yield.")
