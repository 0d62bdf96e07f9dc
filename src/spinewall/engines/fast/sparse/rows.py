"""Sparse matrices of plain numbers, which all lanes share."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from spinewall.engines.assembly import Sparse
from spinewall.engines.fast.compiling import inlined
from spinewall.engines.fast.lanes import LaneArray, Lanes, fma
from spinewall.units import Array

# Indices are unsigned, so that numba does not test them for counting from the end.
Starts = NDArray[np.uint64]
Places = NDArray[np.uint32]
ONE = np.uint64(1)


class Rows(NamedTuple):
    """Row i has the pairs of terms from `starts[i]` up to `starts[i + 1]`, and at least one.

    Most rows are short, so the first pair is taken without a loop.
    """

    starts: Starts
    places: Places
    weights: Array


def rows_of(matrix: Sparse) -> Rows:
    matrix = sparse.csr_array(matrix).astype(np.float64)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    counts = np.diff(matrix.indptr)
    pairs = np.maximum((counts + 1) // 2, 1)
    starts = np.append(0, pairs.cumsum())
    # A term that fills a pair has no weight, and the place of the row's first.
    firsts = np.where(counts > 0, np.append(matrix.indices, 0)[matrix.indptr[:-1]], 0)
    places, weights = np.repeat(firsts, 2 * pairs).astype(np.uint32), np.zeros(2 * starts[-1])
    terms = np.arange(matrix.nnz) + np.repeat(2 * starts[:-1] - matrix.indptr[:-1], counts)
    places[terms], weights[terms] = matrix.indices, matrix.data
    return Rows(starts.astype(np.uint64), places, weights)


@inlined
def row_times(rows: Rows, row: int, values: LaneArray) -> Lanes:
    places, weights, first = rows.places, rows.weights, rows.starts[row] << ONE
    even = weights[first] * values[places[first]]
    odd = weights[first + ONE] * values[places[first + ONE]]
    for pair in range(rows.starts[row] + ONE, rows.starts[np.uint64(row) + ONE]):
        term = pair << ONE
        even = fma(weights[term], values[places[term]], even)
        odd = fma(weights[term + ONE], values[places[term + ONE]], odd)
    return even + odd


@inlined
def add_row(rows: Rows, row: int, factor: Lanes, values: LaneArray) -> None:
    for term in range(rows.starts[row] << ONE, rows.starts[np.uint64(row) + ONE] << ONE):
        place = rows.places[term]
        values[place] = fma(rows.weights[term], factor, values[place])
