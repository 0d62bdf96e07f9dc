"""The pushover that goes with an IDA: in the first mode's pattern, up to the collapse drift."""

import logging
from typing import NamedTuple

import numpy as np

from spinewall.engines.engine import OPENSEES, Engine
from spinewall.engines.modes import Modes
from spinewall.errors import AnalysisError
from spinewall.model.model import Model, Structure
from spinewall.units import GRAVITY, Array
from spinewall.workers.sandbox import isolated

STEPS = 1000
_FIRST_STEP = 2e-3  # of the whole path; steps then grow by 0.6 %, so that an early peak is caught


class Curve(NamedTuple):
    """Absolute values along the pushover. It is `complete` if it reached the collapse drift."""

    roof_displacement: Array
    base_shear: Array
    max_idr: Array
    complete: bool


def first_mode(modes: Modes) -> Array:
    """Γφ of the mode whose period is T1."""
    return np.asarray(modes.shapes[np.abs(modes.periods - modes.fundamental_period).argmin()])


def push_to_collapse(
    structure: Structure,
    modes: Modes,
    drift: float,
    source: str,
    sign: int = 1,
    engine: Engine = OPENSEES,
) -> Curve:
    """`source` names the building in a warning."""
    forces = modes.floor_masses * first_mode(modes)
    forces *= modes.floor_masses.sum() * GRAVITY / forces.sum()
    path = sign * 1.001 * drift * modes.heights.sum() * np.geomspace(_FIRST_STEP, 1, STEPS)
    try:
        pushed = isolated(engine.push, structure, forces, path)
    except AnalysisError as error:
        logging.getLogger("spinewall").warning(f"{source}: the pushover failed: {error}")
        return Curve(np.zeros(1), np.zeros(1), np.zeros(1), False)
    columns, names = pushed.steps.columns, ["idr"]
    if isinstance(structure, Model):
        names = [r.name for r in structure.responses if r.quantity == structure.collapse_quantity]
    drifts = np.abs(np.hstack([columns[name] for name in names])).max(axis=1)
    shear = sign * columns["load_factor"] * forces.sum()
    rows = np.column_stack([sign * pushed.sways[:, -1], shear, drifts])
    if complete := bool((drifts > drift).any()):
        last = max(int((drifts > drift).argmax()), 1)
        share = np.interp(drift, drifts[last - 1 : last + 1], [0, 1])
        rows = np.vstack([rows[:last], (1 - share) * rows[last - 1] + share * rows[last]])
    if len(rows) > STEPS + 1:  # it has the substeps of steps that were cut
        rows = rows[np.linspace(0, len(rows) - 1, STEPS + 1).round().astype(int)]
    return Curve(rows[:, 0], rows[:, 1], rows[:, 2], complete)
