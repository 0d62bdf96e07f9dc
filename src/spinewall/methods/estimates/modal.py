"""What both methods give for a mode, and how modes are combined."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spinewall.methods.estimates.linearization import Peak
from spinewall.units import Array


@dataclass(frozen=True)
class ModalPeak:
    oscillator: Peak
    mass_ratio: float
    stories: dict[str, Array]  # each response from the ground up, with its sign
    reference_floor: int | None = None


def combined(modes: Sequence[ModalPeak]) -> dict[str, Array]:
    """The square root of the sum of the squares, story by story."""
    names = modes[0].stories
    return {n: np.linalg.norm([mode.stories[n] for mode in modes], axis=0) for n in names}
