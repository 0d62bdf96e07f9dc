"""OpenSees's binary recorders, read back in blocks so that memory does not grow with a record."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from spinewall.engines.stiffness import link_axis
from spinewall.errors import AnalysisError
from spinewall.model.elements import Link
from spinewall.model.model import Model
from spinewall.model.stories import Stories
from spinewall.units import Array

_BLOCK_VALUES = 500_000


@dataclass(frozen=True)
class Block:
    """Consecutive steps. Its first row is the last of the block before, or the initial state."""

    time: Array
    displacement: Array  # steps by nodes by freedoms
    acceleration: Array  # relative; steps by nodes that have it by freedoms
    force: Array  # steps by the freedoms of all the elements' ends

    def until(self, row: int) -> "Block":
        parts = (self.time, self.displacement, self.acceleration, self.force)
        return Block(*(part[: row + 1] for part in parts))


class Recorder:
    """Records all that the responses and the energy balance need."""

    def __init__(
        self, ops: Any, model: Stories, units: tuple[float, float], paths: list[str]
    ) -> None:
        """`units` are the solver's, of length and force."""
        self._model, self._units, self._paths = model, units, paths
        sources, self._weights = model.weights
        moving = {tag for kind, tag, _ in sources if kind == "acceleration"}
        elements = {tag for kind, tag, _ in sources if kind == "force"}
        nodes, self._links = model.floors, []
        if isinstance(model, Model):
            nodes = model.nodes
            moving |= {mass.node.tag for mass in model.masses}
            elements |= set(range(1, len(model.elements) + 1))
            self._links = [(n, e) for n, e in enumerate(model.elements, 1) if isinstance(e, Link)]
        self.nodes = {node.tag: place for place, node in enumerate(nodes)}
        self.accelerated = {tag: place for place, tag in enumerate(sorted(moving))}
        self.first_force, forces = {}, 0
        for tag in sorted(elements):
            self.first_force[tag] = forces
            forces += len(ops.eleResponse(tag, "force"))
        size = model.freedoms
        self._widths = (1 + len(self.nodes) * size, len(moving) * size, forces)
        starts = {"displacement": self.nodes, "acceleration": self.accelerated}
        self._columns = {
            kind: [places[tag] * size + at for of, tag, at in sources if of == kind]
            for kind, places in starts.items()
        }
        self._columns["force"] = [
            self.first_force[t] + at for of, t, at in sources if of == "force"
        ]
        shaken = [at for kind, _, at in sources if kind == "acceleration"]
        self._shaken = np.equal.outer(model.directions, shaken).astype(float)

        freedoms = ("-dof", *range(1, size + 1))
        ops.recorder("Node", "-binary", paths[0], "-time", "-node", *self.nodes, *freedoms, "disp")
        ops.recorder("Node", "-binary", paths[1], "-node", *self.accelerated, *freedoms, "accel")
        ops.recorder("Element", "-binary", paths[2], "-ele", *self.first_force, "force")
        ops.record()

    def blocks(self, steps: int) -> Iterator[Block]:
        """Call after `wipe`, which completes the files, with the number of converged steps."""
        layouts = [np.dtype([("row", "f8", (width,)), ("end", "S1")]) for width in self._widths]
        for path, layout in zip(self._paths, layouts, strict=True):
            if Path(path).stat().st_size != (steps + 1) * layout.itemsize:
                raise AnalysisError(
                    f"OpenSees did not record every step. Check that {tempfile.gettempdir()} has "
                    "free space."
                )
        length = max(16, _BLOCK_VALUES // sum(self._widths))
        for start in range(0, max(steps, 1), length):
            rows = min(length, steps - start) + 1
            nodes, accelerations, forces = (
                np.fromfile(path, layout, rows, offset=start * layout.itemsize)["row"].copy()
                for path, layout in zip(self._paths, layouts, strict=True)
            )
            by_node = (rows, -1, self._model.freedoms)
            if self._units != (1.0, 1.0):
                # A script's responses use no rotation or moment, so those may come out wrong.
                nodes[:, 1:] *= self._units[0]
                accelerations *= self._units[0]
                forces *= self._units[1]
            yield Block(
                nodes[:, 0], nodes[:, 1:].reshape(by_node), accelerations.reshape(by_node), forces
            )

    def signals(self, block: Block, ground: Array) -> Array:
        """Steps by signals; `ground` is steps by directions."""
        rows = len(block.time)
        sources = (  # in the sorted order of Model.weights
            block.acceleration.reshape(rows, -1)[:, self._columns["acceleration"]]
            + ground @ self._shaken[: ground.shape[1]],
            block.displacement.reshape(rows, -1)[:, self._columns["displacement"]],
            block.force[:, self._columns["force"]],
        )
        return np.asarray(np.hstack(sources) @ self._weights.T)

    def links(self, block: Block) -> tuple[Array, Array]:
        """Each link's force and elongation, steps by links."""
        forces, elongations = np.zeros((2, len(block.time), len(self._model.links)))
        size = self._model.freedoms
        for place, (tag, link) in enumerate(self._links):
            axis, at_end = link_axis(link, size)[size:], self.first_force[tag] + size
            forces[:, place] = block.force[:, at_end : at_end + size] @ axis
            start, end = (block.displacement[:, self.nodes[n.tag]] for n in (link.start, link.end))
            elongations[:, place] = (end - start) @ axis
        return forces, elongations


@contextmanager
def recorder_files() -> Iterator[list[str]]:
    """Three scratch files. On Linux they have no name, so a killed process leaves none behind."""
    with ExitStack() as stack:
        if Path("/proc/self/fd").is_dir():
            files = [stack.enter_context(tempfile.TemporaryFile()) for _ in range(3)]
            yield [f"/proc/self/fd/{file.fileno()}" for file in files]
        else:
            folder = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
            yield [f"{folder}{os.sep}{number}" for number in range(3)]
