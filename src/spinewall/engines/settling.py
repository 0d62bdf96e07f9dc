"""Whether a building has settled when its analysis ends, and what is done if it has not.

After strong shaking, gravity may pull a leaning building over so slowly that it passes the collapse
drift long after the record. So an analysis that has not settled is continued. With the default
free vibration the longer analysis is the result. With the user's own, the result ends where the
user asked, and is marked `falling` if the building would not have come to rest.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from spinewall.engines.batch import Batch
from spinewall.engines.outcomes import COLLAPSED, NOT_CONVERGED, OK, Peaks
from spinewall.motions.motion import Excitation
from spinewall.units import Array

SAMPLES = 13  # of each drift, equally spaced over the end of an analysis
_WINDOW = 1.5  # the time that they span, in first periods
_ONE_WAY = 0.5  # net movement over distance travelled; a vibration has at most a third
_LEAST_GROWTH = 1e-6  # of a drift ratio within the window
_HARMLESS_DRIFT = 0.005  # gravity topples no building from less
_DOUBLINGS = 7


def sample_spacing(batch: Batch, excitation: Excitation) -> int:
    """The steps between samples. The last sample is at the last step."""
    spacing = _WINDOW * batch.modes.fundamental_period / (SAMPLES - 1)
    return max(1, int(spacing / batch.settings.time_step(excitation)))


def _shaken_in_window(batch: Batch) -> bool:
    return batch.settings.free_vibration < _WINDOW * batch.modes.fundamental_period


def unsettled(batch: Batch, ending: Array) -> NDArray[np.bool_]:
    """For each case. `ending` is cases by SAMPLES by the drifts that are watched for collapse."""
    if _shaken_in_window(batch):  # so only the size of the drift tells anything.
        return np.asarray(np.abs(ending).max(axis=(1, 2)) > _HARMLESS_DRIFT)
    growth = np.sign(ending[:, -1]) * (ending[:, -1] - ending[:, 0])
    travel = np.abs(np.diff(ending, axis=1)).sum(axis=1)
    return np.asarray((growth > np.maximum(_ONE_WAY * travel, _LEAST_GROWTH)).any(axis=1))


def continuations(batch: Batch) -> Iterator[Batch]:
    """The same cases with ever more free vibration."""
    rest = batch.settings.free_vibration
    more = max(rest, _WINDOW * batch.modes.fundamental_period)
    for doubling in range(1, _DOUBLINGS + 1):
        longer = replace(batch.settings, free_vibration=rest + more * (2**doubling - 1))
        yield replace(batch, settings=longer)


def until_settled(batch: Batch, integrate: Callable[[Batch, Batch], Peaks]) -> Peaks:
    """For a solver that cannot continue an analysis: the unsettled cases are run again, longer.

    `integrate` gives the peaks of its first batch, and goes on to the `ending` of its second.
    """
    adopted = batch.settings.until_settled
    # Many cases would be run again for the size of their drift alone. Going on costs less.
    ahead = next(continuations(batch)) if _shaken_in_window(batch) and not adopted else batch
    peaks = integrate(batch, ahead)
    fallen = np.abs(peaks.ending).max(axis=(1, 2)) > batch.settings.collapse_drift
    rows = np.flatnonzero((peaks.status == OK) & (fallen | unsettled(ahead, peaks.ending)))
    for longer in continuations(batch):
        if not rows.size:
            break
        settings = replace(longer.settings, histories=longer.settings.histories and adopted)
        records, factors = batch.records[rows], batch.scale_factors[rows]
        again = replace(batch, settings=settings, records=records, scale_factors=factors)
        found = integrate(again, again)
        if adopted:
            peaks.put(rows, found)
        else:
            peaks.falling[rows[found.status == COLLAPSED]] = 1.0
            failed = found.status == NOT_CONVERGED
            peaks.status[rows[failed]] = NOT_CONVERGED
            peaks.end_time[rows[failed]] = found.end_time[failed]
        rows = rows[(found.status == OK) & unsettled(longer, found.ending)]
    peaks.falling[rows] = 1.0
    return peaks
