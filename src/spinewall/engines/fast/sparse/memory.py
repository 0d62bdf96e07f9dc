"""The state of all lanes, in one block."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from spinewall.engines.assembly import Sparse
from spinewall.engines.fast.lanes import WIDTH, LaneArray, numbers, zeros

# On Linux, NumPy asks for pages of 2 MB for an array of two or more. A block that starts on one
# spreads evenly over the processor's cache.
_PAGE = 2**21 // (8 * WIDTH)


class Memory:
    """One array of Lanes, cut into named parts, so that a row can weigh any of them."""

    def __init__(self, shapes: dict[str, tuple[int, ...]]) -> None:
        ends = np.cumsum([math.prod(shape) for shape in shapes.values()])
        self.size = int(ends[-1])
        block = zeros(self.size + 2 * _PAGE)
        first = -(block.ctypes.data // block.itemsize) % _PAGE
        self.whole = block[first : first + self.size]
        self.values = numbers(self.whole)  # places by lanes
        self.places: dict[str, NDArray[np.intp]] = {}
        self._parts: dict[str, LaneArray] = {}
        for (name, shape), end in zip(shapes.items(), ends, strict=True):
            self.places[name] = np.arange(end - math.prod(shape), end).reshape(shape)
            self._parts[name] = self.whole[end - math.prod(shape) : end].reshape(shape)

    def __getitem__(self, name: str) -> LaneArray:
        return self._parts[name]

    def weighing(self, *terms: tuple[Any, NDArray[np.intp]]) -> Sparse:
        """The sum of some matrices, each with the places of its columns."""
        parts = [(sparse.coo_array(matrix), places) for matrix, places in terms]
        rows = np.concatenate([part.row for part, _ in parts])
        columns = np.concatenate([places[part.col] for part, places in parts])
        weights = np.concatenate([part.data for part, _ in parts])
        total = sparse.csr_array((weights, (rows, columns)), (terms[0][0].shape[0], self.size))
        total.eliminate_zeros()
        return total
