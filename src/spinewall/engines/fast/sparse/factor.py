"""The LDLᵀ factorization of K + c C + m M + Bᵀ diag(slopes) B, and the solution with it.

c, m and the slopes differ from lane to lane, and all lanes share one pattern. There is no pivoting,
so a negative pivot does no harm. Only the columns that depend on a changed slope are computed
again. They get the same numbers as in a whole factorization, so lanes stay independent.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from spinewall.engines.assembly import Sparse
from spinewall.engines.fast.compiling import inlined, separate
from spinewall.engines.fast.lanes import LaneArray, Lanes, Mask, fma, some, spread, where, zeros
from spinewall.engines.fast.sparse.rows import Places, Starts
from spinewall.errors import InputError
from spinewall.units import Array

MOST_UPDATES = 20_000_000  # multiply-adds in one factorization; each takes 12 bytes


class Factor(NamedTuple):
    """Each `*_starts` says where a column's part of the array after it starts."""

    starts: Starts
    rows: Places  # of each entry; a column starts with its diagonal
    parents: Places  # the first column that depends on each; one past the last if none does
    constants: Array  # each entry of K, C and M
    spring_starts: Starts
    springs: Places  # an entry, and the slope that adds to it
    spring_weights: Array
    earlier_starts: Starts
    earlier: Places  # the entry of an earlier column in this row, and that column's diagonal
    update_starts: Starts
    updates: Places  # the entry to change, the earlier entry, and the place in `multipliers`
    first_columns: Places  # of each slope
    stale: NDArray[np.bool_]  # the columns to compute again
    entries: LaneArray  # 1/D on the diagonal, and L·D below it
    multipliers: LaneArray


def factor_of(columns: list[list[int]], matrices: list[Sparse], springs: Sparse) -> Factor:
    """`columns` come from `elimination`, `matrices` are K, C and M, and `springs` is B."""
    size, lengths = len(columns), np.array([len(column) for column in columns])
    if (lengths * (lengths - 1) // 2).sum() > MOST_UPDATES:
        raise InputError(
            "the model is too large for the fast engine: a factorization would take over "
            f"{MOST_UPDATES:,} operations. Use --engine opensees."
        )
    starts, rows = np.append(0, lengths.cumsum()), np.concatenate(columns)
    owners = np.repeat(np.arange(size), lengths)
    keys = owners * size + rows  # they ascend

    constants = np.zeros((rows.size, len(matrices)))
    for values, matrix in zip(constants.T, matrices, strict=True):
        lower = sparse.tril(matrix, format="coo")
        lower.eliminate_zeros()
        np.add.at(values, np.searchsorted(keys, lower.col * np.int64(size) + lower.row), lower.data)

    springs = springs.sorted_indices()
    counts = np.diff(springs.indptr)
    slopes = np.repeat(np.arange(counts.size), counts)
    left, right = _pairs(np.arange(slopes.size), springs.indptr[slopes + 1])
    loaded = np.searchsorted(keys, springs.indices[left] * np.int64(size) + springs.indices[right])
    by_entry = np.argsort(loaded, kind="stable")
    first_columns = np.full(counts.size, size)
    np.minimum.at(first_columns, slopes, springs.indices)

    below = np.flatnonzero(rows != owners)
    below = below[np.argsort(rows[below], kind="stable")]  # the factor row by row
    earlier_starts = np.searchsorted(rows[below], np.arange(size + 1))
    pairs, sources = _pairs(below, starts[owners[below] + 1])
    updated = rows[below][pairs]
    targets = np.searchsorted(keys, updated * size + rows[sources])
    return Factor(
        starts.astype(np.uint64),
        rows.astype(np.uint32),
        np.array([column[1] if column[1:] else size for column in columns], np.uint32),
        constants,
        np.searchsorted(loaded[by_entry], starts).astype(np.uint64),
        _table(loaded[by_entry], slopes[left][by_entry]),
        (springs.data[left] * springs.data[right])[by_entry],
        earlier_starts.astype(np.uint64),
        _table(below, starts[owners[below]]),
        np.searchsorted(updated, np.arange(size + 1)).astype(np.uint64),
        _table(targets, sources, pairs - earlier_starts[updated]),
        first_columns.astype(np.uint32),
        np.ones(size + 1, np.bool_),
        zeros(rows.size),
        zeros(size),
    )


def _pairs(firsts: NDArray[np.intp], ends: NDArray[np.intp]) -> tuple[NDArray[np.intp], ...]:
    """Each i, repeated beside every number from `firsts[i]` up to `ends[i]`."""
    counts = ends - firsts
    which = np.repeat(np.arange(counts.size), counts)
    return which, np.arange(which.size) + (ends - counts.cumsum())[which]


def _table(*columns: NDArray[np.intp]) -> Places:
    return np.ascontiguousarray(np.column_stack(columns), np.uint32)


@inlined
def mark_all(factor: Factor) -> None:
    for column in range(len(factor.stale)):
        factor.stale[column] = True


@separate
def factorize(factor: Factor, slopes: LaneArray, rate: Lanes, inertia: Lanes) -> None:
    """Compute the stale columns. `rate` is c, and `inertia` is m."""
    entries, constants, multipliers = factor.entries, factor.constants, factor.multipliers
    for column in range(len(factor.parents)):
        if not factor.stale[column]:
            continue
        factor.stale[column], factor.stale[factor.parents[column]] = False, True
        diagonal = factor.starts[column]
        for entry in range(diagonal, factor.starts[column + 1]):
            static = fma(rate, constants[entry, 1], constants[entry, 0])
            entries[entry] = fma(inertia, constants[entry, 2], static)
        for term in range(factor.spring_starts[column], factor.spring_starts[column + 1]):
            entry, slope = factor.springs[term, 0], slopes[factor.springs[term, 1]]
            entries[entry] = fma(factor.spring_weights[term], slope, entries[entry])
        first = factor.earlier_starts[column]
        for term in range(first, factor.earlier_starts[column + 1]):
            entry, pivot = factor.earlier[term, 0], factor.earlier[term, 1]
            multipliers[term - first] = -entries[entry] * entries[pivot]
        for term in range(factor.update_starts[column], factor.update_starts[column + 1]):
            entry, source = factor.updates[term, 0], entries[factor.updates[term, 1]]
            entries[entry] = fma(source, multipliers[factor.updates[term, 2]], entries[entry])
        entries[diagonal] = 1.0 / entries[diagonal]


@separate
def solve(starts: Starts, rows: Places, entries: LaneArray, values: LaneArray, lanes: Mask) -> None:
    """Replace the loads in `values` by the motions that they cause, or outside `lanes` by zero."""
    size = np.uint64(len(values))
    for column in range(size):
        if some(~(values[column] == 0.0)):  # after the first iteration of a step, most are zero
            share = -values[column] * entries[starts[column]]
            for entry in range(starts[column] + _ONE, starts[column + _ONE]):
                values[rows[entry]] = fma(entries[entry], share, values[rows[entry]])
    for done in range(size):
        column = size - _ONE - done
        first, last, total = starts[column], starts[column + _ONE] - _ONE, spread(0.0)
        for back in range(last - first):  # the motion that was found last is needed last
            total = fma(entries[last - back], values[rows[last - back]], total)
        values[column] = where(lanes, (values[column] - total) * entries[first], 0.0)


_ONE = np.uint64(1)
