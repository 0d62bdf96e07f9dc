"""The modes and the damping of a user's script, under gravity."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from spinewall.engines.modes import Modes, rayleigh
from spinewall.engines.opensees.loader import clean_domain
from spinewall.engines.opensees.script.build import (
    RETIE,
    apply_damping,
    build_under_gravity,
    handler_of,
)
from spinewall.engines.opensees.script.eigen import (
    Method,
    damping_ratios,
    eigen,
)
from spinewall.engines.opensees.script.loads import lateral_load
from spinewall.engines.opensees.script.nodes import Nodes
from spinewall.engines.opensees.script.opensees_faults import faults_met
from spinewall.engines.opensees.script.solver import solver_work
from spinewall.engines.opensees.script.stories import Layout, stories_of, ties, vertical_axis
from spinewall.engines.opensees.script.watch import Watch, refusal
from spinewall.errors import InputError
from spinewall.model.script import Script
from spinewall.units import GRAVITY, Array

_SPARE_MODES = 12  # found beyond those asked for, since beams and slabs have modes of their own
_MOST_SEARCHED = 400  # modes, for those that sway
_NOTIONAL = 0.01  # the lateral load, over the weight, that may stand for a building's lean
_SWAYING = 0.45  # of a mode's kinetic energy; a mode at 45° to X has 0.5
_QUICK, _BEARABLE = 1e7, 6e10  # ns for a factorization


def script_modes(script: Script, count: int) -> Modes:
    """The modes under gravity. A model that is unstable, or not tied as it says, is refused."""
    with clean_domain() as ops:
        layout, watch = build_under_gravity(ops, script)
        planar = len(ops.nodeCoord(layout.floors[0])) == 2
        modes = _modes(ops, script, layout, watch, count)
    return replace(modes, doubts=tuple(faults_met(watch, planar)))


def _modes(ops: Any, script: Script, layout: Layout, watch: Watch, count: int) -> Modes:
    stories_of(ops, script, layout)  # it checks the user's own responses
    nodes = Nodes.of(ops)
    loads = np.column_stack([nodes.masses(freedom) for freedom in layout.directions])
    masses = loads[:, 0]
    if not masses.sum() > 0:
        raise refusal(script, "has no mass that moves along X. Add it with ops.mass.")
    _check_lateral_load(ops, script, watch, layout, masses.sum())
    wanted = max(count, *script.damping.modes) if script.damping else count
    frequencies, vectors, sways = _search(nodes, script, watch, wanted + _SPARE_MODES, loads)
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
            "its first floor sways more than its roof. Give the floors from the ground up.",
        )
    factors, ratios = _damping(nodes, script, watch, frequencies, vectors[:count], sways)
    refitted = script.damping and factors != rayleigh(script.damping, frequencies)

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
        key_note="damping in sway modes" if refitted else "",
    )


def _check_lateral_load(
    ops: Any, script: Script, watch: Watch, layout: Layout, mass: float
) -> None:
    """The engine holds the script's loads constant, so a push would act all through the record."""
    load, place = max(watch.push, (lateral_load(ops, list(layout.directions)), script.filename))
    share = load * script.length_unit / (mass * GRAVITY)
    if share == math.inf:
        raise InputError(
            f"{place}: runs a pushover, and every analysis would start from its end. Remove it, or "
            "give `floors` in the model file: the script is then stopped before a pushover."
        )
    if share > _NOTIONAL and not script.lateral_load:
        raise InputError(
            f"{place}: applies a lateral load of {share:.1%} of the weight, which would be taken "
            "for gravity. Remove it. If it is permanent, as earth pressure is, write "
            "lateral_load = true in the model file."
        )


def _search(
    nodes: Nodes, script: Script, watch: Watch, count: int, loads: Array
) -> tuple[Array, Array, Any]:
    """Frequencies, vectors, and which of the modes the model file's damping counts."""
    ops, masses = nodes.ops, loads[:, 0]
    up = vertical_axis(ops)
    heights = [tag if up is None else ops.nodeCoord(tag)[up] for tag in nodes.node]
    levels = np.unique(np.round(heights, 6), return_inverse=True)[1]
    level_masses = np.bincount(levels, masses)
    heavy = level_masses > 1e-6 * masses.sum()
    # Another solver gives other last digits of T1, and so new keys to a function's stored cases.
    most = _QUICK if script.stops_early else _BEARABLE
    band = solver_work(ops, handler_of(watch))["BandGeneral"] < most
    solver = "BandGeneral" if band else "UmfPack"
    method = Method.of(watch, solver)
    while True:
        frequencies, vectors = eigen(nodes, script, method, count, loads)
        if not script.damping or not script.sway_damping:
            return frequencies, vectors, slice(None)
        # A mode sways if its levels move along X, each as a whole: twist does not count.
        momenta = np.array([np.bincount(levels, masses * vector) for vector in vectors])
        sways = (momenta[:, heavy] ** 2 / level_masses[heavy]).sum(axis=1) > _SWAYING
        enough = sways.sum() >= min(max(script.damping.modes), heavy.sum())
        if enough or len(frequencies) < count or count > _MOST_SEARCHED:
            return frequencies, vectors, sways if sways.any() else slice(None)
        count *= 2


def _check_ties(nodes: Nodes, script: Script, vector: Array) -> None:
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
    nodes: Nodes, script: Script, watch: Watch, frequencies: Array, vectors: Array, sways: Any
) -> tuple[tuple[float, float], Array]:
    """The Rayleigh factors (NaN if they are the script's own), and the ratio in each mode."""
    ratios = damping_ratios(nodes, frequencies, vectors)
    for given in [*watch.arguments_of("modalDamping"), *watch.arguments_of("modalDampingQ")][-1:]:
        found = watch.arguments_of("eigen")[-1][-1]  # a single ratio serves all the modes found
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
    factors = rayleigh(script.damping, frequencies[sways])
    apply_damping(nodes.ops, *factors)
    return factors, damping_ratios(nodes, frequencies, vectors)
