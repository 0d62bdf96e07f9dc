"""The LDLᵀ factorization of K + c C + m M + Bᵀ diag(slopes) B, and the solution with it.

c, m and the slopes differ from lane to lane, and all lanes share one pattern. There is no pivoting,
so a negative pivot does no harm. When a slope changes, the factor gets an update of rank one
(Gill, Golub, Murray and Saunders 1974, method C1), which touches only a few of its columns. Each
lane decides for itself when to factorize anew, and the other lanes keep their numbers.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinewall.engines.assembly import Sparse
from spinewall.engines.fast.compiling import inlined, separate
from spinewall.engines.fast.lanes import LaneArray, Lanes, Mask, fma, some, spread, where
from spinewall.engines.fast.sparse.rows import (
    ONE,
    Places,
    Rows,
    Starts,
    add_row,
    row_times,
    rows_of,
)
from spinewall.errors import InputError
from spinewall.units import Array

MOST_ENTRIES = 1_000_000  # each takes 100 bytes
_MOST_UPDATES = 500  # between factorizations, since their round-off adds up
_MOST_CHANGE = 1e5  # the factor by which an update may change a pivot


class Pattern(NamedTuple):
    starts: Starts  # of each column's entries; the first is its diagonal
    rows: Places  # of each entry
    parents: Places  # the first column that depends on each; one past the last if none does
    constants: Array  # each entry of K, C and M
    of_slopes: Rows  # each entry of Bᵀ diag(slopes) B
    earlier_starts: Starts  # of each row's part of `earlier`
    earlier: Places  # the entries left of the diagonal, each with its column
    springs: Rows  # B
    costs: Array  # of an update for each slope, as a share of what is worth a factorization


class Factor(NamedTuple):
    entries: LaneArray  # 1/D on the diagonal, and L below it
    pivots: LaneArray  # D
    slopes: LaneArray  # those that are wanted
    factored: LaneArray  # those that it has
    changed: NDArray[np.bool_]  # for each slope, whether the two may differ
    age: LaneArray  # one value: the updates so far, or infinity to ask for a factorization
    scratch: LaneArray  # zero between uses


def pattern_of(columns: list[list[int]], matrices: list[Sparse], springs: Sparse) -> Pattern:
    """`columns` come from `elimination`, `matrices` are K, C and M, and `springs` is B."""
    size, lengths = len(columns), np.array([len(column) for column in columns])
    if lengths.sum() > MOST_ENTRIES:
        raise InputError(
            f"the model is too large for the fast engine: its factor has {lengths.sum():,} "
            f"entries, over the limit of {MOST_ENTRIES:,}. Use --engine opensees."
        )
    starts, rows = np.append(0, lengths.cumsum()), np.concatenate(columns)
    owners = np.repeat(np.arange(size), lengths)
    constants = np.column_stack([matrix[rows, owners] for matrix in matrices])
    by_column = springs.T.tocsr()
    below = np.flatnonzero(rows != owners)
    below = below[np.argsort(rows[below], kind="stable")]
    parents = [column[1] if column[1:] else size for column in columns]
    paths = [*lengths.tolist(), 0]  # the entries that an update touches from each column on
    for column in reversed(range(size)):
        paths[column] += paths[parents[column]]
    of_springs = rows_of(springs)
    firsts = of_springs.places[2 * of_springs.starts[:-1]]
    return Pattern(
        starts.astype(np.uint64),
        rows.astype(np.uint32),
        np.array(parents, np.uint32),
        constants,
        rows_of(by_column[rows] * by_column[owners]),
        np.searchsorted(rows[below], np.arange(size + 1)).astype(np.uint64),
        np.column_stack([below, owners[below]]).astype(np.uint32, order="C"),
        of_springs,
        np.array(paths)[firsts] / (lengths * (lengths + 5) / 4).sum(),
    )


@inlined
def set_slope(factor: Factor, i: int, slope: Lanes) -> None:
    if some(~(slope == factor.slopes[i])):
        factor.slopes[i], factor.changed[i] = slope, True


@separate
def refresh(pattern: Pattern, factor: Factor, rate: Lanes, inertia: Lanes, lanes: Mask) -> None:
    """Bring the factor to the slopes that are wanted, in `lanes`. `rate` is c, `inertia` is m."""
    cost, age, slopes, factored = spread(0.0), factor.age[0], factor.slopes, factor.factored
    for i in range(len(factor.changed)):
        if factor.changed[i]:
            differs = lanes & ~(slopes[i] == factored[i])
            cost, age = (
                where(differs, cost + pattern.costs[i], cost),
                where(differs, age + 1.0, age),
            )
    anew = lanes & ((cost > 1.0) | (age > _MOST_UPDATES))
    for i in range(len(factor.changed) if some(cost > 0.0) else 0):
        if factor.changed[i]:
            updated = lanes & ~anew & ~(slopes[i] == factored[i])
            if some(updated):
                change = where(updated, slopes[i] - factored[i], 0.0)
                anew = anew | (updated & ~_update(pattern, factor, i, change))
            factored[i] = where(lanes, slopes[i], factored[i])
            factor.changed[i] = some(~(slopes[i] == factored[i]))
    factor.age[0] = where(anew, 0.0, age)
    if some(anew):
        _factorize(pattern, factor, rate, inertia, anew)


@inlined
def _update(pattern: Pattern, factor: Factor, i: int, change: Lanes) -> Mask:
    """Add `change` to one slope. Returns the lanes in which that was accurate."""
    entries, vector, starts, rows = factor.entries, factor.scratch, pattern.starts, pattern.rows
    add_row(pattern.springs, i, spread(1.0), vector)
    column = np.uint64(pattern.springs.places[pattern.springs.starts[i] << ONE])
    sound = change == change
    while column < len(vector):
        part, pivot = vector[column], factor.pivots[column]
        new_pivot = fma(change * part, part, pivot)
        inverse = 1.0 / new_pivot
        gain, ratio = change * part * inverse, pivot * inverse
        sound = sound & (abs(ratio) < _MOST_CHANGE) & (abs(ratio) > 1 / _MOST_CHANGE)
        vector[column], factor.pivots[column] = spread(0.0), new_pivot
        entries[starts[column]], change = inverse, change * ratio
        for entry in range(starts[column] + ONE, starts[column + ONE]):
            vector[rows[entry]] = rest = fma(-part, entries[entry], vector[rows[entry]])
            entries[entry] = fma(gain, rest, entries[entry])
        column = np.uint64(pattern.parents[column])
    return sound


@inlined
def _factorize(pattern: Pattern, factor: Factor, rate: Lanes, inertia: Lanes, lanes: Mask) -> None:
    entries, vector, starts, rows = factor.entries, factor.scratch, pattern.starts, pattern.rows
    constants, of_slopes = pattern.constants, pattern.of_slopes
    for column in range(np.uint64(len(vector))):
        diagonal, end = starts[column], starts[column + ONE]
        for entry in range(diagonal, end):
            value = fma(rate, constants[entry, 1], constants[entry, 0])
            value = fma(inertia, constants[entry, 2], value)
            if of_slopes.weights[of_slopes.starts[entry] << ONE]:
                value += row_times(of_slopes, entry, factor.slopes)
            vector[rows[entry]] = value
        for term in range(pattern.earlier_starts[column], pattern.earlier_starts[column + ONE]):
            first, other = np.uint64(pattern.earlier[term, 0]), pattern.earlier[term, 1]
            multiplier = -entries[first] * factor.pivots[other]
            for entry in range(first, starts[other + ONE]):
                vector[rows[entry]] = fma(entries[entry], multiplier, vector[rows[entry]])
        pivot = where(lanes, vector[column], factor.pivots[column])
        inverse, vector[column] = 1.0 / pivot, spread(0.0)
        factor.pivots[column], entries[diagonal] = pivot, inverse
        for entry in range(diagonal + ONE, end):
            entries[entry] = where(lanes, vector[rows[entry]] * inverse, entries[entry])
            vector[rows[entry]] = spread(0.0)


@separate
def solve(starts: Starts, rows: Places, entries: LaneArray, values: LaneArray) -> None:
    """Replace the loads in `values` by the motions that they cause."""
    size = np.uint64(len(values))
    for column in range(size):
        load = values[column]
        if some(~(load == 0.0)):  # after the first iteration of a step, most are zero
            for entry in range(starts[column] + ONE, starts[column + ONE]):
                values[rows[entry]] = fma(-load, entries[entry], values[rows[entry]])
    for done in range(size):
        own = size - ONE - done
        first, last = starts[own], starts[own + ONE] - ONE
        motion = values[own] * entries[first]
        for back in range(last - first):  # the motion that was found last is needed last
            motion = fma(-entries[last - back], values[rows[last - back]], motion)
        values[own] = motion
