"""A record suite in one panel: each record faint behind the mean and the fractiles."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike, NDArray

from spinewall.report.plots import style
from spinewall.report.reading import spread
from spinewall.units import Array

MOST_LINES = 100
FRACTILES = "16th and 84th percentiles"


def sample(lines: Array) -> NDArray[np.intp]:
    """As many rows as the eye can follow, evenly by their peaks, the smallest and largest too."""
    order = np.argsort(np.fmax.reduce(lines, axis=1), kind="stable")
    return np.asarray(order[spread(range(len(order)), MOST_LINES)])


def draw_suite(axes: Axes, places: ArrayLike, lines: Array, upright: bool = False) -> None:
    """`lines` has a row for each record. If `upright`, `places` run up the vertical axis."""

    def pair(values: ArrayLike) -> tuple[ArrayLike, ArrayLike]:
        return (values, places) if upright else (places, values)

    if len(lines) > 1:
        style.faint_lines(axes, *pair(lines[sample(lines)]))
    axes.plot(*pair(lines.mean(axis=0)), label="Mean", **style.MEAN)
    for fractile in np.quantile(lines, [0.16, 0.84], axis=0) if len(lines) > 2 else ():
        axes.plot(*pair(fractile), label=FRACTILES, **style.FRACTILE)
