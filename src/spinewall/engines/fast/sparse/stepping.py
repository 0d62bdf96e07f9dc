"""The time loop, by Newmark's average acceleration. With no time step it is a static analysis."""

from typing import NamedTuple

from spinewall.engines.fast.compiling import inlined, kernel, separate
from spinewall.engines.fast.lanes import LaneArray, Lanes, Mask, fma, some, spread, where
from spinewall.engines.fast.laws.selection import Kinds
from spinewall.engines.fast.sparse import clock, dashpots, links, p_delta
from spinewall.engines.fast.sparse.clock import CONTROL, GRAVITY, INPUTS, Schedule
from spinewall.engines.fast.sparse.factor import Factor, Pattern, refresh, solve
from spinewall.engines.fast.sparse.rows import Places, Rows, add_row, row_times
from spinewall.units import Array

_NEWTON_ITERATIONS, _CAUTIOUS_ITERATIONS = 16, 400
# Where a force jumps, no state may be in balance. As in the OpenSees engine, a part of a step is
# then accepted once an iteration moves no freedom by more than this, in m or rad.
_NEGLIGIBLE = 1e-9

# What the kernel is doing. It keeps this in `Parts.phase`, which a profiler can sample.
NEWMARK, FACTORIZATION, SOLVES, LAWS, PEAKS, OTHER = range(6)


class Motion(NamedTuple):
    """The arrays of Lanes are parts of `memory`, which has all the state of a lane."""

    memory: LaneArray
    clock: LaneArray
    inputs: LaneArray
    changes: LaneArray  # of the inputs, in this step
    ground_velocity: LaneArray
    displacement: LaneArray  # of the `tracked` freedoms
    velocity: LaneArray
    acceleration: LaneArray  # of the `inertial` freedoms
    momentum: LaneArray  # of those too; what the mass matrix turns into a load: 2 (c v + a)
    move: LaneArray  # in this step
    correction: LaneArray  # of the move; zero between iterations
    tracked: Places
    inertial: Places
    driving: Rows  # the loads at the start of a step, on the memory
    driven: Places  # the freedom of each of those rows, which are sorted by their length


class Responses(NamedTuple):
    rows: Rows  # on the memory; a signal may build on the next one
    signals: LaneArray
    peaks: LaneArray
    late_sums: LaneArray
    watched: Places


class Control(NamedTuple):
    """A pushover's load pattern, and the row of the displacement that it controls.

    A spring on that displacement is in the matrix, in place of the mass, so that the matrix is not
    singular at a peak. The spring's force is known and is added to the loads.
    """

    pattern: Array  # empty in other analyses
    row: Rows
    spring: float
    response: LaneArray


class Parts(NamedTuple):
    motion: Motion
    pattern: Pattern
    factor: Factor
    links: links.Links
    laws: links.Laws
    dashpots: dashpots.Dashpots
    beams: p_delta.Beams
    responses: Responses
    phase: Places


@kernel
def advance(kinds: Kinds, parts: Parts, control: Control, schedule: Schedule) -> None:
    """Take steps until some lane has ended or has filled its trace."""
    motion, pattern, factor, hinges, laws, pots, beams, responses, phase = parts
    move, correction, times, stop = motion.move, motion.correction, motion.clock, False
    links.wake_all(hinges, factor)
    while not stop:
        clock.plan(schedule)
        phase[0], rate, cautious = NEWMARK, times[clock.RATE], times[clock.CAUTIOUS] > 0.0
        _begin(motion, rate)
        dashpots.begin(pots, hinges, factor, rate, move)
        p_delta.begin(beams, move)
        open_lanes = moved = rate >= 0.0
        failed, still, turn = ~moved, ~moved, 0
        while True:
            phase[0], values = FACTORIZATION, correction if turn else move
            refresh(pattern, factor, rate, times[clock.INERTIA], open_lanes)
            phase[0] = SOLVES
            solve(pattern.starts, pattern.rows, factor.entries, values)
            if len(control.pattern):
                _control(control, pattern, factor.entries, motion.changes, values, turn == 0)
            if turn:
                still = _correct_move(move, correction, open_lanes, failed)
            phase[0] = LAWS
            off, leapt = links.iterate(kinds, hinges, laws, factor.slopes, move, moved)
            off = off | dashpots.iterate(pots, hinges, move, rate)
            off = open_lanes & (off | p_delta.iterate(beams, motion.memory, move, rate))
            if turn >= _NEWTON_ITERATIONS // 2:
                off = off & ~(still & (times[clock.PART] < 1.0))
            spent = where(cautious, _CAUTIOUS_ITERATIONS, _NEWTON_ITERATIONS) <= turn
            failing = off & ((leapt & ~cautious) | spent)
            # A lane that fails needs one more pass, which takes its laws back.
            failed, open_lanes, moved = failed | failing, off & ~failing, off
            if not some(moved):
                break
            links.correct(hinges, factor, move, correction, (open_lanes, cautious), turn)
            dashpots.correct(pots, hinges, factor, rate, correction, open_lanes)
            p_delta.correct(beams, correction, open_lanes)
            turn += 1
        dashpots.commit(pots, hinges, move, rate, ~failed)
        links.commit(kinds, hinges, laws, factor, move, failed)
        p_delta.commit(beams, rate, ~failed)
        phase[0] = NEWMARK
        _commit(motion, rate, ~failed)
        phase[0] = PEAKS
        _take_in(responses, motion.memory, times)
        phase[0] = OTHER
        stop = clock.tick(schedule)
    links.leave(hinges)


@separate
def _begin(motion: Motion, rate: Lanes) -> None:
    for n in range(len(motion.inertial)):
        velocity = motion.velocity[motion.inertial[n]]
        motion.momentum[n] = 2.0 * fma(rate, velocity, motion.acceleration[n])
    for n in range(len(motion.driven)):
        motion.move[motion.driven[n]] = row_times(motion.driving, n, motion.memory)


@inlined
def _correct_move(move: LaneArray, correction: LaneArray, open_lanes: Mask, failed: Mask) -> Mask:
    """Returns the lanes whose correction is negligible."""
    small = open_lanes
    for i in range(len(move)):
        move[i] = where(open_lanes, move[i] + correction[i], where(failed, 0.0, move[i]))
        small, correction[i] = small & (abs(correction[i]) <= _NEGLIGIBLE), spread(0.0)
    return small


@separate
def _control(
    control: Control,
    pattern: Pattern,
    entries: LaneArray,
    changes: LaneArray,
    motions: LaneArray,
    first: bool,
) -> None:
    """Add to `motions` the spring's force, and the share of the pattern that keeps the control."""
    wanted, response = changes[CONTROL] if first else spread(0.0), control.response
    for of_pattern in range(2):
        for i in range(len(response)):
            response[i] = spread(of_pattern * control.pattern[i])
        add_row(control.row, 0, spread((1 - of_pattern) * control.spring), response)
        solve(pattern.starts, pattern.rows, entries, response)
        amount = wanted
        if of_pattern:
            lacking = wanted - row_times(control.row, 0, motions)
            amount = lacking / row_times(control.row, 0, response)
            changes[0] += amount
        for i in range(len(response)):
            motions[i] = fma(amount, response[i], motions[i])


@separate
def _commit(motion: Motion, rate: Lanes, done: Mask) -> None:
    move, velocity = motion.move, motion.velocity
    for n in range(len(motion.inertial)):
        i, last = motion.inertial[n], motion.acceleration[n]
        gain = fma(rate, move[i], -2.0 * velocity[i])
        motion.acceleration[n] = where(done, fma(rate, gain, -last), last)
    for n in range(len(motion.tracked)):
        motion.displacement[n] += move[motion.tracked[n]]
    for i in range(len(move)):
        velocity[i] = where(done, fma(rate, move[i], -velocity[i]), velocity[i])
    for n in range(INPUTS):
        last, change = motion.inputs[n], where(done, motion.changes[n], 0.0)
        motion.inputs[n], motion.changes[n] = last + change, spread(0.0)
        if n < GRAVITY:
            gain = where(done, motion.clock[clock.HALF] * (last + motion.inputs[n]), 0.0)
            motion.ground_velocity[n] += gain
    motion.clock[clock.DONE] = where(done, 1.0, 0.0)


@separate
def _take_in(responses: Responses, memory: LaneArray, timing: LaneArray) -> None:
    count, drift = len(responses.signals), spread(0.0)
    for back in range(count):
        i = count - 1 - back
        responses.signals[i] = signal = row_times(responses.rows, i, memory)
        responses.peaks[i] = max(abs(signal), responses.peaks[i])
    weight = timing[clock.WEIGHT] * timing[clock.DONE]
    if some(weight > 0.0):
        for i in range(count):
            responses.late_sums[i] = fma(weight, responses.signals[i], responses.late_sums[i])
    for i in responses.watched:
        drift = max(abs(responses.signals[i]), drift)
    timing[clock.DRIFT] = drift
