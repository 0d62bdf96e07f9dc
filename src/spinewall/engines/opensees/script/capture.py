"""Translates a script's commands into a Model, which the fast engine can run.

Each command is translated exactly, or is named with its line. Coordinates, supports and nodal
masses are read from OpenSees itself.
"""

import re
from collections import Counter
from typing import Any, NamedTuple

from spinewall.engines.opensees.script.captured_elements import (
    DefinitionError,
)
from spinewall.engines.opensees.script.captured_nodes import CapturedNodes
from spinewall.engines.opensees.script.replay import Replay
from spinewall.engines.opensees.script.stories import Layout, stories_of
from spinewall.engines.opensees.script.watch import Watch
from spinewall.errors import InputError
from spinewall.model.model import Model
from spinewall.model.script import Script
from spinewall.model.stories import Stories

_MOST_NAMED = 12


class CaptureError(InputError):
    """Each line is a reason why the fast engine cannot run a script."""


class Capture(NamedTuple):
    model: Model
    stories: Stories  # what OpenSees records of the script itself
    nodes: CapturedNodes


def capture_built(
    ops: Any, script: Script, layout: Layout, watch: Watch, fitted: tuple[float, float]
) -> Capture:
    """`fitted` has the factors, on mass and on stiffness, of the model file's damping."""
    try:
        nodes = CapturedNodes(ops, script, layout)
    except InputError as error:
        raise CaptureError(f"{script.filename}: {error}") from None
    replay, problems = Replay(ops, nodes, watch), list[tuple[str, str]]()
    for command in watch.commands:
        try:
            replay.read(command)
        except DefinitionError as error:
            problems.append((str(error).rstrip("."), error.place))
        except InputError as error:
            kind = [each for each in command.arguments[:1] if isinstance(each, str)]
            problems.append((f"{' '.join([command.name, *kind])}: {error}", command.place))
    if not problems and not replay.is_whole():
        problems.append(("it makes nodes or elements that were not seen", script.filename))
    if problems:
        raise CaptureError("\n".join(_listed(problems)))
    if script.damping:
        replay.damp(nodes.nodes, replay.elements, (fitted[0], 0.0, 0.0, fitted[1]))
    stories = stories_of(ops, script, layout)
    try:
        return Capture(replay.model(stories), stories, nodes)
    except ValueError as error:
        tags = {node.tag: tag for tag, node in nodes.nodes.items()}
        named = re.sub(r"Node\(tag=(\d+).*?fixed=\(.*?\)\)", r"node \1", str(error))
        named = re.sub(r"node (\d+)", lambda found: f"node {tags[int(found[1])]}", named)
        raise CaptureError(
            f"{script.filename}: its constraints are not supported: {named}"
        ) from None


def _listed(problems: list[tuple[str, str]]) -> list[str]:
    """Each problem once, at its first place."""
    places = Counter(problem for problem, _ in set(problems))
    first = dict(problems[::-1])
    lines = [
        f"{first[problem]}{f' and {count - 1} more' * (count > 1)}: {problem}"
        for problem in dict(problems)
        for count in [places[problem]]
    ]
    return lines[:_MOST_NAMED] + [f"and {len(lines) - _MOST_NAMED} more"] * (
        len(lines) > _MOST_NAMED
    )
