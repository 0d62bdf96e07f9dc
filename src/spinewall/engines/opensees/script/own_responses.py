"""The responses that a script's model file names, as signals of its nodes and elements."""

from collections.abc import Iterator, Mapping
from itertools import zip_longest
from typing import Any

import numpy as np

from spinewall.errors import InputError, naming
from spinewall.model.responses import Response, Signal, Source
from spinewall.model.script import OwnResponse, Script

_SPRINGS = ("zerolength", "twonodelink", "truss", "corottruss")


def own_responses(
    ops: Any, script: Script, levels: Mapping[int, int], stories: int
) -> Iterator[Response]:
    """Each signal stands in the story of its highest node; other stories get zero."""
    for asked in script.responses:
        by_story: list[list[Signal]] = [[] for _ in range(stories)]
        with naming(f"responses.{asked.name}"):
            for nodes, signal in _signals(ops, asked):
                # The recorder takes every motion for a length, and every end force for a force.
                weight = {"rotation": 1 / script.length_unit, "moment": script.length_unit}
                story = max(1, *(levels[node] for node in nodes))
                by_story[story - 1].append(signal * weight.get(asked.result, 1.0))
        parts = list(zip_longest(*by_story, fillvalue=Signal()))
        for number, signals in enumerate(parts, 1):
            yield Response(asked.quantity, signals, str(number) if len(parts) > 1 else "")


def _signals(ops: Any, asked: OwnResponse) -> Iterator[tuple[list[int], Signal]]:
    for kind, tags, known in (
        ("node", asked.nodes, ops.getNodeTags()),
        ("element", asked.elements, ops.getEleTags()),
    ):
        if missing := set(tags) - set(known):
            raise InputError(f"{kind} {min(missing)} is not in the script's model. Check its tag.")
    for tag in asked.nodes:
        freedom = _freedom(ops, asked, tag)
        if asked.result == "acceleration":
            yield [tag], Signal(((Source("acceleration", tag, freedom), 1.0),))
        else:
            yield [tag], Signal(((Source("displacement", tag, freedom), 1.0),))
    for tag in asked.elements:
        nodes = ops.eleNodes(tag)
        for signal in _of_element(ops, asked, tag, nodes):
            yield nodes, signal


def _of_element(ops: Any, asked: OwnResponse, tag: int, nodes: list[int]) -> list[Signal]:
    kind, sizes = ops.eleType(tag), [ops.getNDF(node)[0] for node in nodes]
    is_spring = kind.lower().startswith(_SPRINGS)
    if len(nodes) != 2 or len(ops.eleResponse(tag, "force")) != sum(sizes):
        raise InputError(f"element {tag} ({kind}) does not report the forces at two ends.")
    span = np.subtract(*(ops.nodeCoord(node) for node in nodes[::-1]))
    along_itself = asked.axis is None and asked.result in ("force", "deformation")
    if along_itself and span.any() and not kind.lower().startswith("zerolength"):
        direction = dict(enumerate((span / np.linalg.norm(span)).tolist()))
    else:
        direction = {_freedom(ops, asked, nodes[0]): 1.0}
    if asked.result in ("force", "moment"):
        return [
            Signal(tuple((Source("force", tag, at + f), sign * w) for f, w in direction.items()))
            for at, sign in [(sizes[0], 1.0), (0, -1.0)][: 1 if is_spring else 2]
        ]
    if not is_spring:
        raise InputError(
            f"element {tag} ({kind}) has no single {asked.result}. Name a zeroLength, twoNodeLink "
            "or truss element, or a node."
        )
    terms = [
        (Source("displacement", node, freedom), sign * weight)
        for node, sign in zip(nodes, (-1.0, 1.0), strict=True)
        for freedom, weight in direction.items()
    ]
    return [Signal(tuple(terms))]


def _freedom(ops: Any, asked: OwnResponse, node: int) -> int:
    dimensions, size = len(ops.nodeCoord(node)), ops.getNDF(node)[0]
    turns = asked.result in ("rotation", "moment")
    if turns:
        freedoms = {(2, 3): {2: 2}, (3, 6): {0: 3, 1: 4, 2: 5}}.get((dimensions, size), {})
    else:
        freedoms = {axis: axis for axis in range(min(dimensions, size))}
    if asked.axis is None and len(freedoms) == 1:
        return next(iter(freedoms.values()))
    if asked.axis in freedoms:
        return freedoms[asked.axis]
    if not freedoms:
        raise InputError(f"node {node} has no {asked.result}. Choose another result.")
    choices = " or ".join(f'"{"xyz"[axis]}"' for axis in freedoms)
    raise InputError(f"needs the axis of the {asked.result}: axis = {choices}.")
