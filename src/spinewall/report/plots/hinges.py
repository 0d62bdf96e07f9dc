"""The hinges of one analysis on the elevation, sized by their plastic rotation."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from spinewall.model.model import Model
from spinewall.report.plots import style
from spinewall.report.plots.elevation import Point

_LEAST = 1e-4  # rad; less is not drawn
_FULL = 0.02  # rad; the scale stays the same up to this, so that slight damage looks slight
_LARGEST_MARKER = 170.0  # square points
_STATES = (
    ("Yielded", style.GOLD, "o"),
    ("Past its peak strength", style.RED, "o"),
    ("Failed", style.INK, "X"),
)


def draw_unloaded(axes: Axes, places: Mapping[str, Point]) -> None:
    if places:
        look: dict[str, Any] = {"color": style.GOLD, "markersize": 2.5, "zorder": 7}
        axes.plot(*zip(*places.values(), strict=True), "o", label="May yield", **look)


def draw_damage(axes: Axes, model: Model, places: Mapping[str, Point], links: pd.DataFrame) -> None:
    """`links` are the rows of one analysis. A marker's area is in proportion to the rotation."""
    names = ["plastic_rotation", "plastic_deformation", "cap_ratio", "fractured"]
    rows = links.set_index("link").reindex(index=list(places), columns=names)
    # A spring in shear has a plastic drift ratio instead.
    slip = rows["plastic_deformation"]
    sizes = rows["plastic_rotation"].fillna(slip / _story_heights(model, list(places))).fillna(0)
    states = np.select(
        [rows["fractured"] > 0, rows["cap_ratio"] > 1, sizes > _LEAST], [2, 1, 0], -1
    )
    points, largest = np.array(list(places.values())), float(sizes.max())
    areas = _LARGEST_MARKER * min(1.0, 8 / len(model.heights)) * sizes / max(largest, _FULL)
    for state, (label, colour, marker) in enumerate(_STATES):
        if (chosen := states == state).any():
            look: dict[str, Any] = {"color": colour, "marker": marker, "edgecolors": "white"}
            shown = np.maximum(areas[chosen], 40 if state == 2 else 6)
            axes.scatter(
                points[chosen, 0], points[chosen, 1], s=shown, linewidths=0.4, zorder=7, **look
            )
            axes.scatter([], [], s=40, label=label, **look)
    text = f"Largest plastic rotation: {1000 * largest:.3g} mrad"
    style.title(axes, text if (states >= 0).any() else "No hinge has yielded")


def _story_heights(model: Model, names: list[str]) -> list[float]:
    tops, ends = np.cumsum(model.heights), {link.name: link.end for link in model.links}
    stories = np.searchsorted(tops[:-1], [ends[name].position[-1] for name in names], "right")
    return [model.heights[story] for story in stories]
