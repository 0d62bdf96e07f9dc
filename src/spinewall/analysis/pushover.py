"""Static pushover of any building: monotonic or cyclic, and through negative stiffness."""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spinewall.analysis.events import Crossing, crossings
from spinewall.analysis.plausibility import warn_of_building
from spinewall.engines.engine import Engine, engine_named
from spinewall.engines.modes import Modes
from spinewall.engines.opensees.domain import modes_of
from spinewall.engines.push import Push
from spinewall.errors import InputError, naming, suggestion
from spinewall.model.model import Model, Structure
from spinewall.model.script import Script
from spinewall.systems import load_building
from spinewall.systems.building import Building
from spinewall.table import Table
from spinewall.units import GRAVITY, Array, ratio
from spinewall.workers.sandbox import isolated

if TYPE_CHECKING:
    import pandas as pd

PATTERNS = ("triangular", "uniform", "modal", "top")
MOST_DRIFT = 0.3
MOST_CYCLES = 50
MOST_STEPS = 50_000

_EVENT_PRECISION = 1e-5  # of the largest drift
_PARTS = 25  # into which a step with an event is cut, in each of at most so many passes
_PASSES = 6


@dataclass(frozen=True)
class Event:
    """The first time in a pushover that a link yields, closes its gap, passes its cap or fails.

    Attributes:
        name: What happens, such as "BRB yield", "gap closure" or "beam hinge cap".
        link: The name of the link.
        step: Its row in the arrays of the `Pushover`.
        roof_drift: The roof's displacement over its elevation.
        base_shear: In N.
    """

    name: str
    link: str
    step: int
    roof_drift: float
    base_shear: float


@dataclass(frozen=True)
class Pushover:
    """The result of `pushover`. Arrays have a row for each step, from the state under gravity on.

    Attributes:
        roof_drift: The roof's displacement over its elevation.
        base_shear: The sum of the applied forces, in N.
        stiffness: The slope of base shear on roof displacement on the way to each step, in N/m.
        displacements: Steps by floors, along the load, in m.
        forces: The force on each floor at a load factor of one, in N.
        steps: A table with `load_factor`, each response by story, and the links' forces and
            deformations, in SI.
        events: In the order in which they happen. Each has a step of its own.
        converged: If False, the curve ends at the last step that converged.
        modes: The building's natural modes.

    Example:
        >>> import spinewall as sw
        >>> curve = sw.pushover("models/hwbb-12.toml", to=0.01, steps=10)
        >>> curve.converged, curve.events[0].name
        (True, 'BRB yield')
    """

    roof_drift: Array
    base_shear: Array
    stiffness: Array
    displacements: Array
    forces: Array
    steps: Table
    events: tuple[Event, ...]
    converged: bool
    modes: Modes

    def __repr__(self) -> str:
        events = ", ".join(dict.fromkeys(event.name for event in self.events)) or "none"
        return (
            f"<Pushover of {len(self.roof_drift) - 1:,} steps: roof drift up to "
            f"{np.abs(self.roof_drift).max():.2%}, base shear up to "
            f"{np.abs(self.base_shear).max():.4g} N{'' if self.converged else ', not converged'}. "
            f"Events: {events}. rows() gives the curve.>"
        )

    @property
    def roof_displacement(self) -> Array:
        """At each step, in m."""
        return self.displacements[:, -1]

    def rows(self, spacing: float = 0.0) -> "pd.DataFrame":
        """The curve as a table.

        Args:
            spacing: The roof drift between rows. Events and turning points are always kept. By
                default there is a row for every step.

        Returns:
            The columns `roof_drift`, `base_shear`, `roof_displacement`, `max_idr`, `stiffness`,
            `event` and its `link`, in SI.

        Example:
            >>> import spinewall as sw
            >>> rows = sw.pushover("models/hwbb-12.toml", to=0.01, steps=10).rows()
            >>> round(float(rows["roof_drift"].iloc[-1]), 3)
            0.01
        """
        import pandas as pd

        names: list[dict[str, None]] = [{} for _ in self.roof_drift]
        links: list[dict[str, None]] = [{} for _ in self.roof_drift]
        for event in self.events:
            names[event.step][event.name] = links[event.step][event.link] = None
        drifts = [v for name, v in self.steps.columns.items() if name.partition("_")[0] == "idr"]
        columns = {
            "roof_drift": (self.roof_drift, "1"),
            "base_shear": (self.base_shear, "N"),
            "roof_displacement": (self.roof_displacement, "m"),
            "max_idr": (np.abs(np.hstack(drifts)).max(axis=1), "1"),
            "stiffness": (self.stiffness, "N/m"),
        }
        rows = pd.DataFrame({name: values for name, (values, _) in columns.items()})
        rows["event"] = [", ".join(each) for each in names]
        rows["link"] = [", ".join(each) for each in links]
        rows.attrs["units"] = {name: unit for name, (_, unit) in columns.items()}
        return rows[self._landmarks(spacing)] if spacing else rows

    def _landmarks(self, spacing: float) -> NDArray[np.bool_]:
        moves = np.diff(self.roof_drift, prepend=0.0)
        kept = np.diff(np.floor(np.abs(moves).cumsum() / spacing + 1e-6), prepend=-1) > 0
        kept |= np.append(moves[:-1] * moves[1:] < 0, True) | np.isnan(self.stiffness)
        kept[[event.step for event in self.events]] = True
        return np.asarray(kept)


def pushover(
    model: str | Path | Building | Structure,
    to: float | str | Sequence[float | str] = 0.02,
    pattern: str | ArrayLike = "triangular",
    *,
    cycles: int = 0,
    control_floor: int | None = None,
    steps: int = 200,
    modes: Modes | None = None,
    engine: str = "opensees",
) -> Pushover:
    """Push a building sideways under its gravity load, controlling the displacement of one floor.

    The curve is followed through negative stiffness and sudden drops. If a step does not
    converge, the curve ends there, with a warning.

    Args:
        model: A building, or the path of its model file.
        to: The drift to push to, or several to pass through in turn. A drift is the displacement
            of the control floor over its elevation, written as 0.02, "2 %" or "1/50".
        pattern: "triangular", "uniform", "modal" or "top", or a force for each floor in N.
        cycles: The number of full cycles, which grow evenly to `to`.
        control_floor: The floor whose displacement is controlled, from 1. By default, the roof.
        steps: The number of steps to the largest drift.
        modes: The building's modes, if they are known already.
        engine: "opensees" or "fast". The fast engine's pushover is not audited.

    Returns:
        The curve, every response at every step, and the events.

    Example:
        >>> import spinewall as sw
        >>> curve = sw.pushover("models/hwbb-12.toml", to=[0.01, -0.01], pattern="top", steps=10)
        >>> round(float(curve.roof_drift[-1]), 3)
        -0.01
    """
    solver = engine_named(engine)
    counts = {"cycles": cycles, "steps": steps, "control_floor": control_floor or 0}
    for name, count in counts.items():
        if not isinstance(count, Real) or not float(count).is_integer():
            raise InputError(f"{name}: must be a whole number, not {count!r:.60}.")
    turns = _turning_points(to, cycles)
    path = model if isinstance(model, str | Path) else None
    building = model if isinstance(model, Model | Script) else load_building(model)
    structure = building.model() if isinstance(building, Building) else building
    if reasons := solver.unsupported(structure):
        raise InputError(f'{"; ".join(reasons)}. Use the engine "opensees".')
    if modes is None:
        with naming(path):
            modes = isolated(modes_of, structure)
        if isinstance(building, Building):
            warn_of_building(building, modes, path)
    elevations = np.cumsum(modes.heights)
    floor = elevations.size if control_floor is None else int(control_floor)
    if not 1 <= floor <= elevations.size:
        raise InputError(f"There is no floor {floor} to control. Choose 1 to {elevations.size}.")
    forces = floor_forces(pattern, modes)
    result, kept, found = _locate(
        solver, structure, forces, turns * elevations[floor - 1], floor, steps
    )

    roof = result.sways[:, -1]
    shear = result.steps.columns["load_factor"] * forces.sum()
    with np.errstate(divide="ignore", invalid="ignore"):
        slopes = np.diff(shear) / np.diff(roof)
    slopes[[crossing.step for crossing in found if crossing.drops]] = np.nan
    drift = roof / elevations[-1]
    events = tuple(
        Event(name, link, int(np.searchsorted(kept, step)), float(drift[step]), float(shear[step]))
        for step, name, link, *_ in found
    )
    if not result.converged:
        logging.getLogger("spinewall").warning(
            f"The pushover stops at a roof drift of {drift[-1]:.3%}, where no algorithm converged, "
            "even in smaller steps. The curve may turn back there, or the building be a mechanism."
        )
    table = Table({name: v[kept] for name, v in result.steps.columns.items()}, result.steps.units)
    curve = (drift[kept], shear[kept], np.append(np.nan, slopes)[kept], result.sways[kept])
    return Pushover(*curve, forces, table, events, result.converged, modes)


def floor_forces(pattern: str | ArrayLike, modes: Modes) -> Array:
    """Given forces as they are, or a named pattern whose sum is the building's weight."""
    masses = modes.floor_masses
    if not isinstance(pattern, str):
        try:
            forces = np.array(pattern, dtype=float)
        except (TypeError, ValueError):
            raise InputError("pattern: give its name, or a list of plain numbers in N.") from None
        if forces.shape != masses.shape or not np.isfinite(forces).all() or not forces.any():
            raise InputError(f"Give a force for each of the {masses.size} floors, not all zero.")
        return forces
    if pattern not in PATTERNS:
        raise InputError(f'"{pattern}" is not a load pattern. {suggestion(pattern, PATTERNS)}')
    forces = {
        "triangular": masses * np.cumsum(modes.heights),
        "uniform": masses,
        "modal": masses * modes.shapes[np.abs(modes.periods - modes.fundamental_period).argmin()],
        "top": np.eye(masses.size)[-1],
    }[pattern]
    return np.asarray(forces * masses.sum() * GRAVITY / forces.sum())


def _turning_points(to: float | str | Sequence[float | str], cycles: int) -> Array:
    with naming("to"):
        given = np.array(to, dtype=object).ravel()
        drifts = np.array([float(x) if isinstance(x, Real) else ratio(str(x)) for x in given])
    if not drifts.any() or not (np.abs(drifts) <= MOST_DRIFT).all():
        raise InputError(
            f"A pushover goes to a drift other than zero, of at most {MOST_DRIFT:.0%}. "
            'For two percent, write 0.02 or "2 %".'
        )
    if not 0 <= cycles <= MOST_CYCLES:
        raise InputError(f"Choose from 0 to {MOST_CYCLES} cycles, not {cycles}.")
    if cycles and drifts.size > 1:
        raise InputError("Cycles grow to one drift. Give one, or list every turning point instead.")
    if cycles:
        peaks = drifts[0] * np.arange(1, cycles + 1) / cycles
        drifts = np.append(np.column_stack([peaks, -peaks]), 0.0)
    drifts = np.append(0.0, drifts)
    return np.asarray(drifts[np.diff(drifts, prepend=np.nan) != 0])


def _locate(
    engine: Engine, structure: Structure, forces: Array, turns: Array, floor: int, steps: int
) -> tuple[Push, NDArray[np.intp], list[Crossing]]:
    """Push again with finer steps around the events. Also gives the steps that are worth keeping.

    A place on the path is the distance that the control floor has travelled, which never falls.
    """
    reach, turned = np.abs(turns).max(), np.append(0.0, np.abs(np.diff(turns)).cumsum())
    counts = [max(1, math.ceil(leg / reach * steps - 1e-6)) for leg in np.diff(turned)]
    if steps < 1 or sum(counts) > MOST_STEPS:
        raise InputError(f"A pushover takes from 1 to {MOST_STEPS:,} steps. Ask for fewer.")
    places = regular = np.interp(np.arange(1, sum(counts) + 1), np.cumsum([0, *counts]), turned)
    links = structure.links if isinstance(structure, Model) else ()
    for _ in range(_PASSES):
        result = isolated(
            engine.push, structure, forces, np.interp(places, turned, turns), floor - 1
        )
        travel = np.append(0.0, np.abs(np.diff(result.sways[:, floor - 1])).cumsum())
        found = crossings(links, result.steps)
        spans = [travel[step : step + 2] for step in {c.step for c in found if c.precise}]
        wide = [(start, end) for start, end in spans if end - start > _EVENT_PRECISION * reach]
        if not wide:
            break
        finer = [np.linspace(start, end, _PARTS + 1)[1:-1] for start, end in wide]
        places = np.unique(np.concatenate([places, *finer]))
    on_grid = np.rint(np.interp(regular, travel, np.arange(travel.size))).astype(np.intp)
    at_events = [each.step + after for each in found for after in range(1 + each.drops)]
    return result, np.unique([0, *on_grid, *at_events]), found
