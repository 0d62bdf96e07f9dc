"""A small spine frame, and the same building worked out with no code of the package."""

from pathlib import Path

import numpy as np

from spinewall.systems import building_from

HEIGHTS = np.array([5.0, 4.0, 4.0, 3.5, 3.5, 3.0])
MASSES = np.array([9e5, 8e5, 8e5, 7e5, 7e5, 5e5])
STORIES = np.array([9e8, 8e8, 7e8, 6e8, 4e8, 2e8])
EI, GA, SPACING, HARDENING = 3e11, 5e9, 6.0, 0.03
MOMENTS, ROTATIONS, JOINT = np.array([3e7, 6e6]), np.array([1e-3, 5e-4]), 3


def building(**changes):
    """Two segments. A table in `changes` is merged into the model's, and None removes a key."""
    table = {
        "system": "spine",
        "stories": 6,
        "story_height": [f"{height} m" for height in HEIGHTS],
        "floor_mass": [f"{mass} kg" for mass in MASSES],
        "floor_gravity": "0 kN",
        "frame": {"story_stiffness": [f"{stiffness} N/m" for stiffness in STORIES]},
        "spine": {
            "bending_stiffness": f"{EI} N*m^2",
            "shear_stiffness": f"{GA} N",
            "joints": JOINT,
        },
        "brc": {
            "yield_moment": [f"{moment} N*m" for moment in MOMENTS],
            "yield_rotation": ROTATIONS.tolist(),
            "hardening": HARDENING,
            "spacing": f"{SPACING} m",
        },
    }
    return building_from(_merged(table, changes), Path("model.toml"))


def _merged(table, changes):
    for key, value in changes.items():
        table[key] = _merged(table.get(key, {}), value) if isinstance(value, dict) else value
    return {key: value for key, value in table.items() if value is not None}


def continuous(**changes):
    hinge = {"yield_moment": f"{MOMENTS[0]} N*m", "yield_rotation": ROTATIONS[0]}
    return building(**{"spine": {"joints": None}, "brc": hinge} | changes)


def cantilever_flexibility():
    """By virtual work, for the spine with rigid hinges."""
    levels = HEIGHTS.cumsum()
    low, high = np.minimum.outer(levels, levels), np.maximum.outer(levels, levels)
    return low**2 * (3 * high - low) / (6 * EI) + low / GA


def shear_matrix(stiffnesses):
    drift = np.eye(6) - np.eye(6, k=-1)
    return drift.T @ np.diag(stiffnesses) @ drift


def hinged_stiffness():
    """Of frame and spine on the floors' sways and the two hinges' rotations, without BRCs."""
    levels = HEIGHTS.cumsum()
    arms = np.maximum(levels[:, None] - [0.0, levels[JOINT - 1]], 0)
    bending = np.hstack([np.eye(6), -arms])
    stiffness = bending.T @ np.linalg.inv(cantilever_flexibility()) @ bending
    stiffness[:6, :6] += shear_matrix(STORIES)
    return stiffness


def periods(stiffness):
    flexibility = np.linalg.inv(stiffness)[:6, :6]
    root = np.sqrt(MASSES)
    return 2 * np.pi * np.sqrt(np.linalg.eigvalsh(flexibility * np.outer(root, root))[::-1])


def elastic_stiffness():
    return hinged_stiffness() + np.diag([0.0] * 6 + [*MOMENTS / ROTATIONS])


def time_history(ground, dt, damping=0.02):
    """Newmark's average acceleration with kinematic-hardening hinges: sways, rotations, moments."""
    first, third = 2 * np.pi / periods(elastic_stiffness())[[0, 2]]
    mass, elastic, springs = np.diag([*MASSES, 0, 0]), hinged_stiffness(), MOMENTS / ROTATIONS
    viscous = 2 * damping / (first + third) * (first * third * mass + elastic)
    solver = np.linalg.inv(elastic_stiffness() + 2 / dt * viscous + 4 / dt**2 * mass)
    (u, v, a), moment, rows = np.zeros((3, 8)), np.zeros(2), []
    for shaking in ground[1:]:
        step = np.zeros(8)
        for _ in range(500):
            centre, half = HARDENING * springs * (u + step)[6:], (1 - HARDENING) * MOMENTS
            trial = np.clip(moment + springs * step[6:], centre - half, centre + half)
            speed, gain = 2 / dt * step - v, 4 / dt**2 * (step - v * dt) - a
            forces = mass @ (gain + shaking) + viscous @ speed + elastic @ (u + step)
            forces[6:] += trial
            if np.abs(forces).max() < 0.1:
                break
            step -= solver @ forces
        u, v, a, moment = u + step, speed, gain, trial
        rows.append([*u, *moment])
    return np.split(np.array(rows), [6, 8], axis=1)
