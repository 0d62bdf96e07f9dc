"""Gives modes of equal period definite shapes.

Any combination of such modes is a mode too, so an eigensolver's choice depends on round-off.
"""

import numpy as np

from spinewall.units import Array

_SAME = 1e-6  # relative difference of two frequencies that count as equal


def aligned(frequencies: Array, vectors: Array, loads: Array) -> Array:
    """`vectors` with each set of repeated modes turned to line up with the axes.

    `frequencies` ascend. `vectors` is freedoms by modes, of unit modal mass. `loads` is freedoms by
    directions: the mass that each direction of shaking moves. The first mode of a set gets all of
    the set's participation in the first direction, and the next gets the rest in the second.
    """
    vectors = vectors.copy()
    starts = np.flatnonzero(np.diff(frequencies) > _SAME * frequencies[1:]) + 1
    for same in np.split(np.arange(frequencies.size), starts):
        if same.size > 1:
            participation = vectors[:, same].T @ loads
            sizes = np.linalg.norm(participation, axis=0)
            if (excited := sizes > 1e-6 * sizes.max()).any():
                turn, _ = np.linalg.qr(participation[:, excited], mode="complete")
                vectors[:, same] = vectors[:, same] @ turn
    return vectors
