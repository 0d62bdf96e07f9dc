"""Static analysis under control of one floor's displacement."""

import numpy as np

from spinewall.engines.fast.sparse import clock
from spinewall.engines.fast.sparse.solver import Solver
from spinewall.engines.fast.sparse.system import Loading, System
from spinewall.engines.push import Push, push_of
from spinewall.model.model import Model
from spinewall.units import Array


def push(model: Model, forces: Array, path: Array, control_floor: int = -1) -> Push:
    """Scale `forces`, one for each floor, so that a floor moves through the values of `path`."""
    system = System(model, (0.0, 0.0), Loading(forces, control_floor))
    solver, moved = Solver(system), np.unique(system.floors.indices)
    traced = np.append(system.traced(), moved).astype(np.intp)
    schedule = solver.schedule(np.append(0.0, path)[None, None], clock.CONTROL, traced=traced)
    system.memory.values[:] = solver.at_rest[:, None]  # every lane does the same
    solver.clock[clock.LAST], solver.clock[clock.INERTIA] = len(path), 1.0
    advance, parts = solver.stepper(schedule, controlled=True), [solver.first_row(schedule)]
    while solver.clock[clock.STEP, 0] < len(path) and not solver.clock[clock.STATUS, 0]:
        advance()
        parts.append(solver.take_trace(schedule, 0))
        solver.clock[clock.ROWS] = 0.0
    trace = np.vstack(parts)
    _, inputs, signals, links = system.split(trace)
    sways = trace[:, -moved.size :] @ system.floors[:, moved].T
    return push_of(model, sways, inputs[:, 0], signals, links, not solver.clock[clock.STATUS, 0])
