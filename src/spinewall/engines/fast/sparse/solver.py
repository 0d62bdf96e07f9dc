"""Runs the kernel on a System, from the state under gravity."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from spinewall.engines.fast.compiling import entry_point
from spinewall.engines.fast.lanes import WIDTH, numbers
from spinewall.engines.fast.sparse import clock, links, p_delta
from spinewall.engines.fast.sparse.stepping import advance
from spinewall.engines.fast.sparse.system import System
from spinewall.engines.modes import GRAVITY_FAILED
from spinewall.engines.settling import SAMPLES
from spinewall.errors import InputError
from spinewall.model.model import GRAVITY_STEPS
from spinewall.units import Array

_TRACE_VALUES = 50_000  # in each lane, between returns from the kernel


class Solver:
    def __init__(self, system: System) -> None:
        self.system, self.memory = system, system.memory
        self.clock = numbers(self.memory["clock"])
        self.clock[clock.PART], self.clock[clock.AGE] = 1.0, math.inf
        # Even a model without loads takes these steps, which give its laws their first state.
        shares = np.linspace(0.0, 1.0, GRAVITY_STEPS + 1)
        self.clock[clock.LAST] = GRAVITY_STEPS
        self.stepper(self.schedule(shares[None, None], clock.GRAVITY), controlled=False)()
        if self.clock[clock.STATUS, 0]:
            raise InputError(GRAVITY_FAILED)
        self.clock[:, 0] = 0.0
        self.clock[[clock.PART, clock.AGE], 0] = 1.0, math.inf
        self.of_lane("peaks", 0)[:] = np.abs(self.of_lane("signals", 0))
        self.of_lane("beams", 0)[:, [p_delta.TREND, p_delta.CURVATURE]] = 0.0
        links.start_peaks(self.of_lane("kept", 0))
        self.at_rest = self.memory.values[:, 0].copy()

    def of_lane(self, name: str, lane: int) -> Array:
        return numbers(self.memory[name])[..., lane]

    def schedule(
        self,
        paths: Array,
        first_input: int,
        limit: float = math.inf,
        traced: NDArray[np.intp] | None = None,
    ) -> clock.Schedule:
        memory, watched = self.memory, self.system.model.watched
        places = np.zeros(0, np.uint32) if traced is None else traced.astype(np.uint32)
        rows = max(16, _TRACE_VALUES // places.size) if places.size else 0
        return clock.Schedule(
            memory.values,
            self.clock,
            numbers(memory["inputs"]),
            numbers(memory["changes"]),
            np.ascontiguousarray(paths),
            first_input,
            float(limit),
            memory.places["signals"][watched].astype(np.uint32),
            np.zeros((WIDTH, SAMPLES, watched.size)),
            places,
            np.zeros((WIDTH, rows, 1 + places.size)),
        )

    def stepper(self, schedule: clock.Schedule, controlled: bool) -> Callable[[], None]:
        """A function that takes steps until some lane has ended or has filled its trace."""
        system = self.system
        control = system.control if controlled else system.control._replace(pattern=np.zeros(0))
        arguments = (system.kinds, system.parts, control, schedule)
        return partial(entry_point(advance, arguments), *arguments)

    def first_row(self, schedule: clock.Schedule) -> Array:
        """Of a trace."""
        return np.append(0.0, self.at_rest[schedule.traced])[None]

    def take_trace(self, schedule: clock.Schedule, lane: int) -> Array:
        rows, self.clock[clock.ROWS, lane] = int(self.clock[clock.ROWS, lane]), 0.0
        return np.array(schedule.trace[lane, :rows])
