"""Vectors over the freedoms of a script's model."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from spinewall.engines.opensees.script.stories import ties
from spinewall.units import Array


@dataclass(frozen=True)
class Nodes:
    """Vectors over all freedoms of all nodes, and OpenSees's matrices applied to them."""

    ops: Any
    first: dict[int, int]  # where each node's freedoms start
    node: list[int]
    freedom: Any
    free: Any

    @classmethod
    def of(cls, ops: Any) -> "Nodes":
        pairs = [(tag, each) for tag in ops.getNodeTags() for each in range(ops.getNDF(tag)[0])]
        fixed = {(tag, each - 1) for tag in ops.getFixedNodes() for each in ops.getFixedDOFs(tag)}
        tied = [(tag, other, each) for tag, other, freedoms in ties(ops) for each in freedoms]
        while held := {(tag, each) for tag, other, each in tied if (other, each) in fixed} - fixed:
            fixed |= held  # tied to a support
        first = {tag: place for place, (tag, each) in enumerate(pairs) if each == 0}
        tags, freedoms = zip(*pairs, strict=True)
        free = np.array([pair not in fixed for pair in pairs])
        return cls(ops, first, list(tags), np.array(freedoms), free)

    def masses(self, freedom: int) -> Array:
        """The mass that shaking along an axis moves at each freedom."""
        along = (self.freedom == freedom) * 1.0
        return np.asarray(self.forces("setNodeAccel", along) * along)

    def forces(self, setter: str, values: Array) -> Array:
        """M or C times `values`, from the dynamic reactions, so elements' own mass counts too."""
        reactions = []
        for state in (values, np.zeros_like(values)):
            for place in np.flatnonzero(values).tolist():
                freedom = int(self.freedom[place]) + 1
                getattr(self.ops, setter)(self.node[place], freedom, float(state[place]), "-commit")
            self.ops.reactions("-dynamic")
            reactions.append(np.concatenate([self.ops.nodeReaction(tag) for tag in self.first]))
        return np.asarray((reactions[0] - reactions[1]) * self.free)
