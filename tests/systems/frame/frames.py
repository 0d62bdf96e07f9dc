"""Small frames for the tests, and ways to run them in OpenSees."""

import numpy as np

import spinewall
from spinewall.engines.batch import Batch, Settings
from spinewall.engines.engine import OPENSEES
from spinewall.engines.modes import natural_modes
from spinewall.motions.motion import Excitation, GroundMotion
from spinewall.workers.sandbox import isolated

PLANE = {
    "bays": [6.1, 7.0],
    "modulus": 200e9,
    "yield_stress": 380e6,
    "columns": "W24x103",
    "beams": "W21x73",
    "gravity_share": 0.2,
}


def _given(keys):
    return {key: value for key, value in keys.items() if value is not None}


def steel(stories=2, gravity=0, **keys):
    """A key that is None is left out."""
    return spinewall.Frame(
        stories=stories,
        story_height=4.0,
        floor_mass=2e5,
        floor_gravity=gravity,
        frame={"planes": [_given(PLANE | keys)]},
    )


def by_story(stories=3, **keys):
    frame = _given({"story_stiffness": 180e6, "story_strength": 2.4e6} | keys)
    return spinewall.Frame(
        stories=stories, story_height=4.0, floor_mass=3.2e5, floor_gravity=0, frame=frame
    )


def modes(building):
    return natural_modes(building.model(), 4)


def push(building, drifts, steps=40):
    """Roof drifts and base shears under a force at the roof, through each of `drifts`."""
    model, turns = building.model(), [0.0, *drifts]
    path = np.interp(np.arange(1, steps * len(drifts) + 1) / steps, range(len(turns)), turns)
    pushed = isolated(OPENSEES.push, model, np.eye(building.stories)[-1], path * sum(model.heights))
    assert pushed.converged
    return pushed.sways[:, -1] / sum(model.heights), pushed.steps.columns["load_factor"]


def shake(building, acceleration, dt=0.01, rest=0.0):
    """The row of results and the histories."""
    shaking = (Excitation("test", (GroundMotion("test", dt, np.asarray(acceleration)),)),)
    settings = Settings(free_vibration=rest, histories=True, collapse_drift=0.5)
    batch = Batch(building.model(), modes(building), shaking, [0], [1.0], settings)
    outcomes = isolated(OPENSEES.analyse, batch)
    row = {name: column[0] for name, column in outcomes.table.columns.items()}
    return row, outcomes.histories[0].columns
