"""Sparse matrices of plain numbers, which all lanes share."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from spinewall.engines.assembly import Sparse
from spinewall.engines.fast.compiling import inlined
from spinewall.engines.fast.lanes import LaneArray, Lanes, fma, spread
from spinewall.units import Array

# Indices are unsigned, so that numba does not test them for counting from the end.
Starts = NDArray[np.uint64]
Places = NDArray[np.uint32]


class Rows(NamedTuple):
    """Row i has the terms from `starts[i]` up to `starts[i + 1]`."""

    starts: Starts
    places: Places
    weights: Array


def rows_of(matrix: Sparse) -> Rows:
    matrix = sparse.csr_array(matrix, dtype=float, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return Rows(matrix.indptr.astype(np.uint64), matrix.indices.astype(np.uint32), matrix.data)


@inlined
def row_times(rows: Rows, row: int, values: LaneArray) -> Lanes:
    total = spread(0.0)
    for term in range(rows.starts[row], rows.starts[row + 1]):
        total = fma(rows.weights[term], values[rows.places[term]], total)
    return total


@inlined
def add_row(rows: Rows, row: int, factor: Lanes, values: LaneArray) -> None:
    for term in range(rows.starts[row], rows.starts[row + 1]):
        place = rows.places[term]
        values[place] = fma(rows.weights[term], factor, values[place])
