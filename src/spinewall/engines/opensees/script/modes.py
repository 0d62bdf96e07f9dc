"""The modes and the damping of a user's script, under gravity."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from spinewall.engines.modes import Modes, rayleigh
from spinewall.engines.opensees.loader import clean_domain
from spinewall.engines.opensees.script.build import (
    RETIE,
    apply_damping,
    build_under_gravity,
)
from spinewall.engines.opensees.script.run import Call, refusal
from spinewall.engines.opensees.script.stories import ties
from spinewall.model.script import Script
from spinewall.units import Array

_SPARE_MODES = 12  # found beyond those asked for, since beams and slabs have modes of their own
_STIFFEST = 1e9  # (rad/s)²
_OWN_TAG = 987_656_000  # clear of the tags in a user's script


def script_modes(script: Script, count: int) -> Modes:
    """The modes under gravity. A model that is unstable, or not tied as it says, is refused."""
    with clean_domain() as ops:
        layout, call = build_under_gravity(ops, script)
        nodes = _Nodes.of(ops)
        masses = nodes.forces("setNodeAccel", (nodes.freedom == 0) * 1.0) * (nodes.freedom == 0)
        if not masses.sum() > 0:
            raise refusal(script, "has no mass that moves along X. Add it with ops.mass.")
        wanted = max(count, *script.damping.modes) if script.damping else count
        frequencies, vectors = _eigen(nodes, script, wanted + _SPARE_MODES, masses.sum())
        participation = vectors @ masses
        mass_ratios = participation**2 / masses.sum()
        swaying = mass_ratios > 0.1 * mass_ratios.max()
        main = int((swaying if len(layout.directions) == 1 else mass_ratios).argmax())
        for mode in {0, main}:
            _check_ties(nodes, script, vectors[mode])
        sway = np.abs(vectors[main, [nodes.first[tag] for tag in layout.floors]])
        # Where nodes have no elevations, nothing else shows it.
        if len(layout.directions) == 1 and sway[-1] < 0.9 * sway[0]:
            raise refusal(
                script,
                "its first floor sways more than its roof. Return the floors from the ground up.",
            )
        factors, ratios = _damping(nodes, script, call, frequencies, vectors[:count])

    periods, floors = 2 * np.pi / frequencies, [nodes.first[tag] for tag in layout.floors]
    scaled = (vectors * np.where(participation == 0, 1e-30, participation)[:, None])[:count]
    shapes, *across = (scaled[:, np.add(floors, freedom)] for freedom in layout.directions)
    levels = np.array([max(layout.levels[tag], 0) for tag in nodes.first])
    floor_masses = np.bincount(levels, masses[list(nodes.first.values())])[1:]
    return Modes(
        periods=periods[:count],
        mass_ratios=mass_ratios[:count],
        damping_ratios=ratios,
        shapes=shapes,
        fundamental_period=float(periods[main]),
        mass_damping=factors[0],
        stiffness_damping=factors[1],
        heights=layout.heights * script.length_unit,
        floor_masses=floor_masses * script.force_unit / script.length_unit,
        link_names=(),
        across_shapes=across[0] if across else None,
    )


@dataclass(frozen=True)
class _Nodes:
    """Vectors over all freedoms of all nodes, and OpenSees's matrices applied to them."""

    ops: Any
    first: dict[int, int]  # where each node's freedoms start
    node: list[int]
    freedom: Any
    free: Any

    @classmethod
    def of(cls, ops: Any) -> "_Nodes":
        pairs = [(tag, each) for tag in ops.getNodeTags() for each in range(ops.getNDF(tag)[0])]
        fixed = {(tag, each - 1) for tag in ops.getFixedNodes() for each in ops.getFixedDOFs(tag)}
        first = {tag: place for place, (tag, each) in enumerate(pairs) if each == 0}
        tags, freedoms = zip(*pairs, strict=True)
        free = np.array([pair not in fixed for pair in pairs])
        return cls(ops, first, list(tags), np.array(freedoms), free)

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


def _eigen(nodes: _Nodes, script: Script, count: int, mass: float) -> tuple[Array, Array]:
    """Circular frequencies, and vectors of unit modal mass."""
    ops, squares = nodes.ops, np.zeros(1)
    ops.test("NormUnbalance", 1.0, 1)
    ops.algorithm("Linear")
    ops.integrator("LoadControl", 0.0)
    ops.analysis("Static")
    if ops.analyze(1) == 0:  # `eigen` would answer even if the stiffness were singular
        _add_oscillators(ops, count + 10, mass)
        with suppress(ops.OpenSeesError):
            squares = np.array(ops.eigen(count))
    if not squares.min() > 1e-4:  # a period of ten minutes is a mechanism that round-off holds up
        raise refusal(
            script,
            "the building is unstable, or has a node that nothing holds. Check its supports, "
            "connections and gravity loads.",
        )
    modes = [mode for mode in np.argsort(squares).tolist() if squares[mode] < _STIFFEST / 2]
    if not modes:
        raise refusal(script, "has no period over 0.3 ms. Check the units of mass and stiffness.")
    vectors = np.array(
        [np.concatenate([ops.nodeEigenvector(tag, m + 1) for tag in nodes.first]) for m in modes]
    )
    # ARPACK's start depends on what the process has solved before, and so do the last digits and
    # the signs. Without them, a run that is resumed gives the same numbers as one that is not.
    squares = np.array([float(f"{square:.9e}") for square in squares[modes]])
    vectors = np.round(vectors / np.abs(vectors).max(axis=1, keepdims=True), 10)
    vectors = vectors * np.array([[row[np.abs(row).argmax()]] for row in vectors]) + 0.0
    modal_masses = [vector @ nodes.forces("setNodeAccel", vector) for vector in vectors]
    return np.sqrt(squares), vectors / np.sqrt(modal_masses)[:, None]


def _add_oscillators(ops: Any, count: int, mass: float) -> None:
    """Stiff ones, apart from the building, since ARPACK needs more masses than modes.

    The dense solver is no way out: under a Penalty handler its periods are wrong.
    """
    ground = max(*ops.getNodeTags(), *ops.getEleTags(), _OWN_TAG) + 1
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(ground, 0.0)
    ops.fix(ground, 1)
    for tag in range(ground + 1, ground + 1 + count):
        ops.node(tag, 0.0, "-mass", mass)
        ops.uniaxialMaterial("Elastic", tag, mass * _STIFFEST * (tag - ground))
        ops.element("zeroLength", tag, ground, tag, "-mat", tag, "-dir", 1)


def _check_ties(nodes: _Nodes, script: Script, vector: Array) -> None:
    """OpenSees drops some constraints in silence, as when a follower is also a retained node."""
    ops = nodes.ops
    dimensions = len(ops.nodeCoord(nodes.node[0]))
    slack = 0.01 * np.abs(vector[nodes.freedom < dimensions]).max()
    for follower, retained, freedoms in ties(ops):
        if not {each + 1 for each in freedoms} <= set(ops.getRetainedDOFs(retained, follower)):
            continue  # equalDOF_Mixed
        moved, leader = (
            vector[nodes.first[tag] :][: ops.getNDF(tag)[0]] for tag in (follower, retained)
        )
        arm, turn = np.zeros((2, 3))
        arm[:dimensions] = np.subtract(ops.nodeCoord(follower), ops.nodeCoord(retained))
        if (dimensions, leader.size) in ((2, 3), (3, 6)):
            turn[dimensions - leader.size :] = leader[dimensions:]
        along = [each for each in freedoms if each < dimensions]
        gap = moved[along] - leader[along]
        # OpenSees does not say whether it is an equalDOF or a rigid link.
        if all(
            np.abs(gap - swing).max(initial=0) > slack for swing in (0, np.cross(turn, arm)[along])
        ):
            raise refusal(
                script,
                f"node {follower} does not follow node {retained}, to which it is tied: the "
                f"constraint handler dropped that. {RETIE}",
            )


def _damping(
    nodes: _Nodes, script: Script, call: Call, frequencies: Array, vectors: Array
) -> tuple[tuple[float, float], Array]:
    """The Rayleigh factors (NaN if they are the script's own), and the ratio in each mode."""

    def measured() -> Array:
        rates = [vector @ nodes.forces("setNodeVel", vector) for vector in vectors]
        return np.asarray(np.array(rates) / (2 * frequencies[: len(vectors)]))

    ratios = measured()
    for given in [*call.arguments_of("modalDamping"), *call.arguments_of("modalDampingQ")][-1:]:
        found = call.arguments_of("eigen")[-1][-1]  # a single ratio serves all the modes found
        modal = (given * found if len(given) == 1 else given)[: len(ratios)]
        ratios[: len(modal)] += modal
    own = bool(ratios.max() > 1e-9)
    if own and script.damping:
        raise refusal(script, "sets damping, and so does the model file. Remove one of the two.")
    if own:
        return (np.nan, np.nan), ratios
    if not script.damping:
        raise refusal(
            script,
            "sets no damping, nor does the model file. Add [damping] there, with ratio = 0 if "
            "none is meant.",
        )
    factors = rayleigh(script.damping, frequencies)
    apply_damping(nodes.ops, *factors)
    return factors, measured()
