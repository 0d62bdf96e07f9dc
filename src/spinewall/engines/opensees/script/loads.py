"""Tells a script's lateral loads from its gravity loads."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from spinewall.units import Array

_LEANING = 0.05  # a pattern's lateral load over its vertical one, past which it is not gravity


@dataclass
class Pattern:
    """A plain load pattern."""

    place: str
    net: Array = field(default_factory=lambda: np.zeros(3))  # of its nodal forces
    size: Array = field(default_factory=lambda: np.zeros(3))  # the same without their signs
    imposed: set[int] = field(default_factory=set)  # the axes along which it moves a node
    applied: bool = False
    constant: bool = False

    def add_load(self, forces: Array) -> None:
        self.net[: forces.size] += forces
        self.size[: forces.size] += np.abs(forces)

    def is_lateral(self, horizontal: list[int]) -> bool:
        """Loads that balance each other, as those of a tendon do, are not lateral."""
        net = np.abs(self.net[horizontal]).max()
        return bool(self.imposed & set(horizontal)) or bool(net > _LEANING * self.size.max())


def horizontal_axes(ops: Any) -> list[int]:
    """In 3D the vertical axis is that on which the supports are level and the building rises."""
    tags = ops.getNodeTags()
    places = np.array([(*ops.nodeCoord(tag), 0.0, 0.0)[:3] for tag in tags])
    if not tags or len(ops.nodeCoord(tags[0])) < 3:
        return [0]
    fixed = {tag for tag in ops.getFixedNodes() if 1 in ops.getFixedDOFs(tag)}
    supports, extent = places[[tag in fixed for tag in tags]], np.ptp(places, axis=0)
    if not fixed or not extent[1]:
        return [0, 1]
    _, along_y, along_z = np.ptp(supports, axis=0) / np.where(extent > 0, extent, 1.0)
    return [0, 2] if not extent[2] or along_y < along_z else [0, 1]


def lateral_load(ops: Any, horizontal: list[int]) -> float:
    """The net horizontal load that the model bears now, member loads included."""
    ops.reactions()
    reactions = np.array([(*ops.nodeReaction(tag), 0.0, 0.0)[:3] for tag in ops.getNodeTags()])
    return float(np.linalg.norm(reactions[:, horizontal].sum(axis=0)))
