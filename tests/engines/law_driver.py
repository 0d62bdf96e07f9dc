"""Seeded cyclic histories, and the kernels' response to them."""

import numba
import numpy as np

from spinewall.engines.fast import lanes
from spinewall.engines.fast.compiling import OPTIONS
from spinewall.engines.fast.laws import selection
from spinewall.engines.fast.laws.kernel import DAMAGE, FAILED, FORCE


def cyclic_histories(rng, steps=300):
    """Axes: step, trial, lane. The first trial of a step is wrong, and is to be discarded.

    The lanes grow from elastic cycles to between half and 25 times the yield deformation. They have
    small cycles within large ones, a drift, steps of unlike sizes, and steps with no move.
    """
    time = np.cumsum(rng.uniform(0.2, 1.8, (steps, lanes.WIDTH)), axis=0)
    periods = rng.uniform([20, 6, 150], [90, 20, 500], (lanes.WIDTH, 3))
    waves = np.sin(2 * np.pi * time[..., None] / periods + rng.uniform(0, 7, periods.shape))
    shape = (waves * rng.uniform([0.5, 0, 0], [1, 0.25, 0.6], periods.shape)).sum(axis=2)
    growth = np.sin(np.pi * time / (1.3 * steps)) ** 2 + 0.01
    path = shape * growth * [0.005, 0.02, 0.04, 0.06, 0.09, 0.12, 0.18, 0.25]
    path[50::50] = path[49:-1:50]
    moves = np.diff(path, axis=0, prepend=0)
    return np.stack([path + moves * rng.normal(0, 2, path.shape), path], axis=1)


@numba.njit(cache=True, **OPTIONS)  # each law's Kind has a digest of its source
def _drive(kinds, rows, histories, before, now, found):
    for step in range(histories.shape[0]):
        for i in range(len(rows)):
            for trial in range(histories.shape[1]):
                slope = selection.respond(kinds, rows[i], before[i], now[i], histories[step, trial])
            out = found[i, step]
            out[0], out[3] = now[i, FORCE], slope
            out[1] = selection.opensees_tangent(kinds, rows[i], before[i], now[i], slope)
            out[5], out[6] = selection.linear(kinds, rows[i], now[i])
            selection.commit(kinds, rows[i], before[i], now[i])
            out[2], out[4] = before[i, DAMAGE], before[i, FAILED]


def kernel_responses(laws, histories, also=()):
    """As `validation.probes.law_responses`, then the slope, FAILED, and the linear range."""
    kinds, rows = selection.tabulated(laws, also)
    given, found = lanes.zeros(*histories.shape[:2]), lanes.zeros(len(laws), len(histories), 7)
    lanes.numbers(given)[:] = histories
    states = (lanes.zeros(len(laws), kinds.slots) for _ in range(2))
    _drive(kinds, rows, given, *states, found)
    return lanes.numbers(found)
