"""Peak responses from a block of steps.

Computing every signal at every step would be most of the work. But the range of the states over
a block bounds each signal, and one that cannot pass its peak so far is skipped.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinewall.engines.fast.compiling import AVX_512, inlined
from spinewall.engines.fast.lanes import LaneArray, Lanes, Mask, fma, some, spread, where, zeros
from spinewall.engines.fast.modal.newton import LONGEST, SHORTEST, STIFFNESS
from spinewall.engines.fast.modal.statespace import GROUP, Recurrence
from spinewall.engines.settling import SAMPLES
from spinewall.units import Array

BLOCK = 32  # steps
_MARGIN = 1e-12  # keeps a bound above its signal in spite of round-off

MOST_FORCE, STRETCH, SHORTENING, TRAVEL, FRACTURED, _PLASTIC = range(6)

_Four = tuple[Lanes, Lanes, Lanes, Lanes]
_Rows = tuple[int, int, int, int]


class Tally(NamedTuple):
    """Running peaks of each response, and their work arrays."""

    signals: LaneArray
    links: LaneArray
    late_sum: LaneArray  # of the states and inputs, over the steps that give the residual
    late_signals: LaneArray
    ending: LaneArray  # the states and inputs at each sample that `settling` asks for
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
        zeros(SAMPLES, columns),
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
        for t in range(1, BLOCK + 1, 4):  # in fours, so that few comparisons wait for another
            a, b, c, d = block[t, j], block[t + 1, j], block[t + 2, j], block[t + 3, j]
            low, high = min(low, min(min(a, b), min(c, d))), max(high, max(max(a, b), max(c, d)))
        tally.centres[j] = 0.5 * (high + low)
        tally.radii[j] = fma(_MARGIN, max(high, -low), 0.5 * (high - low))
    count = 0
    for group in range(rows // GROUP):
        i = GROUP * group
        four = (i, i + 1, i + 2, i + 3)
        if AVX_512:  # it has the registers for eight sums at once
            centres = radii = (spread(0.0), spread(0.0), spread(0.0), spread(0.0))
            for j in range(columns):
                centres = _added(signals, four, j, tally.centres, centres)
                radii = _added(magnitudes, four, j, tally.radii, radii)
        else:
            centres = _products(signals, four, tally.centres)
            radii = _products(magnitudes, four, tally.radii)
        for k in range(GROUP):
            tally.rising[count] = i + k
            count += some(live & ~(abs(centres[k]) + radii[k] <= tally.signals[i + k]))
    return count


@inlined
def raise_peaks(tally: Tally, signals: Array, block: LaneArray, count: int, last: Lanes) -> None:
    """Take in the listed signals, in each lane up to its `last` row of the block."""
    rising = tally.rising
    for place in range(count, count + GROUP):  # to fill the last group
        rising[place] = rising[0]
    for group in range((count + GROUP - 1) // GROUP):
        i = GROUP * group
        four = (rising[i], rising[i + 1], rising[i + 2], rising[i + 3])
        a = b = c = d = spread(0.0)
        for part in range(BLOCK // _AT_ONCE):
            t = _AT_ONCE * part + 1
            for later, (e, f, g, h) in enumerate(_steps(signals, four, block, t)):
                counts = last >= t + later
                a, b = max(where(counts, abs(e), 0.0), a), max(where(counts, abs(f), 0.0), b)
                c, d = max(where(counts, abs(g), 0.0), c), max(where(counts, abs(h), 0.0), d)
        for k, peak in enumerate((a, b, c, d)):
            tally.signals[four[k]] = max(peak, tally.earlier[four[k]])


@inlined
def _one_step(matrix: Array, rows: _Rows, block: LaneArray, t: int) -> tuple[_Four, ...]:
    return (_products(matrix, rows, block[t]),)


@inlined
def _four_steps(matrix: Array, rows: _Rows, block: LaneArray, t: int) -> tuple[_Four, ...]:
    a = b = c = d = (spread(0.0), spread(0.0), spread(0.0), spread(0.0))
    for j in range(matrix.shape[1]):
        a, b = _added(matrix, rows, j, block[t], a), _added(matrix, rows, j, block[t + 1], b)
        c, d = _added(matrix, rows, j, block[t + 2], c), _added(matrix, rows, j, block[t + 3], d)
    return a, b, c, d


# As many sums as stay in the processor's registers. Both ways give the same numbers.
_AT_ONCE, _steps = (4, _four_steps) if AVX_512 else (1, _one_step)


@inlined
def _products(matrix: Array, rows: _Rows, values: LaneArray) -> _Four:
    sums = (spread(0.0), spread(0.0), spread(0.0), spread(0.0))
    for j in range(matrix.shape[1]):
        sums = _added(matrix, rows, j, values, sums)
    return sums


@inlined
def _added(matrix: Array, rows: _Rows, j: int, values: LaneArray, sums: _Four) -> _Four:
    (h, i, k, m), (a, b, c, d), value = rows, sums, values[j]
    a, b = fma(matrix[h, j], value, a), fma(matrix[i, j], value, b)
    return a, b, fma(matrix[k, j], value, c), fma(matrix[m, j], value, d)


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
        shortest, longest = properties[i, SHORTEST], properties[i, LONGEST]
        most, stretch, shortening = kept[MOST_FORCE], kept[STRETCH], kept[SHORTENING]
        travel, plastic, broken = kept[TRAVEL], kept[_PLASTIC], kept[FRACTURED] > 0.0
        for t in range(1, BLOCK + 1):
            force, elongation = block[t, forces + i], block[t, forces + count + i]
            beyond = (elongation <= shortest) | (elongation >= longest)
            broken = broken | ((last >= t) & beyond)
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


@inlined
def add_ending(tally: Tally, block: LaneArray, spacing: int, last: Lanes) -> None:
    if not some((last >= 1.0) & (last <= BLOCK + SAMPLES * spacing)):
        return
    for sample in range(SAMPLES):
        row = last - (SAMPLES - 1 - sample) * spacing
        if some((row >= 1.0) & (row <= BLOCK)):
            for t in range(1, BLOCK + 1):
                if some(row == t):
                    for j in range(tally.ending.shape[1]):
                        tally.ending[sample, j] = where(
                            row == t, block[t, j], tally.ending[sample, j]
                        )
