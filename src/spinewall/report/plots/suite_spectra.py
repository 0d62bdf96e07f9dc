"""The spectra of a study's records as they were scaled, against the target."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spinewall.report import reading
from spinewall.report.plots import style
from spinewall.report.plots.suite import draw_suite


def plot_suite(
    results: reading.Source,
    building: int = 0,
    levels: str | Sequence[str] | None = None,
    *,
    ax: Axes | None = None,
) -> Figure:
    """Plot the spectra of the scaled records, and the target, with a panel for each level.

    The records of an IDA are drawn without scaling.

    Args:
        results: The results, or the path of their file.
        building: The number of the building in the study, from 0.
        levels: The names of the levels to draw. By default up to four.
        ax: Matplotlib axes to draw in, if the plot has one panel. By default a new figure is made.

    Returns:
        The Matplotlib figure.

    Example:
        >>> import spinewall as sw
        >>> figure = sw.plot_suite("runs/hwbb-12.h5", levels="rare")
    """
    results = reading.opened(results)
    records, targets = results.table("records").columns, {}
    names, periods = reading.texts(records["name"]), records["spectrum_periods"][0]
    period = results.modes(reading.checked_building(results, building)).fundamental_period
    if reading.is_ida(results) and not levels:
        suites = {"Before scaling": records["spectrum"]}
    else:
        cases = results.query(f"building == {building:d}", "record,level,pga,scale_factor")
        places = {name: place for place, name in enumerate(names)}
        suites = {}
        for level in reading.chosen_levels(results, cases, levels):
            own = cases[cases["level"] == level]
            spectra = records["spectrum"][[places[name] for name in own["record"]]]
            suites[level] = spectra * own["scale_factor"].to_numpy()[:, None]
        known = results.table("levels").columns
        targets = dict(zip(reading.texts(known["name"]), known["target"], strict=True))

    rows, columns = (2, 2) if len(suites) == 4 else (-(-len(suites) // 3), min(len(suites), 3) or 1)
    figure, panels = style.new_figure(rows or 1, columns, height=0.6 + 2.3 * max(rows, 1), ax=ax)
    drawn = periods > 0
    for number, (axes, (level, spectra)) in enumerate(zip(panels, suites.items(), strict=False)):
        style.title(axes, level, longest=24)
        style.label_axis(axes.xaxis, "Period", "s")
        factor = style.label_axis(axes.yaxis, "Sa, 5 % damped", "m/s^2")
        axes.yaxis.label.set_visible(number % columns == 0)
        draw_suite(axes, periods[drawn], spectra[:, drawn] * factor)
        if np.isfinite(target := targets.get(level, np.nan)).any():
            axes.plot(periods[drawn], target[drawn] * factor, label="Target", **style.TARGET)
        if fitted := reading.fitted_range(results, building):
            label = f"Fitted range, {fitted[0]:.3g} to {fitted[1]:.3g} s"
            axes.axvspan(*fitted, color=style.TINT, alpha=0.6, linewidth=0, zorder=0, label=label)
        axes.axvline(period, label=f"T1 = {period:.3g} s", **style.MARK)
        axes.set_xlim(min(periods[drawn][0], period / 1.2), max(periods[-1], 1.2 * period))
        style.log_scale(axes, "x", decades=columns > 1)
        style.log_scale(axes, "y", decades=columns > 1)
    for axes in panels[max(len(suites), 1) :]:
        axes.remove()
    style.legend(figure, columns=5, ax=ax)
    return figure
