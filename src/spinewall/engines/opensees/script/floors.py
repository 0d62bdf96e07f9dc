"""Proposes the floors of a script's model from its masses and coordinates."""

from typing import Any, NamedTuple

import numpy as np

from spinewall.engines.opensees.loader import clean_domain
from spinewall.engines.opensees.script.nodes import Nodes
from spinewall.engines.opensees.script.run import run_script
from spinewall.engines.opensees.script.stories import (
    story_heights,
    supports_of,
    ties,
    vertical_axis,
)
from spinewall.engines.opensees.script.watch import refusal
from spinewall.model.script import Script

_LIGHT = 0.05  # of the heaviest level's mass: a lighter level is no floor
_NEAR = 0.3  # of the largest distance between levels with mass: nearer ones are one floor
_DAMPING = ("rayleigh", "modalDamping", "modalDampingQ", "setElementRayleighDampingFactors")


class Proposal(NamedTuple):
    floors: tuple[int, ...]  # empty if the script's function returns them
    has_heights: bool
    has_damping: bool


def propose_floors(script: Script) -> Proposal:
    with clean_domain() as ops:
        watch = run_script(script)
        damped = any(
            each.name in _DAMPING or {"-rayleigh", "-damp"} & set(map(str, each.arguments))
            for each in watch.commands
        )
        if isinstance(watch.returned, tuple | list) and len(watch.returned) == 2:
            return Proposal((), True, damped)
        if not ops.getNodeTags():
            raise refusal(
                script,
                "builds no model when it runs. If it only defines functions, write a script of a "
                "few lines that imports it and calls them, and name that one.",
            )
        nodes = Nodes.of(ops)
        masses = dict(zip(nodes.first, nodes.masses(0)[list(nodes.first.values())], strict=True))
        if not sum(masses.values()) > 0 or not supports_of(ops):
            raise refusal(script, "needs a mass that moves along X, and a support. Add them.")
        up = vertical_axis(ops)
        floors = _in_a_chain(ops, masses) if up is None else _by_elevation(ops, masses, up)
        return Proposal(floors, story_heights(ops, floors, script.length_unit).size > 0, damped)


def _by_elevation(ops: Any, masses: dict[int, float], up: int) -> tuple[int, ...]:
    """At each floor, the node with mass that is nearest to the building's centre of mass."""
    tags, values = np.array(list(masses)), np.array(list(masses.values()))
    places = np.array([ops.nodeCoord(tag) for tag in masses])
    elevations, levels = np.unique(places[:, up].round(6), return_inverse=True)
    totals, ground = (
        np.bincount(levels, values),
        min(ops.nodeCoord(t)[up] for t in supports_of(ops)),
    )
    heavy = np.flatnonzero((totals > _LIGHT * totals.max()) & (elevations > ground))
    near = _NEAR * np.diff(elevations[heavy], prepend=ground).max(initial=0.0)
    chosen: list[int] = []
    for level in heavy[np.argsort(-totals[heavy], kind="stable")].tolist():
        if all(abs(elevations[level] - each) > near for each in (ground, *elevations[chosen])):
            chosen.append(level)
    distances = np.linalg.norm(np.delete(places - values @ places / values.sum(), up, 1), axis=1)
    floors = []
    for level in sorted(chosen):
        own = np.flatnonzero(levels == level)
        own = own[values[own] > _LIGHT * values[own].max()]
        floors.append(int(tags[own[distances[own].round(6).argmin()]]))
    return tuple(floors)


def _in_a_chain(ops: Any, masses: dict[int, float]) -> tuple[int, ...]:
    """The nodes with mass, in the order in which the springs reach them from the ground."""
    joined = [set(ops.eleNodes(tag)) for tag in ops.getEleTags()]
    joined += [{follower, retained} for follower, retained, _ in ties(ops)]
    reached, floors = set(supports_of(ops)), []
    while new := {tag for nodes in joined if nodes & reached for tag in nodes} - reached:
        reached |= new
        if masses[tag := max(sorted(new), key=masses.__getitem__)] > _LIGHT * max(masses.values()):
            floors.append(tag)
    return tuple(floors)
