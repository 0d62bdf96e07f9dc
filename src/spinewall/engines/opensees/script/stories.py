"""Finds the stories in a model that a script has built, and from them its responses."""

import math
import operator
from dataclasses import dataclass
from typing import Any

import numpy as np

from spinewall.engines.opensees.script.loads import horizontal_axes
from spinewall.engines.opensees.script.own_responses import own_responses
from spinewall.engines.opensees.script.watch import refusal
from spinewall.model.elements import Node
from spinewall.model.responses import Response, Signal, Source, standard_responses
from spinewall.model.script import Script
from spinewall.model.stories import Stories
from spinewall.units import Array

MOST_FLOORS = 200
_LEAST_HEIGHT, _MOST_HEIGHT = 0.05, 100.0  # m; outside them the unit of length is mistaken
_LEAST_STORY = 2.0  # m
_SLACK = 0.01  # of a story's height


@dataclass(frozen=True)
class Layout:
    floors: tuple[int, ...]
    heights: Array  # in the script's unit
    directions: tuple[int, ...]
    levels: dict[int, int]  # each node's nearest floor; 0 is the ground, and -1 is unknown


def layout_of(ops: Any, script: Script, returned: Any) -> Layout:
    if script.floors:
        floors, given = script.floors, np.array(script.heights) / script.length_unit
    else:
        floors, given = _returned(script, returned)
    _check_floors(ops, script, floors)
    places = {tag: np.array(ops.nodeCoord(tag)) for tag in ops.getNodeTags()}
    if not (supports := supports_of(ops)):
        raise refusal(script, "fixes no node along X, so the ground cannot shake it. Use ops.fix.")
    heights = given if given.size else story_heights(ops, floors, script.length_unit)
    _check_heights(script, heights)
    dimensions = places[floors[0]].size
    spread = np.ptp([places[tag] for tag in (*floors, *supports)], axis=0)
    if dimensions == 1 or not spread[1:].any():  # springs and masses, with no geometry
        levels = dict.fromkeys(places, -1) | dict.fromkeys(supports, 0)
        levels |= {tag: number for number, tag in enumerate(floors, 1)}
        return Layout(floors, heights, (0,), levels)

    for up in range(dimensions - 1, 0, -1):  # Z is up in most 3D models, and Y in the others
        feet = [places[tag][up] for tag in floors] - np.cumsum(heights)
        slack = _SLACK * heights.min()
        if np.ptp(feet) < slack and any(abs(places[tag][up] - feet[0]) < slack for tag in supports):
            cuts = feet[0] + np.cumsum(heights) - heights * (0.5 - _SLACK)
            levels = {tag: int(np.searchsorted(cuts, place[up])) for tag, place in places.items()}
            return Layout(floors, heights, (0,) if dimensions == 2 else (0, 3 - up), levels)
    raise refusal(
        script,
        f"the story heights {heights[:4].tolist()} do not lead from a support to the floor nodes "
        f"at {[places[tag].tolist() for tag in floors[:4]]}. Give the floors from the first "
        "above the ground up, and the height of each story, not its elevation.",
    )


def stories_of(ops: Any, script: Script, layout: Layout) -> Stories:
    """What the engine records."""
    heights = (layout.heights * script.length_unit).tolist()
    dimensions = len(layout.directions) + 1
    floors = tuple(
        Node(tag, (0.0,) * (dimensions - 1) + (elevation,))
        for tag, elevation in zip(layout.floors, np.cumsum(heights).tolist(), strict=True)
    )
    responses: list[Response] = []
    for freedom in layout.directions:
        part = "xyz"[freedom] if dimensions == 3 else ""
        shears = _shears(ops, layout, freedom)
        responses += standard_responses(floors, heights, freedom, shears, part)
    responses += own_responses(ops, script, layout.levels, len(floors))
    return Stories(
        dimensions=dimensions,
        floors=floors,
        heights=tuple(heights),
        directions=layout.directions,
        responses=tuple(responses),
    )


def ties(ops: Any) -> list[tuple[int, int, list[int]]]:
    """Each constraint's follower, its retained node, and the follower's freedoms from 0."""
    return [
        (follower, retained, [each - 1 for each in ops.getConstrainedDOFs(follower, retained)])
        for follower in ops.getConstrainedNodes()
        for retained in ops.getRetainedNodes(follower)
    ]


def supports_of(ops: Any) -> list[int]:
    return [tag for tag in ops.getFixedNodes() if 1 in ops.getFixedDOFs(tag)]


def vertical_axis(ops: Any) -> int | None:
    """None for springs and masses that stand at one point or lie along X."""
    places = [ops.nodeCoord(tag) for tag in ops.getNodeTags()]
    up = 3 - horizontal_axes(ops)[1] if len(places[0]) == 3 else len(places[0]) - 1
    return up if up and np.ptp([place[up] for place in places]) else None


def story_heights(ops: Any, floors: tuple[int, ...], length_unit: float) -> Array:
    """From the coordinates. Empty if those do not tell them."""
    up = vertical_axis(ops)
    places, supports = (
        np.array([ops.nodeCoord(t) for t in ts]) for ts in (floors, supports_of(ops))
    )
    below = supports[supports[:, up or 0] < places[0, up or 0]]
    if not below.size:
        return np.zeros(0)
    # On a slope the first story starts at the support that is nearest to the floor's node.
    foot = below[np.linalg.norm(below - places[0], axis=1).argmin()]
    heights = np.diff(places[:, up or 0], prepend=foot[up or 0])
    # Trusses along X are often given a length of one, whatever the story's height.
    return heights if up or heights.min() * length_unit >= _LEAST_STORY else np.zeros(0)


def _returned(script: Script, returned: Any) -> tuple[tuple[int, ...], Array]:
    try:
        nodes, lengths = returned
        floors = tuple(map(operator.index, nodes))
        return floors, np.broadcast_to(np.array(lengths, float), len(floors))
    except (TypeError, ValueError):
        raise refusal(
            script,
            f"{script.function} returned {returned!r:.80}. Return a node for each floor and the "
            "height of each story, from the ground up: return [11, 21], [4.5, 3.6]. Or give "
            "`floors` in the model file.",
        ) from None


def _check_floors(ops: Any, script: Script, floors: tuple[int, ...]) -> None:
    if not 0 < len(floors) <= MOST_FLOORS or len(set(floors)) < len(floors):
        raise refusal(script, f"needs 1 to {MOST_FLOORS} floor nodes, each of them once.")
    if missing := set(floors) - set(ops.getNodeTags()):
        cure = "Check its tag, and that the function does not end with ops.wipe()"
        if script.floors:
            cure = "Check `floors`" if ops.getNodeTags() else "The script built no model at all"
        raise refusal(script, f"floor node {min(missing)} is not in the model. {cure}.")
    if fixed := [tag for tag in floors if 1 in ops.getFixedDOFs(tag)]:
        raise refusal(script, f"floor node {fixed[0]} is fixed along X. Leave the ground out.")


def _check_heights(script: Script, heights: Array) -> None:
    if not heights.size:
        raise refusal(
            script,
            "the coordinates of its nodes do not tell the heights of the stories. Give them in the "
            'model file, as in story_height = "3.5 m".',
        )
    if script.floors and heights.min() <= 0:
        raise refusal(script, "its floors do not rise. List one node of each, from the ground up.")
    for height in heights * script.length_unit:
        if not _LEAST_HEIGHT <= height <= _MOST_HEIGHT:
            raise refusal(
                script,
                f"a story is {height:g} m high, outside {_LEAST_HEIGHT:g} to {_MOST_HEIGHT:g} m. "
                "Check units.length in the model file.",
            )


def _shears(ops: Any, layout: Layout, freedom: int) -> list[Signal]:
    """The end forces, above each story's middle, of the elements that cross it.

    It is NaN where force crosses by a way that OpenSees does not report.
    """
    levels, stories = layout.levels, range(1, len(layout.floors) + 1)
    terms: dict[int, list[tuple[Source, float]]] = {story: [] for story in stories}
    unknown: set[int] = set()

    def crossed(nodes: list[int]) -> range:
        low, high = min(levels[node] for node in nodes), max(levels[node] for node in nodes)
        if low < 0:
            unknown.update(stories)
        return range(max(low, 0) + 1, high + 1)

    for tag in ops.getEleTags():
        nodes = ops.eleNodes(tag)
        starts = np.cumsum([0, *(ops.getNDF(node)[0] for node in nodes)]).tolist()
        for story in crossed(nodes):
            if len(ops.eleResponse(tag, "force")) != starts[-1]:
                unknown.add(story)
                continue
            above = [at for node, at in zip(nodes, starts, strict=False) if levels[node] >= story]
            terms[story] += [(Source("force", tag, at + freedom), 1.0) for at in above]
    for follower, retained, freedoms in ties(ops):
        if freedom in freedoms:
            unknown.update(crossed([follower, retained]))
    nan = [(Source("displacement", layout.floors[0], freedom), math.nan)]
    return [Signal(tuple(terms[story] + nan * (story in unknown))) for story in stories]
