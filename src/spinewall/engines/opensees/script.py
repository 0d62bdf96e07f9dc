"""A user's script in the engine: built under gravity and damped, or analysed for its modes."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from spinewall.engines.modes import Modes, rayleigh
from spinewall.engines.opensees.loader import clean_domain
from spinewall.engines.opensees.script_call import Call, call_script, refusal
from spinewall.engines.opensees.script_layout import Layout, layout_of, model_of, ties
from spinewall.model.model import Model, Script
from spinewall.units import Array

_GENERAL_SOLVERS = ("BandGeneral", "FullGeneral", "SparseGeneral", "SuperLU", "UmfPack", "Mumps")
_SPARE_MODES = 12  # found beyond those asked for, since beams and slabs have modes of their own
_TRACE = 1e-10  # of the building's mass


def build_script(ops: Any, script: Script, modes: Modes | None = None) -> Model:
    """Run the function, and leave its model ready for an integrator."""
    layout, _ = _build(ops, script)
    if modes and script.damping:
        _damp(ops, modes.mass_damping, modes.stiffness_damping)
    return model_of(ops, script, layout)


def script_modes(script: Script, count: int) -> Modes:
    """The modes under gravity. A model that is unstable, or not tied as it says, is refused."""
    with clean_domain() as ops:
        layout, call = _build(ops, script)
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


def _build(ops: Any, script: Script) -> tuple[Layout, Call]:
    call = call_script(ops, script)
    layout = layout_of(ops, script, call.returned)
    _check_loads(script, call)
    ops.loadConst("-time", 0.0)
    ops.wipeAnalysis()
    # The user has checked the model with this handler, and another may tie the nodes otherwise.
    ops.constraints(*[("Transformation",), *call.arguments_of("constraints")][-1])
    ops.numberer("RCM")
    # A solver for positive definite matrices would fail once the building softens.
    solvers = [each for each in call.arguments_of("system") if each[0] in _GENERAL_SOLVERS]
    ops.system(*[("BandGeneral",), *solvers][-1])
    return layout, call


def _check_loads(script: Script, call: Call) -> None:
    if any(arguments[0] != "Plain" for arguments in call.arguments_of("pattern")):
        raise refusal(script, "shakes the ground itself. Remove that pattern: the study adds one.")
    steps = [(name, result) for name, _, result in call.commands if name in ("pattern", "analyze")]
    if steps and steps[-1][0] == "pattern":
        raise refusal(
            script,
            "defines a load pattern that it never applies. Run the gravity analysis in the "
            "function, after the last pattern.",
        )
    if steps and steps[-1][1] != 0:
        raise refusal(
            script, "its gravity analysis did not converge. Check the loads and supports."
        )


def _damp(ops: Any, of_mass: float, of_stiffness: float) -> None:
    # On the committed tangent: the initial stiffness would give a yielding member false forces.
    ops.rayleigh(of_mass, 0.0, 0.0, of_stiffness)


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
    """Circular frequencies, and vectors of unit modal mass.

    ARPACK fails unless there are many more masses than modes, so for this while every freedom
    has a trace of mass, and the modes of those traces are left out.
    """
    ops = nodes.ops
    own = {tag: np.array(ops.nodeMass(tag)) for tag in nodes.first}
    for tag, values in own.items():
        ops.mass(tag, *(values + _TRACE * mass).tolist())
    independent = int(nodes.free.sum()) - sum(len(freedoms) for _, _, freedoms in ties(ops))
    count = min(count, max(independent, 1))
    try:
        squares = np.array(ops.eigen(*["-fullGenLapack"] * (independent < 4 * count), count))
    except ops.OpenSeesError:
        squares = np.array([np.nan])
    if not squares.min() > 1e-6:  # a period of hours is a mechanism that round-off holds up
        raise refusal(
            script,
            "the building is unstable, or has a node that nothing holds. Check its supports, "
            "connections and gravity loads.",
        )
    for tag, values in own.items():
        ops.mass(tag, *values.tolist())
    frequencies, vectors = [], []
    for mode in np.argsort(squares).tolist():
        vector = np.concatenate([ops.nodeEigenvector(tag, mode + 1) for tag in nodes.first])
        vector /= np.abs(vector).max()
        modal_mass = vector @ nodes.forces("setNodeAccel", vector)
        if modal_mass > 1e3 * _TRACE * mass * (vector @ vector) and squares[mode] < 1e12:
            frequencies.append(np.sqrt(squares[mode]))
            vectors.append(vector / np.sqrt(modal_mass))
    if not vectors:
        raise refusal(script, "its lowest modes move no mass. Look for parts that are loose.")
    return np.array(frequencies), np.array(vectors)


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
                "constraint handler dropped that. Tie each follower to one node that follows no "
                'other, or call ops.constraints("Auto") before the gravity analysis.',
            )


def _damping(
    nodes: _Nodes, script: Script, call: Call, frequencies: Array, vectors: Array
) -> tuple[tuple[float, float], Array]:
    """The Rayleigh factors (NaN if they are the script's own), and the ratio in each mode."""

    def measured() -> Array:
        rates = [vector @ nodes.forces("setNodeVel", vector) for vector in vectors]
        return np.array(rates) / (2 * frequencies[: len(vectors)])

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
    _damp(nodes.ops, *factors)
    return factors, measured()
