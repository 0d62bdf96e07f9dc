"""A response against the intensity of the ground motion."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spinewall.report import reading
from spinewall.report.labels import words
from spinewall.report.plots import style
from spinewall.report.plots.suite import FRACTILES, sample

_MOST_LEVELS, _MOST_MARKED = 60, 12


def plot_intensity(
    results: reading.Source,
    building: int = 0,
    quantity: str = "max_idr",
    against: str = "pga",
    *,
    ax: Axes | None = None,
) -> Figure:
    """Plot each record's response against the intensity of the ground motion.

    A level's statistics and limit stand at the mean intensity of its records.

    Args:
        results: The results, or the path of their file.
        building: The number of the building in the study, from 0.
        quantity: The column of a query for the vertical axis.
        against: The column for the horizontal axis, such as "pga" or "sa_t1".
        ax: Matplotlib axes to draw in. By default a new figure is made.

    Returns:
        The Matplotlib figure.

    Example:
        >>> import spinewall as sw
        >>> figure = sw.plot_intensity("runs/hwbb-12.h5", against="sa_t1")
    """
    results = reading.opened(results)
    cases = reading.cases_of(results, building)
    levels = reading.chosen_levels(results, cases, None, _MOST_LEVELS)
    figure, (axes,) = style.new_figure(height=3.4, ax=ax)
    units = {name: reading.checked_quantity(cases, name) for name in (against, quantity)}
    across, up = (
        style.label_axis(axis, words(name, units[name]), units[name], name)
        for axis, name in ((axes.xaxis, against), (axes.yaxis, quantity))
    )
    cases = cases[cases["level"].isin(levels)]
    cases = cases.assign(x=cases[against] * across, y=cases[quantity] * up)
    x, y = (cases.pivot(index="record", columns="level", values=v)[levels] for v in "xy")
    drawn = sample(y.to_numpy())
    few = len(levels) <= _MOST_MARKED
    if len(levels) > 1:
        style.faint_lines(axes, x.to_numpy()[drawn], y.to_numpy()[drawn])
    if few:
        points = (values.to_numpy()[drawn].ravel() for values in (x, y))
        label = "Each record" if len(levels) == 1 else None
        axes.plot(*points, ".", color=style.FAINT, markersize=5, zorder=1.9, label=label)
    axes.plot(x.mean(), y.mean(), label="Mean", marker="o" if few else "", **style.MEAN)
    for share in (0.16, 0.84) if len(y) > 2 else ():
        look: dict[str, Any] = style.FRACTILE | {"marker": "_" if few else "", "markersize": 9}
        axes.plot(x.mean(), y.quantile(share), label=FRACTILES, **look)
    limits = reading.limits_of(results).get(quantity, {})
    if limited := [level for level in levels if level in limits]:
        values = np.array([limits[level] for level in limited]) * up
        look = {"color": style.RED, "markersize": 6, "zorder": 5}
        axes.plot(x.mean()[limited], values, "v", label="Limit", **look)
    stopped = cases[(cases["status"] == "collapsed") & cases["record"].isin(y.index[drawn])]
    if len(stopped):
        look = {"color": style.INK, "markersize": 4, "markeredgewidth": 0.7}
        axes.plot(stopped["x"], stopped["y"], "x", label="Collapsed", **look)
    axes.set_xlim(0, 1.05 * axes.dataLim.x1)
    axes.set_ylim(0, 1.08 * max(axes.dataLim.y1, 0) or 1)
    style.legend(figure, columns=5, ax=ax)
    return figure
