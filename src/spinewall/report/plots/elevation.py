"""The elevation of a planar Model, drawn from its nodes and elements whatever its system."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from spinewall.model.elements import (
    Along,
    Axial,
    Beam,
    Element,
    Link,
    Node,
    Planar,
    RigidLink,
    Spring,
)
from spinewall.model.model import Model
from spinewall.report.plots import style

Point = tuple[float, float]
Place = Callable[[Node], Point]

MEMBER: dict[str, Any] = {"color": style.BLUE, "linestyle": "solid", "solid_capstyle": "butt"}
ARM: dict[str, Any] = {"label": "Rigid arm", "color": style.INK, "linewidth": 1.0, "ls": "solid"}
SPRINGS: dict[str, Any] = {"color": style.GREEN, "linewidth": 1.2, "linestyle": "solid"}
_LINKS: tuple[dict[str, Any], ...] = (
    {"color": style.RED, "linewidth": 2.6, "linestyle": "solid", "solid_capstyle": "butt"},
    {"color": style.GOLD, "linewidth": 1.2, "linestyle": style.DASHES[1], "zorder": 2.5},
    {"color": style.INK, "linewidth": 1.2, "linestyle": style.DASHES[3]},
)


def draw_planar(axes: Axes, model: Model) -> dict[str, Point]:
    """Parts that share only the floors stand side by side, as engineers sketch them.

    Returns where each hinge and each yielding story lies, by the name of its link.
    """
    scale = style.length_factor()
    elevations = np.cumsum([0, *model.heights]) * scale
    gap = max(0.12 * sum(model.heights), 0.6 * min(model.heights))
    shifts, right = _side_by_side(model, gap)
    gap, right = gap * scale, right * scale

    def place(node: Node) -> Point:
        return (node.position[0] + shifts.get(node.tag, 0.0)) * scale, node.position[1] * scale

    beams = [e for e in model.elements if isinstance(e, Beam)]
    framed = {shifts[b.start.tag] for b in beams if b.start.position[0] != b.end.position[0]}
    for in_frame, label, width in ((False, "Wall or spine", 4.0), (True, "Frame members", 1.0)):
        ends = [(b.start, b.end) for b in beams if (shifts[b.start.tag] in framed) == in_frame]
        _segments(axes, ends, place, label=label, linewidth=width, **MEMBER)
    arms = [(c.retained, c.follower) for c in model.constraints if isinstance(c, RigidLink)]
    _segments(axes, arms, place, **ARM)
    draw_links(axes, model, place)
    if pins := [place(node) for node in _pins(model, beams)]:
        look: dict[str, Any] = {"color": style.INK, "markerfacecolor": "white", "zorder": 6}
        axes.plot(*zip(*pins, strict=True), "o", markersize=5, label="Pin", **look)

    hinges = [link for link in model.links if isinstance(link.action, Along)]
    places = {link.name: place(link.end) for link in hinges}
    springs = [e for e in model.elements if isinstance(e, Spring) and _spans_a_story(e)]
    if any(spring.stiffness > 0 for spring in springs):
        left, right = right + gap, right + 2.5 * gap
        axes.vlines([left, right], 0, elevations[-1], label="Frame, as story springs", **SPRINGS)
        axes.hlines(elevations[1:], left, right, **SPRINGS)
        for link in filter(_spans_a_story, hinges):
            places[link.name] = (left + right) / 2, places[link.name][1]
    if any(spring.stiffness < 0 for spring in springs):
        right += gap
        look = {"color": style.GREY, "linewidth": 0.9, "linestyle": "solid", "marker": "o"}
        look |= {"markersize": 2.5 if len(elevations) < 40 else 0, "markerfacecolor": "white"}
        axes.plot([right] * len(elevations), elevations, label="Leaning column (P-Δ)", **look)
    draw_floors(axes, elevations[1:], -gap / 3, right + gap / 3)
    _without_width(axes)
    return places


def draw_stick(axes: Axes, heights: ArrayLike) -> None:
    elevations = np.cumsum([0, *np.atleast_1d(heights)]) * style.length_factor()
    draw_floors(axes, elevations[1:], -0.3 * elevations[-1], 0.3 * elevations[-1])
    axes.plot([0, 0], elevations[[0, -1]], linewidth=1.5, **MEMBER)
    axes.plot(0 * elevations[1:], elevations[1:], "o", color=style.BLUE, label="Floor node")
    _without_width(axes)


def draw_floors(axes: Axes, elevations: ArrayLike, left: float, right: float) -> None:
    axes.hlines(elevations, left, right, color=style.FAINT, linewidth=0.7, zorder=1, label="Floor")
    beyond = 0.08 * (right - left)
    axes.hlines(0, left - beyond, right + beyond, color=style.INK, linewidth=1.3, zorder=1)


def draw_links(axes: Axes, model: Model, place: Place) -> None:
    trusses = [link for link in model.links if isinstance(link.action, Axial)]
    for number, group in enumerate(dict.fromkeys(link.group for link in trusses)):
        ends = [(link.start, link.end) for link in trusses if link.group == group]
        look = {"zorder": 3, **_LINKS[number % len(_LINKS)]}
        _segments(axes, ends, place, label=group.label[:1].upper() + group.label[1:], **look)


def _spans_a_story(element: Element) -> bool:
    """Whether it is a spring for the shear of a story."""
    action = element.action if isinstance(element, Link) else element
    sways = isinstance(action, Along | Spring) and action.freedom == Planar.X
    return sways and element.start.position[1] != element.end.position[1]


def _without_width(axes: Axes) -> None:
    axes.set_aspect("equal", adjustable="datalim")
    axes.spines["bottom"].set_visible(False)
    axes.set_xticks([])


def _segments(axes: Axes, ends: Sequence[tuple[Node, Node]], place: Place, **look: Any) -> None:
    if ends:
        points = [p for start, end in ends for p in (place(start), place(end), (np.nan, np.nan))]
        axes.plot(*np.transpose(points), **look)


def _pins(model: Model, beams: list[Beam]) -> list[Node]:
    """The feet of upright beams that nothing holds against rotation."""
    held = {beam.end.tag for beam in beams}
    held |= {node.tag for link in model.links if link.rotates for node in (link.start, link.end)}
    held |= {c.follower.tag for c in model.constraints if isinstance(c, RigidLink)}
    feet = [beam.start for beam in beams if beam.start.position[1] < beam.end.position[1]]
    return [node for node in feet if node.tag not in held and Planar.ROTATION not in node.fixed]


def _side_by_side(model: Model, gap: float) -> tuple[dict[int, float], float]:
    """How far to move each node to the right, and the right edge of the whole."""
    pairs = [(e.start, e.end) for e in model.elements if not _spans_a_story(e)]
    pairs += [(c.retained, c.follower) for c in model.constraints if isinstance(c, RigidLink)]
    parts: dict[int, list[Node]] = {}
    for pair in pairs:
        small, large = sorted((parts.setdefault(node.tag, [node]) for node in pair), key=len)
        if small is not large:
            large += small
            parts |= {node.tag: large for node in small}
    # A part that starts where another ends, as a segment of a spine does, stays above it.
    stacks: list[list[Node]] = []
    for part in {id(part): part for part in parts.values()}.values():
        foot = min(node.position[1] for node in part)
        below = [s for s in stacks if max(node.position[1] for node in s) <= foot + 1e-9]
        if below:
            below[0].extend(part)
        else:
            stacks.append(list(part))
    shifts: dict[int, float] = {}
    right = -gap
    for stack in stacks:
        across = [node.position[0] for node in stack]
        shifts |= dict.fromkeys((node.tag for node in stack), right + gap - min(across))
        right += gap + max(across) - min(across)
    return shifts, max(right, 0.0)
