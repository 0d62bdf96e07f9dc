"""Small buildings of each system whose walls can be given strengths, and a way to shake them."""

import copy
from pathlib import Path

import numpy as np

from spinewall.engines.batch import Batch, Settings
from spinewall.engines.engine import OPENSEES
from spinewall.engines.opensees.domain import modes_of
from spinewall.motions.motion import Excitation, GroundMotion
from spinewall.systems import building_from
from spinewall.workers.sandbox import isolated

STORIES = {"stories": 4, "story_height": "4 m", "floor_mass": "400 t"}
BRB = {"area": "0.03 m^2", "length": "4 m", "modulus": "206 GPa", "yield_stress": "200 MPa"}
HWBB = STORIES | {
    "system": "hwbb",
    "wall": {"length": "5 m", "thickness": "0.25 m", "modulus": "20 GPa"},
    "brb": BRB,
}
TENDONS = {"area": "0.01 m^2", "gap": "2 mm", "modulus": "195 GPa", "yield_stress": "1670 MPa"}
SPINE = STORIES | {
    "system": "spine",
    "frame": {"story_stiffness": "100 kN/mm"},
    "spine": {"bending_stiffness": "5e7 kN*m^2", "shear_stiffness": "4e6 kN", "joints": [2]},
    "brc": {"yield_moment": "20 MN*m", "yield_rotation": "0.1 %", "spacing": "8 m"},
}
WALLFRAME = STORIES | {
    "system": "wallframe",
    "plan": {"x": ["-10 m", "10 m"], "y": ["-6 m", "6 m"]},
    "walls": {
        "west": {
            "x": "-10 m",
            "bending_stiffness_y": "5e7 kN*m^2",
            "brb_y": BRB | {"spacing": "5 m", "length": "3 m"},
        },
        "core": {
            "x": "6 m",
            "y": "2 m",
            "bending_stiffness_x": "4e7 kN*m^2",
            "bending_stiffness_y": "2e7 kN*m^2",
            "torsional_stiffness": "1e7 kN*m^2",
        },
    },
}


def changed(table, changes):
    """`table` with `changes`, whose keys are dotted."""
    table = copy.deepcopy(table)
    for key, value in changes.items():
        *parents, last = key.split(".")
        holder = table
        for parent in parents:
            holder = holder[parent]
        holder[last] = copy.deepcopy(value)
    return table


def building(table, changes=None):
    return building_from(changed(table, changes or {}), Path("model.toml"))


def noise(peak, seconds=3.0):
    """A seeded ground motion with all frequencies up to about 10 Hz. `peak` is in m/s²."""
    values = np.random.default_rng(1).normal(size=round(seconds / 0.01))
    values = np.convolve(values, np.hanning(12), "same")
    return GroundMotion("noise", 0.01, values * peak / np.abs(values).max())


def outcomes_of(model, motion, engine=OPENSEES, **settings):
    modes, shaking = isolated(modes_of, model), (Excitation(motion.name, (motion,)),)
    chosen = Settings(**{"free_vibration": 0.0, "histories": True} | settings)
    batch = Batch(model, modes, shaking, np.array([0]), np.array([1.0]), chosen)
    return isolated(engine.analyse, batch)


def shake(model, motion, **settings):
    """The row of results from OpenSees, and the history."""
    outcomes = outcomes_of(model, motion, **settings)
    row = {name: column[0] for name, column in outcomes.table.columns.items()}
    return row, outcomes.histories[0].columns
