"""A uniform, elastic building as the continuum of Ishac (1975), in N, m, kg and s."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spinewall.systems.wallframe.cantilever import Cantilever
from spinewall.systems.wallframe.rigidity import TWIST, Rigidity, X, Y
from spinewall.systems.wallframe.vibration import (
    Mode,
    count_below,
    natural_frequencies,
    natural_modes,
)
from spinewall.units import Array

MOST_MODES = 600

UNITS = {
    "displacement": "m",
    "rotation": "rad",
    "idr": "1",
    "shear": "N",
    "moment": "N*m",
    "torque": "N*m",
    "wall_moment": "N*m",
    "wall_shear": "N",
    "wall_bimoment": "N*m^2",
    "wall_torque": "N*m",
    "frame_shear": "N",
    "frame_torque": "N*m",
    "torque_about_walls": "N*m",
    "ishac_bimoment": "N*m^2",
    "ishac_wall_torque": "N*m",
    "ishac_frame_torque": "N*m",
}
_EACH_WAY = ("displacement", "idr", "shear", "moment", "wall_moment", "wall_shear", "frame_shear")
UNITS |= {f"cross_{name}": UNITS[name] for name in _EACH_WAY}


@dataclass(frozen=True, eq=False)
class UniformBuilding:
    """A deflection is X, Y and θ with their first three derivatives: 4 × 3 × elevations."""

    height: float
    mass: float  # ρA, for each metre of height
    inertia: float  # ρIm, likewise
    walls: Rigidity
    frames: Rigidity
    wall_torsion: float  # the walls' own GJ (Eq. 4.4)
    main: int  # the freedom along which the ground moves
    edges: tuple[float, float]  # of the plan, measured across `main` from the centre of mass

    @property
    def cross(self) -> int:
        return X + Y - self.main

    @property
    def centre(self) -> tuple[float, float]:
        """Of the walls, which is the centre of rigidity at the base; without walls, the frames'."""
        x = (self.walls if self.walls.along_y else self.frames).x
        return x, (self.walls if self.walls.along_x else self.frames).y

    @property
    def eccentricity(self) -> float:
        """e_m: from the centre of mass to `centre`, across the main direction."""
        return self.centre[self.cross]

    @cached_property
    def freedoms(self) -> list[int]:
        """Those that ground motion along `main` sets going; the twist always counts as one."""
        coupled = any(part.matrix[self.cross, TWIST] for part in (self.walls, self.frames))
        return [self.main, TWIST, self.cross] if coupled else [self.main, TWIST]

    def cantilever(self, freedoms: list[int]) -> Cantilever:
        """Eqs. 2.8, for unit height and mass."""
        scale = np.outer(self._scale, self._scale) * self.height
        shear = self.frames.matrix + Rigidity(twisting=self.wall_torsion).matrix
        bending, shear = self.walls.matrix * scale / self.height**4, shear * scale / self.height**2
        kept = np.ix_(freedoms, freedoms)
        return Cantilever(bending[kept], shear[kept])

    def modes(self, count: int) -> list[Mode]:
        return natural_modes(self.cantilever(self.freedoms), count)

    def modes_below(self, frequency: float) -> int:
        return int(count_below(self.cantilever(self.freedoms), np.array([frequency]))[0])

    def uncoupled_period(self, freedom: int) -> float:
        """The first period with the other freedoms held."""
        return float(2 * np.pi / natural_frequencies(self.cantilever([freedom]), 1)[0])

    def mode_shapes(self, modes: list[Mode], elevations: Array) -> dict[str, Array]:
        """Sway, twist times the radius of gyration, and sway across; the largest is +1."""
        shapes = np.array([mode.shape(elevations / self.height)[0] for mode in modes])
        flat = shapes.reshape(len(modes), -1)
        shapes /= np.take_along_axis(flat, np.abs(flat).argmax(axis=1)[:, None], 1)[:, None]
        names = ("shape", "twist_shape", "across_shape")
        return dict(zip(names, shapes.swapaxes(0, 1), strict=False))

    def mode_table(self, modes: list[Mode]) -> dict[str, Array]:
        """Periods, mass ratios, the factors of Tables 8 and 9, and δθ/δY at the farther edge."""
        factors = np.abs([mode.participation[0] for mode in modes])
        tops = np.array([self.modal_deflection(mode, np.array([self.height])) for mode in modes])
        sway, twist = np.abs(tops[:, 0, [self.main, TWIST], 0]).T
        edge = twist * max(map(abs, self.edges))
        # What is left of a freedom that the mode does not move is round-off.
        edge, sway = edge * (edge > 1e-9 * sway), sway * (sway > 1e-9 * edge)
        swaying = factors > 1e-6
        return {
            "period": np.array([2 * np.pi / mode.frequency for mode in modes]),
            "mass_ratio": np.where(swaying, factors**2, 0.0),
            "participation": factors * swaying / (factors[swaying][0] if swaying.any() else 1.0),
            "twist_to_sway": np.divide(edge, sway, out=np.full(len(modes), np.inf), where=sway > 0),
        }

    def modal_deflection(self, mode: Mode, elevations: Array) -> Array:
        """Scaled so that the participation factor times an oscillator's displacement weights it."""
        shape = mode.shape(elevations / self.height)
        return self._deflection(shape / self._scale[self.main])

    def static_deflection(self, base_shear: float, arm: float, elevations: Array) -> Array:
        """Under a triangular load along `main` that acts at `arm` from the centre of mass."""
        line = Rigidity(x=arm, y=arm).transfer[self.main]
        top_load = (2 * base_shear * line * self._scale)[self.freedoms]
        cantilever = self.cantilever(self.freedoms)
        return self._deflection(cantilever.under_load(top_load, 1, elevations / self.height))

    def rigid_deflection(self, elevations: Array) -> Array:
        """Under the inertia forces of 1 m/s² along `main`, applied slowly."""
        load = (np.eye(3)[self.main] * self.mass * self.height * self._scale)[self.freedoms]
        cantilever = self.cantilever(self.freedoms)
        return self._deflection(cantilever.under_load(load, 0, elevations / self.height))

    def responses(self, deflection: Array) -> dict[str, Array]:
        """Each quantity of UNITS at the elevations of `deflection`, whose last is the roof.

        Torques are about the centre of mass, and the bimoment is about the walls' own centre.
        Those that start with "ishac" are Eqs. 4.3c, 4.3d and 4.7b as printed: they take the
        stiffness about the centre of mass and leave out the coupling, so they balance no load.
        """
        sway, slope, curvature, third = deflection
        walls, frames = self.walls.matrix, self.frames.matrix
        wall_moments, wall_shears, frame_shears = walls @ curvature, -walls @ third, frames @ slope
        wall_shears[TWIST] += self.wall_torsion * slope[TWIST]
        shears = _sum(wall_shears, frame_shears)
        moments = _sum(wall_moments, frames @ (sway[:, -1:] - sway))
        each_way = (sway, slope, shears, moments, wall_moments, wall_shears, frame_shears)
        found = {name: rows[self.main] for name, rows in zip(_EACH_WAY, each_way, strict=True)}
        if self.cross in self.freedoms:
            pairs = zip(_EACH_WAY, each_way, strict=True)
            found |= {f"cross_{name}": rows[self.cross] for name, rows in pairs}
        warping = walls[TWIST, TWIST]
        found |= {
            "rotation": sway[TWIST],
            "torque": shears[TWIST],
            "wall_bimoment": -self.walls.twisting * curvature[TWIST],
            "wall_torque": wall_shears[TWIST],
            "frame_torque": frame_shears[TWIST],
            "torque_about_walls": np.array([self.centre[Y], -self.centre[X], 1.0]) @ shears,
            "ishac_bimoment": -warping * curvature[TWIST],
            "ishac_wall_torque": -warping * third[TWIST] + self.wall_torsion * slope[TWIST],
            "ishac_frame_torque": frames[TWIST, TWIST] * slope[TWIST],
        }
        return {name: _without_round_off(found[name]) for name in UNITS if name in found}

    @cached_property
    def _scale(self) -> Array:
        return np.asarray((self.height * np.array([self.mass, self.mass, self.inertia])) ** -0.5)

    def _deflection(self, shape: Array) -> Array:
        deflection = np.zeros((4, 3, shape.shape[-1]))
        deflection[:, self.freedoms] = shape
        orders = np.arange(4)[:, None, None]
        return np.asarray(deflection * self._scale[:, None] / self.height**orders)


def _sum(walls: Array, frames: Array) -> Array:
    """Zero where the two cancel, as their torques do under a load through the centre of mass."""
    largest = np.abs(walls).max(axis=1, keepdims=True)
    return np.where(np.abs(walls + frames) <= 1e-9 * largest, 0.0, walls + frames)


def _without_round_off(values: Array) -> Array:
    """Zero where a boundary condition asks for it."""
    return np.where(np.abs(values) < 1e-9 * np.abs(values).max(), 0.0, values) + 0.0
