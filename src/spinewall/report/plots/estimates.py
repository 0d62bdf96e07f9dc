"""An estimate by mode and combined, over the time histories."""

import logging

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spinewall.methods.estimates.estimates import STORY_UNITS, Estimate, Estimates
from spinewall.report.display import shown_unit
from spinewall.report.plots import style
from spinewall.units import Array

MOST_ROWS = 6
_MOST_MODES = 3
_PROFILES = {
    "idr": "Story drift",
    "frame_shear": "Frame shear",
    "spine_shear": "Spine shear",
    "spine_moment": "Spine moment",
}
# In the smaller unit the ticks would run together.
_THOUSANDS = {"kN": "MN", "kN·m": "MN·m", "kip": "1000 kip", "kip·ft": "1000 kip·ft"}


def plot_estimates(estimates: Estimates) -> Figure:
    """Estimates by mode and combined, beside the time histories if there are any.

    Args:
        estimates: What `estimate` returned.

    Returns:
        The figure. Each of the first six estimates has a row: its modes, then four profiles.

    Example:
        >>> import spinewall as sw
        >>> study = sw.Study(
        ...     model="models/spine-10-cnt.toml",
        ...     records={"suite": "p695-far-field", "only": "NORTHR/MUL"},
        ...     scaling={"measure": "pga", "levels": "0.3 g"},
        ... )
        >>> figure = sw.plot_estimates(sw.estimate(study, "rsa"))
    """
    shown = estimates.each[:MOST_ROWS]
    if len(shown) < len(estimates.each):
        logging.getLogger("spinewall").warning(
            f"The plot shows the first {len(shown)} of {len(estimates.each):,} estimates."
        )
    columns = 1 + len(_PROFILES)
    figure, panels = style.new_figure(len(shown), columns, width=9.5, height=0.5 + 2.7 * len(shown))
    for row, estimate in enumerate(shown):
        first, *others = panels[row * columns : (row + 1) * columns]
        _oscillators(first, estimate)
        swept = f" #{estimate.building}" if estimates.parameters.columns else ""
        style.title(first, f"{estimate.model}{swept}, {estimate.level}", longest=26)
        for axes, name in zip(others, _PROFILES, strict=True):
            _profile(axes, estimate, name, estimates.method.upper())
        style.label_axis(others[0].yaxis, "Height", "m", "height")
    style.legend(figure, columns=6)
    return figure


def _oscillators(axes: Axes, estimate: Estimate) -> None:
    across = style.label_axis(axes.xaxis, "Deformation D", "m")
    up = style.label_axis(axes.yaxis, "Force per mass A", "m/s^2")
    for number, mode in enumerate(estimate.modes[:_MOST_MODES], 1):
        capacity, end = mode.oscillator.capacity, mode.oscillator.deformation
        corners = np.append(capacity.deformations[capacity.deformations < end], end)
        forces = np.array([capacity.acceleration(corner) for corner in corners])
        look = style.series(number, markers=True)
        axes.plot(corners * across, forces * up, markevery=[-1], **look)
    axes.set(xlim=(0, None), ylim=(0, None))


def _profile(axes: Axes, estimate: Estimate, name: str, method: str) -> None:
    unit = STORY_UNITS[name]
    factor = style.label_axis(axes.xaxis, _PROFILES[name], unit, name)
    if larger := _THOUSANDS.get(shown_unit(name, unit)[0]):
        axes.set_xlabel(f"{_PROFILES[name]} ({larger})")
        factor /= 1000
    levels = np.cumsum([0.0, *estimate.heights]) * style.length_factor()
    heights = levels if unit == "N*m" else np.repeat(levels, 2)[1:-1]

    def line(values: Array) -> Array:
        """A moment is that at a story's foot; the others hold for its whole height."""
        ends = np.pad(np.atleast_2d(values), ((0, 0), (0, 1)))
        return np.abs(ends if unit == "N*m" else np.repeat(ends[:, :-1], 2, axis=1)) * factor

    for number, mode in enumerate(estimate.modes[:_MOST_MODES], 1):
        look = style.series(number)
        look["linewidth"] = 1.1
        axes.plot(line(mode.stories[name])[0], heights, label=f"Mode {number}", **look)
    axes.plot(
        line(estimate.combined[name])[0], heights, label=method, **style.MEAN | style.series(0)
    )
    if estimate.histories:
        each = line(estimate.histories[name])
        axes.plot(each.mean(axis=0), heights, label="Time histories' mean", **style.TARGET)
        style.faint_lines(axes, each, heights)
    axes.set(xlim=(0, None), ylim=(0, levels[-1]))
