"""The peaks of the links, and when each one fails, from the steps that OpenSees recorded."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from spinewall.engines.peaks import Peaks
from spinewall.model.elements import Link
from spinewall.model.laws.fatigue import Fatigue
from spinewall.model.laws.imk import Imk
from spinewall.model.laws.law import Law, inner_laws
from spinewall.units import Array

# A failed material keeps 1e-8 of its stress, or none.
_NO_FORCE = 1e-7


def failed_steps(links: Sequence[Link], forces: Array, deformations: Array) -> NDArray[np.bool_]:
    """Steps by links: whether the link has failed by then.

    Fatigue, or the end of a degrading law's energy capacity, can come at any deformation, and
    OpenSees does not report the latter. So such a link has also failed once it carries no force
    at two steps between which it deformed.
    """
    low, high = np.array([link.fracture for link in links]).reshape(-1, 2).T
    failed = (deformations <= low) | (deformations >= high)
    strength = np.array([link.yield_force if _wears_out(link.law) else np.nan for link in links])
    stiffness = np.array([link.stiffness for link in links])
    idle = np.abs(forces) <= _NO_FORCE * strength
    moved = np.abs(np.diff(deformations, axis=0)) * stiffness > 1e3 * _NO_FORCE * strength
    failed[:-1] |= idle[:-1] & idle[1:] & moved
    return np.logical_or.accumulate(failed, axis=0)


def _wears_out(law: Law) -> bool:
    return isinstance(law, Fatigue | Imk) or any(map(_wears_out, inner_laws(law)))


def add_link_peaks(
    peaks: Peaks, links: Sequence[Link], forces: Array, deformations: Array, damage: Array
) -> None:
    """Take in a block of steps, whose first row is the last of the block before."""
    if not links:
        return
    failed = failed_steps(links, forces, deformations) | (peaks.link_fractured[0] > 0)
    for peak, values in (
        (peaks.link_force, np.abs(forces)),
        (peaks.link_stretch, deformations),
        (peaks.link_shortening, -deformations),
    ):
        np.maximum(peak[0], values.max(axis=0, where=~failed, initial=0.0), out=peak[0])
    plastic = deformations - forces / [link.stiffness for link in links]
    peaks.link_plastic_travel[0] += np.abs(np.diff(plastic, axis=0)).sum(axis=0, where=~failed[1:])
    # The damage is that of the step in which the link fails, or else of the last step.
    last = np.minimum((~failed).sum(axis=0), len(failed) - 1)
    intact = peaks.link_fractured[0] == 0
    peaks.link_damage[0, intact] = damage[last, np.arange(len(links))][intact]
    peaks.link_fractured[0] = failed[-1]
