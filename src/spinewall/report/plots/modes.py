"""Mode shapes over the height."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spinewall.analysis.modes import NaturalModes, natural_modes
from spinewall.engines.modes import Modes
from spinewall.report.plots import style
from spinewall.store.results import Results
from spinewall.systems.building import Building
from spinewall.units import Array

MOST_MODES = 12


def plot_modes(
    modes: NaturalModes | Modes | Building | Results | str | Path, *, ax: Axes | None = None
) -> Figure:
    """Plot the shapes of the first twelve modes, with a panel for each.

    Each shape is scaled to a largest value of one.

    Args:
        modes: The result of `natural_modes` or of `Results.modes`. A building, or the path of its
            model file, gives three modes, or one with `ax`. Results give their first building's.
        ax: Matplotlib axes to draw in, if the plot has one panel. By default a new figure is made.

    Returns:
        The Matplotlib figure.

    Example:
        >>> import spinewall as sw
        >>> figure = sw.plot_modes(sw.natural_modes("models/hwbb-12.toml"))
    """
    if isinstance(modes, str | Path) and Path(modes).suffix.lower() == ".h5":
        modes = Results(modes)
    if isinstance(modes, Results):
        modes = modes.modes()
    elif not isinstance(modes, NaturalModes | Modes):
        modes = natural_modes(modes, 1 if ax else 3)
    periods = modes.table["period"] if isinstance(modes, NaturalModes) else modes.periods
    shown = np.asarray(periods)[:MOST_MODES]
    given = {"Twist × radius of gyration": modes.twist_shapes, "Sway across": modes.across_shapes}
    parts = {"Sway": modes.shapes}
    parts |= {name: part for name, part in given.items() if part is not None and part.any()}
    elevations = np.cumsum([0.0, *modes.heights]) * style.length_factor()
    rows = math.ceil(shown.size / 6)
    columns = math.ceil(shown.size / rows)
    width = min(style.WIDTH, max(1.0 + 1.7 * columns, 2.0 * len(parts)))
    figure, panels = style.new_figure(
        rows, columns, width=width, height=0.6 + 2.5 * rows, sharey=True, ax=ax
    )
    look: dict[str, Any]
    for mode, (axes, period) in enumerate(zip(panels, shown, strict=False)):
        lines = _normalised(np.array([part[mode] for part in parts.values()]))
        axes.axvline(0, color=style.GREY, linewidth=0.7, linestyle="solid")
        for number, (name, line) in enumerate(zip(parts, lines, strict=True)):
            look = style.series(number, markers=elevations.size <= 21) | {"markersize": 2.5}
            axes.plot([0, *line], elevations, label=name, clip_on=False, **look)
        axes.set(xlim=(-1.15, 1.15), xticks=[-1, 0, 1], ylim=(0, 1.02 * elevations[-1]))
        heading = f"Mode {mode + 1}\n{period:.4g} s"
        axes.set_title(heading, fontsize=style.NORMAL, color=style.INK)
        if mode % columns == 0:
            style.label_axis(axes.yaxis, "Height", "m", "height")
        if mode + columns >= shown.size:
            style.label_axis(axes.xaxis, "Shape")
    for axes in panels[shown.size :]:
        axes.remove()
    if len(parts) > 1:
        style.legend(figure, ax=ax)
    return figure


def _normalised(parts: Array) -> Array:
    """The largest value made one, and the roof of the part that moves most made positive."""
    largest = np.abs(parts).max(axis=1)
    if not largest.max() > 0:
        return parts
    return np.asarray(parts * np.copysign(1 / largest.max(), parts[largest.argmax(), -1]))
