"""Closed forms for a frame's stiffness (Chen et al.)."""

from collections.abc import Sequence

import numpy as np

from spinewall.units import Array


def story_stiffness(height: float, columns: float, beams: float) -> float:
    """One story's term of Eq. 1, from the sums of EI/h of its columns and EI/l of its beams."""
    return 12 / (height**2 * (1 / columns + 1 / beams))


def frame_stiffness(story_stiffnesses: Array) -> float:
    """K_f: the stories in series (Eq. 1)."""
    return float(1 / np.sum(1 / story_stiffnesses))


def ai_story_stiffnesses(
    stiffness: float, heights: Sequence[float], masses: Sequence[float]
) -> Array:
    """Stories that make up K_f, in proportion to the design shear of Japan's Ai distribution."""
    period = 0.03 * sum(heights)  # the code's figure for steel buildings
    above = np.cumsum(masses[::-1])[::-1] / sum(masses)
    shears = above * (1 + (above**-0.5 - above) * 2 * period / (1 + 3 * period))
    return np.asarray(shears * stiffness / frame_stiffness(shears))


def first_mode(story_stiffnesses: Array, masses: Sequence[float]) -> Array:
    """The shape of the frame alone."""
    drift = np.eye(len(masses)) - np.eye(len(masses), k=-1)
    root = np.sqrt(masses)
    stiffness = drift.T @ (story_stiffnesses[:, None] * drift) / np.outer(root, root)
    return np.asarray(np.linalg.eigh(stiffness)[1][:, 0] / root)
