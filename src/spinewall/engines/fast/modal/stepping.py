"""The time loop, for one pack of cases that share a building and a time step."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinewall.engines.fast.compiling import inlined, kernel
from spinewall.engines.fast.lanes import LaneArray, Lanes, fma, gather, lane, some, spread, where
from spinewall.engines.fast.laws.kernel import DEFORMATION, FORCE
from spinewall.engines.fast.laws.selection import Kinds
from spinewall.engines.fast.modal import peaks
from spinewall.engines.fast.modal.newton import AREA, LENGTH, Links, reset, settle
from spinewall.engines.fast.modal.peaks import BLOCK, Tally
from spinewall.engines.fast.modal.statespace import GROUP, Recurrence
from spinewall.engines.outcomes import COLLAPSED, NOT_CONVERGED
from spinewall.units import Array

# What describes each case. Its peaks count up to the step LAST, and it goes on to the step STOP.
# The kernel sets the last two, and brings LAST and STOP forward if it collapses or fails.
START, SCALE, LATE, LAST, STOP, STATUS, RETRIED = range(7)

_NEGLIGIBLE = 1e-100  # modes that die away would become subnormal numbers, which are slow


class Pack(NamedTuple):
    cases: LaneArray
    ground: Array  # directions by the steps of all the records, each from its START; first is 0
    watched: NDArray[np.intp]  # the signals that are compared with `limit`
    limit: float
    spacing: int  # the steps between the samples of the ending
    block: LaneArray  # the last step and BLOCK more: states, inputs, link forces, elongations
    trace: Array  # every row of `block` by case and step, for as many cases as it has room


@kernel
def integrate(kinds: Kinds, step: Recurrence, pack: Pack, links: Links, tally: Tally) -> None:
    cases, block, done = pack.cases, pack.block, 0
    reset(links, cases[STOP] >= 0.0)
    while some(cases[STOP] > done):
        _advance(kinds, step, pack, links, done)
        if some(cases[LAST] > done):
            _take_in(step, pack, links, tally, done)
        peaks.add_ending(tally, block, pack.spacing, cases[STOP] - done)
        for case in range(len(pack.trace)):
            for t in range(1, min(BLOCK + 1, pack.trace.shape[1] - done)):
                for j in range(block.shape[1]):
                    pack.trace[case, done + t, j] = lane(block[t, j], case)
        ended = (cases[STOP] > done) & (cases[STOP] <= done + BLOCK)
        done += BLOCK
        if some(ended):
            reset(links, ended)
        for j in range(block.shape[1]):
            idle = (cases[STOP] <= done) | (abs(block[BLOCK, j]) < _NEGLIGIBLE)
            block[0, j] = where(idle, 0.0, block[BLOCK, j])
    for i in range(len(step.signals)):
        tally.late_signals[i] = peaks.combine(step.signals[i], tally.late_sum)


@inlined
def _advance(kinds: Kinds, step: Recurrence, pack: Pack, links: Links, done: int) -> None:
    """Fill the block."""
    cases, block = pack.cases, pack.block
    states, directions, count = len(step.blocks), len(pack.ground), len(links.free)
    for t in range(1, BLOCK + 1):
        places = where(cases[STOP] >= done + t, cases[START] + (done + t), 0.0)
        for d in range(directions):
            block[t, states + d] = cases[SCALE] * gather(pack.ground[d], places)
    for t in range(1, BLOCK + 1):
        row = block[t]
        _next_states(step, block[t - 1], row)
        if count == 0:
            continue
        for i in range(count):
            links.free[i] = _free_elongation(step.elongations[i], row, states)
        slow, failed = settle(kinds, links, step.flexibility, cases[STOP] >= done + t)
        if some(slow):
            cases[RETRIED] += where(slow & (cases[LAST] >= done + t), 1.0, 0.0)
            cases[STATUS] = where(failed, NOT_CONVERGED, cases[STATUS])
            cases[STOP] = where(failed, done + t - 1, cases[STOP])
            cases[LAST] = min(cases[LAST], cases[STOP])
        first = states + directions
        for i in range(count):
            row[first + i] = links.pseudo_forces[i]
            row[first + count + i] = links.now[i, FORCE] * links.properties[i, AREA]
            row[first + 2 * count + i] = links.now[i, DEFORMATION] * links.properties[i, LENGTH]


@inlined
def _next_states(step: Recurrence, old: LaneArray, new: LaneArray) -> None:
    blocks, inputs, states = step.blocks, step.inputs, len(step.blocks)
    for group in range(states // GROUP):
        j = GROUP * group
        a = fma(blocks[j, 0], old[j], blocks[j, 1] * old[j + 1])
        b = fma(blocks[j + 1, 0], old[j + 1], blocks[j + 1, 1] * old[j])
        c = fma(blocks[j + 2, 0], old[j + 2], blocks[j + 2, 1] * old[j + 3])
        d = fma(blocks[j + 3, 0], old[j + 3], blocks[j + 3, 1] * old[j + 2])
        for k in range(len(inputs)):
            value = old[states + k]
            a, b = fma(inputs[k, j], value, a), fma(inputs[k, j + 1], value, b)
            c, d = fma(inputs[k, j + 2], value, c), fma(inputs[k, j + 3], value, d)
        new[j], new[j + 1], new[j + 2], new[j + 3] = a, b, c, d


@inlined
def _free_elongation(weights: Array, row: LaneArray, states: int) -> Lanes:
    a = b = c = d = spread(0.0)  # four sums, so that none waits for another
    for j in range(states, len(weights)):
        a = fma(weights[j], row[j], a)
    for group in range(states // GROUP):
        j = GROUP * group
        a, b = fma(weights[j], row[j], a), fma(weights[j + 1], row[j + 1], b)
        c, d = fma(weights[j + 2], row[j + 2], c), fma(weights[j + 3], row[j + 3], d)
    return (a + b) + (c + d)


@inlined
def _take_in(step: Recurrence, pack: Pack, links: Links, tally: Tally, done: int) -> None:
    """Add the block to the tally, as far as each case goes."""
    cases, block = pack.cases, pack.block
    for i in range(len(tally.signals)):
        tally.earlier[i] = tally.signals[i]
    count = peaks.select_rising(tally, step, block, cases[LAST] > done)
    while count:  # again if a case collapses, since what follows that must not count
        peaks.raise_peaks(tally, step.signals, block, count, cases[LAST] - done)
        fall = peaks.first_beyond(tally, step.signals, block, pack.watched, pack.limit)
        fallen = (fall <= min(cases[LAST] - done, BLOCK)) & ~(cases[STATUS] == COLLAPSED)
        if not some(fallen):
            break
        cases[STATUS] = where(fallen, COLLAPSED, cases[STATUS])
        cases[LAST] = where(fallen, fall + done, cases[LAST])
        cases[STOP] = where(fallen, fall + done, cases[STOP])
    last = cases[LAST] - done
    peaks.add_links(tally, links.properties, block, last)
    peaks.add_late(tally, block, cases[LATE] - done, last)
