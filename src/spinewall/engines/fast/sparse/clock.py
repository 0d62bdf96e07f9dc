"""Where each lane is in its analysis, and what it does next.

Each lane has its own time step. One whose step fails tries it again cautiously, then in quarters,
down to 1/256 of a step, while the other lanes go on.
"""

from typing import NamedTuple

import numpy as np

from spinewall.engines.fast.compiling import inlined, separate
from spinewall.engines.fast.lanes import WIDTH
from spinewall.engines.fast.sparse.rows import Places
from spinewall.engines.peaks import COLLAPSED, NOT_CONVERGED
from spinewall.engines.settling import SAMPLES
from spinewall.units import Array

_PARTS, _SMALLEST = 4, 1 / 256

# The inputs: the ground's accelerations (in a pushover, the first is the load factor), the share
# of gravity, and the displacement that a pushover controls.
GRAVITY, CONTROL, INPUTS = 2, 3, 4

(
    PATH,  # its row of `Schedule.paths`
    DT,  # zero in a static analysis
    LAST,  # the step at which it ends
    LATE,  # the steps after this one give the residual
    SPACING,  # the steps between the samples of its ending
    STEP,  # the whole steps that it has done
    WITHIN,  # the share that it has done of the next
    PART,  # the share that it tries now
    CAUTIOUS,
    RATE,  # 2 / dt, for the part
    INERTIA,  # the factor on the mass matrix
    HALF,  # dt / 2
    AGE,  # of the factor, which depends on the time step
    WEIGHT,  # of the part in the residual
    DONE,  # whether the part converged
    DRIFT,  # the largest that is watched
    STATUS,
    RETRIED,
    SUBDIVIDED,
    ROWS,  # of its trace that are filled
    FIELDS,
) = range(21)


class Schedule(NamedTuple):
    """`memory`, `clock`, `inputs` and `changes` are plain numbers, with the lanes last."""

    memory: Array
    clock: Array
    inputs: Array
    changes: Array  # of the inputs, in the part that is tried
    paths: Array  # by row, input and step; beyond its last step an input stays as it is
    first_input: int  # the one that `paths` starts with
    limit: float  # of the watched drifts
    watched: Places  # in the memory
    ending: Array  # the watched drifts, by lane and sample
    traced: Places
    trace: Array  # by lane and row: the steps done, then what is `traced`; no rows if not wanted


@separate
def plan(schedule: Schedule) -> None:
    """Set up the next part in each lane."""
    clock, paths = schedule.clock, schedule.paths
    for lane in range(WIDTH):
        step, share = int(clock[STEP, lane]), clock[WITHIN, lane] + clock[PART, lane]
        half = 0.5 * clock[DT, lane] * clock[PART, lane]
        if half != clock[HALF, lane]:
            clock[AGE, lane], clock[HALF, lane], clock[RATE, lane] = np.inf, half, 1 / half
            clock[INERTIA, lane] = 1 / (half * half)
        clock[WEIGHT, lane] = clock[PART, lane] if step >= clock[LATE, lane] else 0.0
        row, last = np.uint64(clock[PATH, lane]), paths.shape[2] - 1
        start, end = np.uint64(min(step, last)), np.uint64(min(step + 1, last))
        for n in range(paths.shape[1]):
            value = (1 - share) * paths[row, n, start] + share * paths[row, n, end]
            place = np.uint64(schedule.first_input + n)
            schedule.changes[place, lane] = value - schedule.inputs[place, lane]


@separate
def tick(schedule: Schedule) -> bool:
    """Move each lane on. Returns whether one has ended, or has filled its trace."""
    clock, stop = schedule.clock, False
    for lane in range(WIDTH):
        if clock[DONE, lane]:
            _succeed(schedule, lane)
        else:
            _fail(clock, lane)
        stop |= clock[STATUS, lane] != 0 or clock[STEP, lane] >= clock[LAST, lane]
        stop |= 0 < schedule.trace.shape[1] <= clock[ROWS, lane]
    return stop


@inlined
def _succeed(schedule: Schedule, lane: int) -> None:
    clock = schedule.clock
    clock[CAUTIOUS, lane] = 0.0
    clock[WITHIN, lane] += clock[PART, lane]
    while clock[PART, lane] < 1 and clock[WITHIN, lane] % (_PARTS * clock[PART, lane]) == 0:
        clock[PART, lane] *= _PARTS
    if clock[WITHIN, lane] == 1:
        clock[STEP, lane], clock[WITHIN, lane] = clock[STEP, lane] + 1, 0.0
        left, spacing = int(clock[LAST, lane] - clock[STEP, lane]), int(clock[SPACING, lane])
        if left < SAMPLES * spacing and left % spacing == 0:
            for n, place in enumerate(schedule.watched):
                schedule.ending[lane, SAMPLES - 1 - left // spacing, n] = schedule.memory[
                    place, lane
                ]
    if clock[DRIFT, lane] > schedule.limit:
        clock[STATUS, lane] = COLLAPSED
    if schedule.trace.shape[1]:
        row = schedule.trace[lane, int(clock[ROWS, lane])]
        row[0] = clock[STEP, lane] + clock[WITHIN, lane]
        for n, place in enumerate(schedule.traced):
            row[1 + n] = schedule.memory[place, lane]
        clock[ROWS, lane] += 1


@inlined
def _fail(clock: Array, lane: int) -> None:
    whole = clock[PART, lane] == 1
    if not clock[CAUTIOUS, lane]:
        clock[CAUTIOUS, lane] = 1.0
        clock[RETRIED, lane] += whole
    elif clock[PART, lane] > _SMALLEST:
        clock[CAUTIOUS, lane] = 0.0
        clock[PART, lane] /= _PARTS
        clock[SUBDIVIDED, lane] += whole
    else:
        clock[STATUS, lane] = NOT_CONVERGED
