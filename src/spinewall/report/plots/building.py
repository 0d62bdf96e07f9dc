"""A drawing of the building as it was modelled: its elevation, and its plan if it is 3D."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from spinewall.engines.opensees.domain import modes_of
from spinewall.errors import InputError
from spinewall.model.elements import Node, RigidLink
from spinewall.model.floor_plan import FloorPlan, PlanMember
from spinewall.model.model import Model
from spinewall.quantities import FINISHED
from spinewall.report import reading
from spinewall.report.plots import elevation, hinges, style
from spinewall.store.case_number import Case, case_number
from spinewall.store.results import Results
from spinewall.systems import building_from, load_building
from spinewall.systems.building import Building
from spinewall.workers.sandbox import isolated

_MOST_NAMED = 16


def plot_building(
    results: reading.Source | Building,
    building: int = 0,
    case: "Case | None" = None,
    *,
    ax: Axes | None = None,
) -> Figure:
    """Draw the elevation of a building as it was modelled, and its plan if it is 3D.

    Of a script only the floors are drawn.

    Args:
        results: The results or a building, or the path of either's file.
        building: The number of the building in the study, from 0.
        case: The number of an analysis of this building, or its row of a query. The hinges of
            a planar building are then sized by their plastic rotation in that analysis.
        ax: Matplotlib axes to draw in, if the plot has one panel. By default a new figure is made.

    Returns:
        The Matplotlib figure.

    Example:
        >>> import spinewall as sw
        >>> figure = sw.plot_building("runs/hwbb-12.h5")
    """
    links = None
    if isinstance(results, Building) or _is_model_file(results):
        if building or case is not None:
            raise InputError("building and case choose among results. Give those of run_study.")
        assert not isinstance(results, Results)
        given = load_building(results)
        structure, plan = given.model(), given.floor_plan()
        model = structure if isinstance(structure, Model) else None
        heights = np.array(model.heights) if model else isolated(modes_of, structure).heights
    else:
        results = reading.opened(results)
        heights = results.modes(reading.checked_building(results, building)).heights
        model, plan = rebuilt(results, building)
        if case is not None and model and model.links and model.dimensions == 2:
            links = _links_of(results, building, case_number(case))
    if model and plan:
        figure, (side, above) = style.new_figure(1, 2, height=3.6, width_ratios=(2, 3), ax=ax)
        _draw_side(side, model, plan)
        _draw_plan(above, plan, model.directions[0])
    else:
        figure, (side,) = style.new_figure(height=3.8, width=5.5, ax=ax)
        if model and model.dimensions == 2:
            places = elevation.draw_planar(side, model)
            if places and links is not None:
                hinges.draw_damage(side, model, places, links)
            else:
                hinges.draw_unloaded(side, places)
        else:
            elevation.draw_stick(side, heights)
    style.label_axis(side.yaxis, "Height", "m", "height")
    for axes in [ax] if ax else figure.axes:
        axes.grid(False)
    style.legend(figure, ax=ax)
    return figure


def _is_model_file(given: object) -> bool:
    return isinstance(given, str | Path) and Path(given).suffix.lower() == ".toml"


def _links_of(results: Results, building: int, case: int) -> pd.DataFrame:
    where = f"building == {building:d} and case == {case:d} and status in {list(FINISHED)}"
    if (links := results.query(where, links=True)).empty:
        raise InputError(
            f"{results.path}: case {case} is not a finished analysis of building {building}. "
            "A query lists the cases."
        )
    return links


def rebuilt(results: Results, building: int) -> tuple[Model | None, FloorPlan | None]:
    table = json.loads(results.table("buildings").columns["input"][building])
    if "stories" in table:  # any other kind of model may name code, which a report never runs
        with suppress(InputError):  # written by a version with other keys
            found = building_from(table, results.path)
            if isinstance(model := found.model(), Model):
                return model, found.floor_plan()
    return None, None


def _draw_side(axes: Axes, model: Model, plan: FloorPlan) -> None:
    axis = model.directions[0]
    scale = style.label_axis(axes.xaxis, "XY"[axis], "m", "length")
    edges, centre = np.multiply((plan.x, plan.y)[axis], scale), plan.mass_centre[axis]
    floors = np.cumsum(model.heights) * scale

    def at(node: Node) -> elevation.Point:
        return (node.position[axis] + centre) * scale, node.position[2] * scale

    elevation.draw_floors(axes, floors, *edges)
    axes.vlines(edges, 0, floors[-1], color=style.FAINT, linewidth=0.8)
    for member in plan.members:
        place = (member.x, member.y)[axis]
        if member.kind == "wall":
            look = _look(member)
            if not (member.along_x, member.along_y)[axis]:
                look |= {"linewidth": 1.2, "label": "Wall across"}
            axes.plot([(centre if place is None else place) * scale] * 2, [0, floors[-1]], **look)
    for arm in (each for each in model.constraints if isinstance(each, RigidLink)):
        (start, _), (end, level) = at(arm.retained), at(arm.follower)
        axes.plot([start, end], [level, level], **elevation.ARM)
    elevation.draw_links(axes, model, at)
    style.title(axes, "Elevation")
    axes.set_aspect("equal", adjustable="datalim")


def _draw_plan(axes: Axes, plan: FloorPlan, main: int) -> None:
    scale = style.length_factor()
    (west, east), (south, north) = np.multiply((plan.x, plan.y), scale)
    size = max(east - west, north - south)
    floor = Rectangle((west, south), east - west, north - south, fc="#F2F2F2", ec=style.FAINT)
    axes.add_patch(floor)
    for member in plan.members:
        given = (member.x, member.y)
        places = zip(given, plan.mass_centre, strict=True)
        x, y = ((centre if place is None else place) * scale for place, centre in places)
        half = np.array([-0.06, 0.06]) * size
        if member.along_x:
            axes.plot([west, east] if member.x is None else x + half, [y, y], **_look(member))
        if member.along_y:
            axes.plot([x, x], [south, north] if member.y is None else y + half, **_look(member))
        if not (member.along_x or member.along_y):  # it resists only twist
            axes.plot(x, y, marker="o", **_look(member))
        if len(plan.members) <= _MOST_NAMED:
            name = style.literal(member.name, 14)
            below = member.kind == "frame"  # so that a wall and a frame may share a place
            look: dict[str, Any] = {"fontsize": style.SMALL, "va": "top" if below else "bottom"}
            axes.annotate(name, (x, y), (5, -5 if below else 4), textcoords="offset points", **look)
    look = {"color": style.INK, "markerfacecolor": "white", "markersize": 7, "zorder": 6}
    axes.plot(*np.multiply(plan.mass_centre, scale), "o", label="Centre of mass", **look)
    style.title(axes, f"Plan; the main direction is {'XY'[main]}")
    style.label_axis(axes.xaxis, "X", "m", "length")
    style.label_axis(axes.yaxis, "Y", "m", "length")
    axes.margins(0.12)
    axes.set_aspect("equal", adjustable="datalim")


def _look(member: PlanMember) -> dict[str, Any]:
    if member.kind == "wall":
        return {"label": "Wall", **elevation.MEMBER, "linewidth": 4.0}
    return {"label": "Frame", **elevation.SPRINGS}
