"""Model files as tables, and an independent solution of the continuum by finite elements."""

import tomllib
from pathlib import Path

import numpy as np
from scipy.linalg import eigh

from spinewall.systems import building_from

MODELS = Path(__file__).parents[3] / "models"
HEIGHT, MASS, INERTIA = 60.0, 1e5, 8e6  # the last two for each metre of height


def example(name):
    return tomllib.loads((MODELS / f"{name}.toml").read_text(encoding="utf-8"))


def building(table, **changes):
    return building_from(table | changes, Path("tower.toml"))


def tower(walls=(), frames=(), stories=20, **changes):
    """Walls are (x, y, EI_x, EI_y, EI_ω, GJ) and frames (x, y, GA_x, GA_y, GJ), in SI."""
    wall_keys = {"x": "m", "y": "m", "bending_stiffness_x": "N*m^2", "bending_stiffness_y": "N*m^2"}
    wall_keys |= {"warping_stiffness": "N*m^4", "torsional_stiffness": "N*m^2"}
    frame_keys = {"x": "m", "y": "m", "shear_stiffness_x": "N", "shear_stiffness_y": "N"}
    frame_keys |= {"torsional_stiffness": "N*m^2"}
    story = HEIGHT / stories
    table = {
        "system": "wallframe",
        "stories": stories,
        "story_height": f"{story} m",
        "floor_mass": f"{MASS * story} kg",
        "floor_inertia": f"{INERTIA * story} kg*m^2",
        "floor_gravity": "0 kN",
        "plan": {"x": ["-12 m", "12 m"], "y": ["-10 m", "10 m"]},
        "walls": {f"W{n}": _member(wall_keys, wall) for n, wall in enumerate(walls)},
        "frames": {f"F{n}": _member(frame_keys, frame) for n, frame in enumerate(frames)},
    }
    return table | changes


def _member(keys, values):
    return {
        key: f"{value} {unit}" if np.isscalar(value) else [f"{each} {unit}" for each in value]
        for (key, unit), value in zip(keys.items(), values, strict=True)
    }


# Eccentric about both axes, so that X, Y and the twist are all coupled.
WALLS = [(-6, 2, 1e11, 4e11, 9e11, 2e9), (3, -5, 2e11, 1e11, 0, 0)]
FRAMES = [(10, 0, 0, 3e8, 0), (-2, 8, 4e8, 1e8, 5e9)]


class Elements:
    """Cubic beam elements for X, Y and θ, from the strain energy of each member by itself."""

    def __init__(self, walls, frames, count=40, height=HEIGHT):
        h = height / count
        points, weights = np.polynomial.legendre.leggauss(4)
        cubics = [[1, 0, -3, 2], [0, h, -2 * h, h], [0, 0, 3, -2], [0, 0, -h, h]]
        shapes = [np.polynomial.Polynomial(c, domain=[0, h], window=[0, 1]) for c in cubics]
        z, weights = (points + 1) * h / 2, weights * h / 2
        values = [np.array([shape.deriv(order)(z) for shape in shapes]) for order in range(3)]
        integrals = np.zeros((3, 2 * count + 2, 2 * count + 2))
        loads = np.zeros((2, 2 * count + 2))
        for element in range(count):
            at = slice(2 * element, 2 * element + 4)
            integrals[:, at, at] += [value * weights @ value.T for value in values]
            loads[:, at] += [values[0] @ weights, values[0] * (z + element * h) / height @ weights]
        self.uniform, self.triangular = loads[:, 2:]
        inertia, shearing, bending = integrals[:, 2:, 2:]
        self.mass = np.kron(np.diag([MASS, MASS, INERTIA]), inertia)
        self.stiffness = np.zeros_like(self.mass)
        for x, y, *own, torsion in walls:
            self.stiffness += np.kron(_about_the_mass(x, y, own), bending)
            self.stiffness += np.kron(np.diag([0, 0, torsion]), shearing)
        for x, y, *own in frames:
            self.stiffness += np.kron(_about_the_mass(x, y, own), shearing)

    def modes(self, count):
        """Circular frequencies, and shapes of unit mass as columns."""
        flexibilities, shapes = eigh(self.mass, self.stiffness)
        frequencies = flexibilities[::-1][:count] ** -0.5
        return frequencies, shapes[:, ::-1][:, :count] * frequencies

    @staticmethod
    def at_roof(vector):
        """X, Y and θ."""
        return vector.reshape(3, -1)[:, -2]


def _about_the_mass(x, y, own):
    motions = ([1, 0, -y], [0, 1, x], [0, 0, 1])
    return sum(k * np.outer(motion, motion) for k, motion in zip(own, motions, strict=True))


def symmetric_hwbb():
    """The asymmetric example with its walls moved to the edges of the plan."""
    table = example("wallframe-hwbb")
    table["walls"]["east"]["x"], table["walls"]["south"]["y"] = "21 m", "-12 m"
    return table
