"""Peak responses over the height."""

import textwrap
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from spinewall.report import reading
from spinewall.report.labels import words
from spinewall.report.plots import style
from spinewall.report.plots.suite import draw_suite
from spinewall.units import Array

MAIN = ("idr", "floor_acceleration", "shear", "moment")
_COLUMNS = 4
_FROM_ZERO = ("displacement", "rotation")  # of the floors, relative to the ground
# Limits that hold at one floor only: the story quantity, and the floor as an index.
_AT_ONE_FLOOR = {
    "roof_displacement": ("displacement", -1),
    "base_shear": ("shear", 0),
    "base_moment": ("moment", 0),
    "base_torque": ("torque", 0),
}


def plot_profiles(
    results: reading.Source,
    building: int = 0,
    levels: str | Sequence[str] | None = None,
    quantities: str | Sequence[str] = MAIN,
    *,
    ax: Axes | None = None,
    label: str | None = None,
) -> Figure:
    """Plot each record's peaks over the height, with their mean, fractiles and limit.

    Args:
        results: The results, or the path of their file.
        building: The number of the building in the study, from 0.
        levels: The names of the levels to draw. By default up to four.
        quantities: Columns of `query(stories=True)`, with a panel for each.
        ax: Matplotlib axes to draw in, if the plot has one panel. By default a new figure is made.
            Each plot in the same axes has its own colour and name.
        label: That name, for the legend. By default, with `ax`, it is the building and the level.

    Returns:
        The Matplotlib figure.

    Example:
        >>> import spinewall as sw
        >>> figure = sw.plot_profiles("runs/hwbb-12.h5", levels="rare", quantities="idr")
    """
    results = reading.opened(results)
    cases = reading.cases_of(results, building)
    names = [quantities] if isinstance(quantities, str) else list(quantities) or list(MAIN)
    shown = reading.chosen_levels(results, cases, levels)
    limits = reading.limits_of(results)
    spatial = results.modes(building).twist_shapes is not None
    rows = -(-len(names) // _COLUMNS)
    columns = -(-len(names) // rows)
    size = {"width": min(style.WIDTH, 1.5 + 2.2 * columns), "height": 0.5 + 2.1 * rows * len(shown)}
    figure, panels = style.new_figure(rows * len(shown), columns, sharey=True, **size, ax=ax)
    every = reading.stories_of(results, cases[cases["level"].isin(shown)], names)
    for number, level in enumerate(shown):
        stories = every[every["case"].isin(cases.loc[cases["level"] == level, "case"])]
        own = panels[number * rows * columns : (number + 1) * rows * columns]
        # Profiles of several levels may share the user's axes, and then no level is their title.
        shared = style.next_series(own[0], "")[0] and own[0].get_title("left") != level
        style.title(own[0], "" if shared else level, longest=24)
        for axes, name in zip(own, names, strict=False):
            at_level = {key: values[level] for key, values in limits.items() if level in values}
            earlier = len(axes.lines)
            draw_profile(axes, stories, name, at_level, spatial, reading.judged_at(results, level))
            if ax or label:
                usual = f"{reading.building_name(results, building)}, {level}"
                _set_apart(axes, axes.lines[earlier:], style.literal(label or usual))
        for axes in own[::columns]:
            style.label_axis(axes.yaxis, "Floor")
        for axes in own[len(names) :]:
            axes.remove()
    if ax is None:
        figure.set_layout_engine(
            "constrained", wspace=0.07, hspace=0.06
        )  # ticks reach past a panel
    style.legend(figure, columns=5, ax=ax)
    return figure


def _set_apart(axes: Axes, lines: Sequence[Line2D], name: str) -> None:
    """Give the lines of one profile the next colour of `axes`, and its mean a name."""
    number, name = style.next_series(axes, name)
    colours = [each for each in style.COLOURS if each != style.LIMIT["color"]]
    for line in lines:
        if line.get_label() != "Limit":
            line.set_color(colours[number % len(colours)])
        if line.get_label() == "Mean":
            line.set(label=f"Mean: {name}", gid=style.series_id(name))


def story_quantity(limited: str) -> str:
    """The story column whose peak a case column is."""
    return _AT_ONE_FLOOR.get(limited, (limited.removeprefix("max_"),))[0]


def over_the_height(name: str, peaks: Array) -> tuple[Array, Array]:
    """The floors at which the rows of `peaks` are drawn, and their values there."""
    floors = np.arange(peaks.shape[1] + 1.0)
    if name in ("floor_acceleration", "floor_velocity") and floors.size > 2:
        return floors[1:], peaks
    if name in _FROM_ZERO:
        return floors, np.pad(peaks, ((0, 0), (1, 0)))
    if name.endswith("moment"):  # at the foot of each story, and nothing at the roof
        return floors, np.pad(peaks, ((0, 0), (0, 1)))
    return floors.repeat(2)[1:-1], peaks.repeat(2, axis=1)


def draw_profile(
    axes: Axes,
    stories: pd.DataFrame,
    name: str,
    limits: dict[str, float],
    spatial: bool,
    judged_by: str = "mean",
) -> None:
    unit = stories.attrs["units"][name]
    factor = style.label_axis(axes.xaxis, words(name, unit), unit, name)
    axes.set_xlabel(textwrap.fill(axes.get_xlabel(), 24))
    count = int(stories["story"].max())
    peaks = stories[name].to_numpy(float).reshape(-1, count) * factor
    known = np.isfinite(peaks).all(axis=1)
    peaks = peaks[known]
    floors = np.arange(count + 1)
    axes.set_ylim(0, max(count, axes.dataLim.y1))  # a taller building may be drawn already
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    if not len(peaks):
        style.say_empty(axes, "No analysis\nhas a value")
        return
    if name == "floor_acceleration" and not spatial:
        ground = stories["pga"].to_numpy()[::count] * factor
        draw_suite(axes, floors, np.column_stack([ground[known], peaks]), upright=True)
    else:
        draw_suite(axes, *over_the_height(name, peaks), upright=True)
    for limited, limit in limits.items():
        if story_quantity(limited) != name:
            continue
        # The verdict takes each record's peak wherever it is, which the mean profile understates.
        place = _AT_ONE_FLOOR[limited][1] if limited in _AT_ONE_FLOOR else None
        each = peaks.max(axis=1) if place is None else peaks[:, place]
        checked, label = (
            (each.max(), "Largest peak") if judged_by == "max" else (each.mean(), "Mean of peaks")
        )
        floor = 0 if place == 0 else count
        reach = (0, 1) if place is None else (0, 0.15) if place == 0 else (0.85, 1)
        axes.axvline(limit * factor, *reach, label="Limit", **style.LIMIT)
        axes.plot(checked, floor, "D", label=label, **style.CHECKED)
    axes.set_xlim(0, 1.05 * axes.dataLim.x1 or 1)
    style.few_ticks(axes.xaxis)
