"""The time loop, by Newmark's average acceleration. With no time step it is a static analysis."""

from typing import NamedTuple

from spinewall.engines.fast.compiling import inlined, kernel, separate
from spinewall.engines.fast.lanes import LaneArray, Lanes, Mask, fma, some, spread, where
from spinewall.engines.fast.laws.selection import Kinds
from spinewall.engines.fast.sparse import clock, dashpots, links, p_delta
from spinewall.engines.fast.sparse.clock import CONTROL, GRAVITY, INPUTS, Schedule
from spinewall.engines.fast.sparse.factor import Factor, factorize, mark_all, solve
from spinewall.engines.fast.sparse.rows import Places, Rows, add_row, row_times
from spinewall.units import Array

_NEWTON_ITERATIONS, _CAUTIOUS_ITERATIONS = 16, 400

# What the kernel is doing. It keeps this in `Parts.phase`, which a profiler can sample.
LOADS, FACTORIZATION, SOLVES, LAWS, PEAKS, OTHER = range(6)


class Motion(NamedTuple):
    """The arrays of Lanes but `work` are parts of `memory`, which has all the state of a lane."""

    memory: LaneArray
    clock: LaneArray
    inputs: LaneArray
    changes: LaneArray  # of the inputs, in this step
    ground_velocity: LaneArray
    displacement: LaneArray
    velocity: LaneArray
    acceleration: LaneArray  # kept only for the `inertial` freedoms
    momentum: LaneArray  # what the mass matrix turns into a load: 2 (c v + a)
    move: LaneArray  # in this step
    unbalance: LaneArray  # loads that have not been applied yet
    work: LaneArray
    inertial: Places
    driving: Rows  # the loads at the start of a step, on the memory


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
    factor: Factor
    links: links.Links
    dashpots: dashpots.Dashpots
    beams: p_delta.Beams
    responses: Responses
    phase: Places


@kernel
def advance(kinds: Kinds, parts: Parts, control: Control, schedule: Schedule) -> None:
    """Take steps until some lane has ended or has filled its trace."""
    motion, factor, hinges, pots, beams, responses, phase = parts
    every, stop, stale = motion.clock[clock.PART] > 0.0, False, True
    while not stop:
        if clock.plan(schedule) or stale:
            mark_all(factor)
        rate, cautious = motion.clock[clock.RATE], motion.clock[clock.CAUTIOUS] > 0.0
        phase[0] = LOADS
        _begin(motion, rate)
        dashpots.begin(pots, hinges, factor, rate, motion.work)
        p_delta.begin(beams, motion.work)
        open_lanes, failed, iteration = every, ~every, 0
        while True:
            phase[0] = FACTORIZATION
            phase[1] += 1
            factorize(factor, hinges.slopes, rate, motion.clock[clock.INERTIA])
            phase[0] = SOLVES
            if len(control.pattern):
                _solve_controlled(motion, factor, control, open_lanes, iteration == 0)
            else:
                solve(factor.starts, factor.rows, factor.entries, motion.work, open_lanes)
            finite = _add_move(motion, failed, iteration == 0)
            phase[0] = LAWS
            lanes, unbalance = (open_lanes, cautious), motion.unbalance
            off, leapt = links.iterate(
                kinds, hinges, factor, motion.move, unbalance, lanes, iteration
            )
            off = off | dashpots.iterate(kinds, pots, hinges, factor, rate, unbalance, open_lanes)
            off = off | p_delta.iterate(
                beams, motion.memory, motion.move, rate, unbalance, open_lanes
            )
            iteration += 1
            spent = where(cautious, _CAUTIOUS_ITERATIONS, _NEWTON_ITERATIONS) <= iteration
            failing = open_lanes & (leapt | ~finite | (off & spent))
            failed, open_lanes = failed | failing, open_lanes & off & ~failing
            if not some(open_lanes | failing):  # one more pass takes a failed lane back
                break
            _take_unbalance(motion, open_lanes, failing)
        stale = some(failed)
        if stale:
            links.stiffen(hinges, failed)
        dashpots.commit(kinds, pots, hinges, rate, ~failed)
        phase[0] = 6
        phase[2] += 1
        links.commit(kinds, hinges)
        p_delta.commit(beams, rate, ~failed)
        phase[0] = LOADS
        _commit(motion, rate, ~failed)
        phase[0] = PEAKS
        _take_in(responses, motion.memory, motion.clock)
        phase[0] = OTHER
        stop = clock.tick(schedule)


@separate
def _begin(motion: Motion, rate: Lanes) -> None:
    for i in motion.inertial:
        motion.momentum[i] = 2.0 * fma(rate, motion.velocity[i], motion.acceleration[i])
    for i in range(len(motion.work)):
        motion.work[i] = row_times(motion.driving, i, motion.memory) + motion.unbalance[i]
        motion.unbalance[i] = spread(0.0)


@inlined
def _add_move(motion: Motion, failed: Mask, first: bool) -> Mask:
    """Returns the lanes whose move is finite."""
    total = spread(0.0)
    for i in range(len(motion.work)):
        move = motion.work[i] if first else where(failed, 0.0, motion.move[i] + motion.work[i])
        motion.move[i] = move
        total += move
    return total - total == 0.0


@inlined
def _take_unbalance(motion: Motion, open_lanes: Mask, failing: Mask) -> None:
    for i in range(len(motion.work)):
        motion.work[i] = where(open_lanes, motion.unbalance[i], 0.0)
        motion.unbalance[i] = where(open_lanes | failing, 0.0, motion.unbalance[i])


@separate
def _solve_controlled(
    motion: Motion, factor: Factor, control: Control, lanes: Mask, first: bool
) -> None:
    """Add as much of the pattern as gives the controlled displacement its change."""
    wanted = motion.changes[CONTROL] if first else spread(0.0)
    add_row(control.row, 0, control.spring * wanted, motion.work)
    for i in range(len(motion.work)):
        control.response[i] = spread(control.pattern[i])
    solve(factor.starts, factor.rows, factor.entries, motion.work, lanes)
    solve(factor.starts, factor.rows, factor.entries, control.response, lanes)
    lacking = wanted - row_times(control.row, 0, motion.work)
    more = where(lanes, lacking / row_times(control.row, 0, control.response), 0.0)
    for i in range(len(motion.work)):
        motion.work[i] = fma(more, control.response[i], motion.work[i])
    motion.changes[0] = more if first else motion.changes[0] + more


@separate
def _commit(motion: Motion, rate: Lanes, done: Mask) -> None:
    for i in motion.inertial:
        gain = fma(rate, motion.move[i], -2.0 * motion.velocity[i])
        last = motion.acceleration[i]
        motion.acceleration[i] = where(done, fma(rate, gain, -last), last)
    for i in range(len(motion.move)):
        motion.displacement[i] += motion.move[i]
        last = motion.velocity[i]
        motion.velocity[i] = where(done, fma(rate, motion.move[i], -last), last)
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
