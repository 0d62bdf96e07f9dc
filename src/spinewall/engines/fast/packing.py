"""Puts the cases of a batch side by side in the lanes of a kernel."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinewall.engines.batch import Batch
from spinewall.engines.fast.lanes import WIDTH
from spinewall.engines.settling import sample_spacing
from spinewall.model.model import Model
from spinewall.units import Array

Indices = NDArray[np.intp]


class Timing(NamedTuple):
    """For each case."""

    dt: Array
    steps: Indices
    late: Indices  # the number of steps that give the residual
    spacing: Indices  # the steps between the samples of its ending


def timing_of(batch: Batch) -> Timing:
    settings, excitations = batch.settings, batch.excitations
    measures = (
        settings.time_step,
        settings.steps,
        batch.residual_steps,
        partial(sample_spacing, batch),
    )
    return Timing(*(np.array([of(e) for e in excitations])[batch.records] for of in measures))


def packs(
    batch: Batch, model: Model, timing: Timing, dt: float
) -> Iterator[tuple[Indices, Array, Indices]]:
    """The cases with this time step in eights, their ground motions, and where each starts.

    Neighbours are alike, so that they end together and reach their peaks together.
    """
    order = np.lexsort((batch.scale_factors, batch.records, timing.steps))
    order = order[timing.dt[order] == dt]
    loaded: list[int] = []
    for first in range(0, order.size, WIDTH):
        members = order[first : first + WIDTH]
        records = batch.records[members].tolist()
        if loaded != (needed := sorted(set(records))):
            loaded, motions = needed, [batch.settings.ground(batch.excitations[r]) for r in needed]
            starts = np.cumsum([0, *(motion.shape[1] for motion in motions)])
            ground = np.zeros((len(model.directions), starts[-1]))
            for start, motion in zip(starts, motions, strict=False):
                ground[: len(motion), start : start + motion.shape[1]] = motion[: len(ground)]
        yield members, ground, starts[np.searchsorted(loaded, records)]
