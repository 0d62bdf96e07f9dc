"""The eigenvalues of a model that stands in OpenSees, and its damping in each mode."""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from spinewall.engines.opensees.script.build import handler_of, restart_analysis
from spinewall.engines.opensees.script.nodes import Nodes
from spinewall.engines.opensees.script.watch import Watch, refusal
from spinewall.engines.repeated_modes import aligned
from spinewall.model.script import Script
from spinewall.units import Array

_STIFFEST = 1e9  # (rad/s)²
_NUDGE = 1e-4  # m/s²
_OWN_TAG = 987_656_000  # clear of the tags in a user's script


class Method(NamedTuple):
    handler: tuple[Any, ...]
    solver: str
    secant: bool  # whether a material reports a secant for its tangent
    shared_mass: bool  # whether both ends of a member with mass may have one equation

    @classmethod
    def of(cls, watch: Watch, solver: str) -> "Method":
        materials = [str(each[0]) for each in watch.arguments_of("uniaxialMaterial")]
        heavy = any({"-mass", "-rho"} & set(map(str, e)) for e in watch.arguments_of("element"))
        handler = handler_of(watch)
        tied = handler[0] == "Plain" and bool(watch.arguments_of("equalDOF"))
        return cls(handler, solver, any(n.startswith("IMK") for n in materials), heavy and tied)


def eigen(
    nodes: Nodes, script: Script, method: Method, count: int, loads: Array
) -> tuple[Array, Array]:
    """Circular frequencies, and vectors of unit modal mass. It adds nodes to the model."""
    ops, squares = nodes.ops, np.zeros(1)
    # `eigen` fails under some solvers if nodes are added once the analysis is set up.
    restart_analysis(ops, method.handler, method.solver)
    _add_oscillators(ops, count + 10, float(loads[:, 0].sum()))
    if method.shared_mass:
        _add_coupled_mass(ops, float(loads[:, 0].sum()))
    if method.secant:
        _nudge(nodes, loads[:, 0] * _NUDGE / script.length_unit)
    ops.test("NormUnbalance", 1.0, 1)
    ops.algorithm("Linear")
    ops.integrator("LoadControl", 0.0)
    ops.analysis("Static")
    if ops.analyze(1) == 0:  # `eigen` would answer even if the stiffness were singular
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
    vectors = aligned(np.sqrt(squares[modes]), _normalized(nodes, vectors).T, loads).T
    # ARPACK's start depends on what the process has solved before, and so do the last digits and
    # the signs. Without them, a run that is resumed gives the same numbers as one that is not.
    squares = np.array([float(f"{square:.9e}") for square in squares[modes]])
    vectors = np.round(vectors / np.abs(vectors).max(axis=1, keepdims=True), 10)
    vectors = vectors * np.array([[row[np.abs(row).argmax()]] for row in vectors]) + 0.0
    return np.sqrt(squares), _normalized(nodes, vectors)


def _nudge(nodes: Nodes, forces: Array) -> None:
    """A tiny lateral load for the step before `eigen`.

    An IMK material reports the secant of its last step. Over a step of zero that is round-off.
    """
    ops = nodes.ops
    tag = max([*ops.getPatterns(), _OWN_TAG]) + 1
    ops.timeSeries("Constant", tag)
    ops.pattern("Plain", tag, tag)
    for node, first in nodes.first.items():
        if forces[first]:
            size = ops.getNDF(node)[0]
            ops.model("basic", "-ndm", len(ops.nodeCoord(node)), "-ndf", size)
            ops.load(node, float(forces[first]), *[0.0] * (size - 1))


def _normalized(nodes: Nodes, vectors: Array) -> Array:
    modal_masses = [vector @ nodes.forces("setNodeAccel", vector) for vector in vectors]
    return np.asarray(vectors / np.sqrt(modal_masses)[:, None])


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


def _add_coupled_mass(ops: Any, mass: float) -> None:
    """A stiff bar with consistent mass, apart from the building. Call it after the oscillators.

    If all masses are lumped, `eigen` takes a short cut that counts a member's mass twice where both
    of its ends have one equation.
    """
    ground = max(ops.getNodeTags()) + 1
    ops.node(ground, 0.0)
    ops.fix(ground, 1)
    ops.uniaxialMaterial("Elastic", ground, 10 * mass * _STIFFEST)
    for tag in (ground + 1, ground + 2):
        ops.node(tag, float(tag - ground))
        ops.element("truss", tag, tag - 1, tag, 1.0, ground, "-rho", mass, "-cMass", 1)


def damping_ratios(nodes: Nodes, frequencies: Array, vectors: Array) -> Array:
    rates = [vector @ nodes.forces("setNodeVel", vector) for vector in vectors]
    return np.asarray(np.array(rates) / (2 * frequencies[: len(vectors)]))
