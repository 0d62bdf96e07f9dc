"""OpenSees's binary recorders, read back in blocks so that memory does not grow with a record."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spinewall.engines.opensees.false_equilibrium import hinge_nodes
from spinewall.engines.opensees.paths import scratch_names
from spinewall.engines.stiffness import link_axis
from spinewall.errors import AnalysisError
from spinewall.model.elements import Link
from spinewall.model.laws.fatigue import Fatigue, has_fatigue
from spinewall.model.model import Model
from spinewall.model.stories import Stories
from spinewall.units import Array

_BLOCK_VALUES = 500_000
_FILES = 5
_FATIGUE = (("damage", 1), ("cyclesAndRange", 6))  # responses of the material, and their sizes
_ABSOLUTE = ("acceleration", "velocity")  # the sources that include the motion of the ground


@dataclass(frozen=True)
class Block:
    """Consecutive steps. Its first row is the last of the block before, or the initial state."""

    time: Array
    displacement: Array  # steps by nodes by freedoms
    acceleration: Array  # relative; steps by nodes that have it by freedoms
    force: Array  # steps by the freedoms of all the elements' ends
    fatigue: Array  # steps by links that fatigue: Miner's sum

    def until(self, row: int) -> "Block":
        parts = (self.time, self.displacement, self.acceleration, self.force, self.fatigue)
        return Block(*(part[: row + 1] for part in parts))


class Recorder:
    """Records all that the responses and the energy balance need."""

    def __init__(
        self, ops: Any, model: Stories, units: tuple[float, float], paths: list[str]
    ) -> None:
        """`units` are the solver's, of length and force."""
        self._model, self._units = model, units
        sources, self._weights = model.weights
        moving = {tag for kind, tag, _ in sources if kind in _ABSOLUTE}
        elements = {tag for kind, tag, _ in sources if kind == "force"}
        nodes = [floor.tag for floor in model.floors]
        hinged = hinge_nodes(ops, model.freedoms)
        displaced = {tag for kind, tag, _ in sources if kind == "displacement"}
        nodes += sorted({*displaced, *hinged} - {*nodes})
        links = {}
        if isinstance(model, Model):
            nodes = [node.tag for node in model.nodes]
            moving |= {mass.node.tag for mass in model.masses}
            elements |= set(range(1, len(model.elements) + 1))
            links = {n: e for n, e in enumerate(model.elements, 1) if isinstance(e, Link)}
        self.nodes = {tag: place for place, tag in enumerate(nodes)}
        self._hinged = np.array([self.nodes[tag] for tag in hinged], dtype=np.intp)
        self.accelerated = {tag: place for place, tag in enumerate(sorted(moving))}
        self.first_force, forces = {}, 0
        for tag in sorted(elements):
            self.first_force[tag] = forces
            forces += len(ops.eleResponse(tag, "force"))
        size = model.freedoms
        self._widths = [1 + len(self.nodes) * size, len(moving) * size, forces]
        starts = {"displacement": self.nodes} | dict.fromkeys(_ABSOLUTE, self.accelerated)
        self._columns = {
            kind: [places[tag] * size + at for of, tag, at in sources if of == kind]
            for kind, places in starts.items()
        }
        self._columns["force"] = [
            self.first_force[t] + at for of, t, at in sources if of == "force"
        ]
        self._shaken = {
            kind: np.equal.outer(model.directions, [at for of, _, at in sources if of == kind])
            for kind in _ABSOLUTE
        }
        self._velocity = np.zeros(len(self._columns["velocity"]))
        self._axes = np.reshape([link_axis(e, size)[size:] for e in links.values()], (-1, size))
        self._at_ends = np.add.outer([self.first_force[n] + size for n in links], range(size))
        self._starts = [self.nodes[link.start.tag] for link in links.values()]
        self._ends = [self.nodes[link.end.tag] for link in links.values()]
        fatiguing = {n: e.law for n, e in links.items() if isinstance(e.law, Fatigue)}
        self._lives = np.reshape([(law.e0, law.m) for law in fatiguing.values()], (-1, 2, 1))
        self._fatiguing = [self.first_force[tag] for tag in fatiguing]
        self._limits = np.array([law.limit for law in fatiguing.values()])

        freedoms = ("-dof", *range(1, size + 1))
        ops.recorder("Node", "-binary", paths[0], "-time", "-node", *self.nodes, *freedoms, "disp")
        ops.recorder("Node", "-binary", paths[1], "-node", *self.accelerated, *freedoms, "accel")
        ops.recorder("Element", "-binary", paths[2], "-ele", *self.first_force, "force")
        for path, (name, width) in zip(paths[3:], _FATIGUE if fatiguing else (), strict=False):
            ops.recorder("Element", "-binary", path, "-ele", *fatiguing, "material", "1", name)
            self._widths.append(width * len(fatiguing))
        self._paths = paths[: len(self._widths)]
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
        broken = np.zeros(len(self._limits), bool)  # in the step before a block's first
        for start in range(0, max(steps, 1), length):
            rows = min(length, steps - start) + 1
            nodes, accelerations, forces, *fatigue = (
                np.fromfile(path, layout, rows, offset=start * layout.itemsize)["row"].copy()
                for path, layout in zip(self._paths, layouts, strict=True)
            )
            if fatigue:
                flags = np.vstack([broken, fatigue[0] >= self._limits])
                self._restore(forces, flags[1:] & ~flags[:-1])
                broken = flags[-2]
            by_node = (rows, -1, self._model.freedoms)
            if self._units != (1.0, 1.0):
                # A script's responses use no rotation or moment, so those may come out wrong.
                nodes[:, 1:] *= self._units[0]
                accelerations *= self._units[0]
                forces *= self._units[1]
            yield Block(
                nodes[:, 0],
                nodes[:, 1:].reshape(by_node),
                accelerations.reshape(by_node),
                forces,
                self._miners_sum(*fatigue) if fatigue else np.zeros((rows, 0)),
            )

    def _restore(self, forces: Array, breaking: NDArray[np.bool_]) -> None:
        """Put back the force that a link had in the step in which it broke by fatigue.

        That step was solved with the whole force, but OpenSees records the 1e-8 of it that is left.
        """
        for row, place in np.argwhere(breaking):
            first = self._fatiguing[place]
            forces[row, first : first + 2 * self._model.freedoms] *= 1e8

    def _miners_sum(self, closed: Array, cycles: Array) -> Array:
        """OpenSees's "damage" lacks the two ranges that are still open, which decide failure."""
        counts, ranges = np.moveaxis(cycles.reshape(*closed.shape, 3, 2)[:, :, 1:], -1, 0)
        opened = (counts * (ranges / self._lives[:, 0]) ** (-1 / self._lives[:, 1])).sum(axis=2)
        # At failure it adds them itself.
        return np.asarray(np.where(closed >= self._limits, closed, closed + opened))

    def signals(self, block: Block, ground: Array) -> Array:
        """Steps by signals; `ground` is steps by directions. Call it once for each block."""
        rows = len(block.time)
        acceleration, rate = (
            block.acceleration.reshape(rows, -1)[:, self._columns[kind]]
            + ground @ self._shaken[kind][: ground.shape[1]]
            for kind in _ABSOLUTE
        )
        gains = np.diff(block.time)[:, None] * (rate[1:] + rate[:-1]) / 2
        velocity = np.vstack([self._velocity, gains]).cumsum(axis=0)
        self._velocity = velocity[-1]
        sources = (  # in the sorted order of Model.weights
            acceleration,
            block.displacement.reshape(rows, -1)[:, self._columns["displacement"]],
            block.force[:, self._columns["force"]],
            velocity,
        )
        return np.asarray(np.hstack(sources) @ self._weights.T)

    def hinge_rotations(self, block: Block) -> Array:
        """Steps by the rotations of the nodes at hinges, in radians."""
        rotations = block.displacement[:, self._hinged, self._model.dimensions :]
        return rotations.reshape(len(block.time), -1) / self._units[0]

    def links(self, block: Block) -> tuple[Array, Array]:
        """Each link's force and deformation, steps by links."""
        forces = block.force[:, self._at_ends.astype(np.intp)]
        moves = block.displacement[:, self._ends] - block.displacement[:, self._starts]
        along = "tlf,lf->tl"
        return np.einsum(along, forces, self._axes), np.einsum(along, moves, self._axes)

    def damage(self, block: Block) -> Array:
        """Each link's fatigue damage, steps by links. OpenSees hides that of an inner material."""
        laws = [link.law for link in self._model.links]
        damage = np.tile(
            [np.nan if has_fatigue(law) else 0.0 for law in laws], (len(block.time), 1)
        )
        damage[:, np.flatnonzero([isinstance(law, Fatigue) for law in laws])] = block.fatigue
        return damage


@contextmanager
def recorder_files() -> Iterator[list[str]]:
    """Scratch files. On Linux they have no name, so a killed process leaves none behind."""
    with ExitStack() as stack:
        if Path("/proc/self/fd").is_dir():
            files = [stack.enter_context(tempfile.TemporaryFile()) for _ in range(_FILES)]
            yield [f"/proc/self/fd/{file.fileno()}" for file in files]
        else:
            yield stack.enter_context(scratch_names(_FILES))
