"""Peak responses from a block of steps.

Computing every signal at every step would be most of the work. But the range of the states over
a block bounds each signal, and one that cannot pass its peak so far is skipped.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinewall.engines.fast.compiling import inlined
from spinewall.engines.fast.lanes import LaneArray, Lanes, Mask, fma, some, spread, where, zeros
from spinewall.engines.fast.laws import FRACTURE, STIFFNESS
from spinewall.engines.fast.statespace import GROUP, Recurrence
from spinewall.units import Array

BLOCK = 32  # steps
_MARGIN = 1e-12  # keeps a bound above its signal in spite of round-off

MOST_FORCE, STRETCH, SHORTENING, TRAVEL, FRACTURED, _PLASTIC = range(6)

_Four = tuple[Lanes, Lanes, Lanes, Lanes]


class Tally(NamedTuple):
    """What is gathered of the steps, and the room to do it in."""

    signals: LaneArray
    links: LaneArray
    late_sum: LaneArray  # of the states and inputs, over the steps that give the residual
    late_signals: LaneArray
    earlier: LaneArray  # `signals` before this block
    centres: LaneArray
    radii: LaneArray
    rising: NDArray[np.intp]


def blank(step: Recurrence) -> Tally:
    rows, columns = step.signals.shape
    return Tally(
        zeros(rows),
        zeros(len(step.flexibility), _PLASTIC + 1),
        zeros(columns),
        zeros(rows),
        zeros(rows),
        zeros(columns),
        zeros(columns),
        np.zeros(rows + GROUP, np.intp),
    )


@inlined
def select_rising(tally: Tally, step: Recurrence, block: LaneArray, live: Mask) -> int:
    """List the signals that may pass their peaks in this block, and count them."""
    signals, magnitudes = step.signals, step.magnitudes
    rows, columns = signals.shape
    for j in range(columns):
        low, high = block[1, j], block[1, j]
        for t in range(2, BLOCK + 1):
            low, high = min(low, block[t, j]), max(high, block[t, j])
        tally.centres[j] = 0.5 * (high + low)
        tally.radii[j] = fma(_MARGIN, max(high, -low), 0.5 * (high - low))
    count = 0
    for group in range(rows // GROUP):
        i = GROUP * group
        a = b = c = d = ra = rb = rc = rd = spread(0.0)
        for j in range(columns):
            centre, radius = tally.centres[j], tally.radii[j]
            a, ra = fma(signals[i, j], centre, a), fma(magnitudes[i, j], radius, ra)
            b, rb = fma(signals[i + 1, j], centre, b), fma(magnitudes[i + 1, j], radius, rb)
            c, rc = fma(signals[i + 2, j], centre, c), fma(magnitudes[i + 2, j], radius, rc)
            d, rd = fma(signals[i + 3, j], centre, d), fma(magnitudes[i + 3, j], radius, rd)
        for k, bound in enumerate((abs(a) + ra, abs(b) + rb, abs(c) + rc, abs(d) + rd)):
            tally.rising[count] = i + k
            count += some(live & ~(bound <= tally.signals[i + k]))
    return count


@inlined
def raise_peaks(tally: Tally, signals: Array, block: LaneArray, count: int, last: Lanes) -> None:
    """Take in the listed signals, in each lane up to its `last` row of the block."""
    rising = tally.rising
    for place in range(count):
        tally.signals[rising[place]] = tally.earlier[rising[place]]
    for place in range(count, count + GROUP):  # to fill the last group
        rising[place] = rising[0]
    for group in range((count + GROUP - 1) // GROUP):
        first = GROUP * group
        h, i, k, m = rising[first], rising[first + 1], rising[first + 2], rising[first + 3]
        for part in range(BLOCK // 4):
            # Four signals at four steps stay in registers, and each value read is used four times.
            t, zero = 4 * part + 1, spread(0.0)
            a = b = c = d = (zero, zero, zero, zero)
            for j in range(signals.shape[1]):
                values = (block[t, j], block[t + 1, j], block[t + 2, j], block[t + 3, j])
                a, b = _added(signals[h, j], values, a), _added(signals[i, j], values, b)
                c, d = _added(signals[k, j], values, c), _added(signals[m, j], values, d)
            for row, sums in ((h, a), (i, b), (k, c), (m, d)):
                peak = tally.signals[row]
                for n, value in enumerate(sums):
                    peak = where(last >= t + n, max(peak, abs(value)), peak)
                tally.signals[row] = peak


@inlined
def _added(weight: float, values: _Four, sums: _Four) -> _Four:
    (a, b, c, d), (e, f, g, h) = values, sums
    return fma(weight, a, e), fma(weight, b, f), fma(weight, c, g), fma(weight, d, h)


@inlined
def first_beyond(
    tally: Tally, signals: Array, block: LaneArray, watched: NDArray[np.intp], limit: float
) -> Lanes:
    """The first row of the block at which a watched signal passes `limit`, or one past the end."""
    first = spread(BLOCK + 1)
    for i in watched:
        passed = (tally.signals[i] > limit) & (tally.earlier[i] <= limit)
        if some(passed):
            for t in range(1, BLOCK + 1):
                beyond = passed & (abs(combine(signals[i], block[t])) > limit)
                first = where(beyond, min(first, t), first)
    return first


@inlined
def combine(weights: Array, values: LaneArray) -> Lanes:
    total = spread(0.0)
    for j in range(len(weights)):
        total = fma(weights[j], values[j], total)
    return total


@inlined
def add_links(tally: Tally, properties: Array, block: LaneArray, last: Lanes) -> None:
    """A block's rows end with the links' forces, then their elongations."""
    count = len(properties)
    forces = block.shape[1] - 2 * count
    for i in range(count):
        kept, compliance = tally.links[i], 1 / properties[i, STIFFNESS]
        most, stretch, shortening = kept[MOST_FORCE], kept[STRETCH], kept[SHORTENING]
        travel, plastic, broken = kept[TRAVEL], kept[_PLASTIC], kept[FRACTURED] > 0.0
        for t in range(1, BLOCK + 1):
            force, elongation = block[t, forces + i], block[t, forces + count + i]
            broken = broken | ((last >= t) & (elongation >= properties[i, FRACTURE]))
            counts = (last >= t) & ~broken
            most = where(counts, max(most, abs(force)), most)
            stretch = where(counts, max(stretch, elongation), stretch)
            shortening = where(counts, max(shortening, -elongation), shortening)
            reached = fma(-compliance, force, elongation)
            travel, plastic = where(counts, travel + abs(reached - plastic), travel), reached
        kept[MOST_FORCE], kept[STRETCH], kept[SHORTENING] = most, stretch, shortening
        kept[TRAVEL], kept[_PLASTIC], kept[FRACTURED] = travel, plastic, where(broken, 1.0, 0.0)


@inlined
def add_late(tally: Tally, block: LaneArray, first: Lanes, last: Lanes) -> None:
    if some((first <= BLOCK) & (last >= 1.0)):
        for t in range(1, BLOCK + 1):
            late = (first <= t) & (last >= t)
            for j in range(len(tally.late_sum)):
                tally.late_sum[j] += where(late, block[t, j], 0.0)
