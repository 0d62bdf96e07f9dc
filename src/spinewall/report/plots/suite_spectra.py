"""The spectra of a study's records as they were scaled, against the target."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spinewall import units
from spinewall.codes.rules import rules_named
from spinewall.report import reading
from spinewall.report.plots import style
from spinewall.report.plots.suite import draw_suite
from spinewall.store.results import Results
from spinewall.study.fitted_range import vibration_of
from spinewall.units import Array


def plot_suite(
    results: reading.Source,
    building: int = 0,
    levels: str | Sequence[str] | None = None,
    *,
    ax: Axes | None = None,
) -> Figure:
    """Plot the spectra of the scaled records, and the target, with a panel for each level.

    The records of an IDA are drawn without scaling. If `rules` or `at_least` set a minimum for the
    mean spectrum, one more panel shows the mean as a share of the target. It is left out with `ax`.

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
    fitted, minimum = reading.fitted_range(results, building), _minimum(results)
    ends = _range_of_rules(results, building) or fitted
    shares = {
        level: spectra.mean(axis=0) / targets[level]
        for level, spectra in suites.items()
        if minimum and ends and ax is None and np.isfinite(targets.get(level, np.nan)).any()
    }
    rows = max(rows, 1) + bool(shares)
    figure, panels = style.new_figure(rows, columns, height=0.6 + 2.3 * rows, ax=ax)
    if minimum and ends and shares:
        wide = panels.pop(-columns)
        wide.set_subplotspec(wide.get_gridspec()[-1, :])  # type: ignore[index]
        _draw_shares(wide, periods, shares, minimum, ends)
    drawn = periods > 0
    for number, (axes, (level, spectra)) in enumerate(zip(panels, suites.items(), strict=False)):
        style.title(axes, level, longest=24)
        style.label_axis(axes.xaxis, "Period", "s")
        factor = style.label_axis(axes.yaxis, "Sa, 5 % damped", "m/s^2")
        axes.yaxis.label.set_visible(number % columns == 0)
        draw_suite(axes, periods[drawn], spectra[:, drawn] * factor)
        if np.isfinite(target := targets.get(level, np.nan)).any():
            axes.plot(periods[drawn], target[drawn] * factor, label="Target", **style.TARGET)
        if fitted:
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


def _minimum(results: Results) -> float | None:
    """The least share of the target that the mean spectrum must reach."""
    scaling, records = results.study.get("scaling", {}), results.study["records"]
    least = scaling.get("at_least")
    if name := results.study.get("rules"):
        usual = rules_named(name).scaling_from({}, "match" in records)
        own = rules_named(name).scaling_from(scaling, "match" in records)
        if records.get("pairs") and own.get("pair_spectrum") != usual.get("pair_spectrum"):
            return None  # the stored spectra are not those that the rule is about
        least = usual.get("at_least", least)
    return None if least is None else units.ratio(str(least))


def _range_of_rules(results: Results, building: int) -> tuple[float, float] | None:
    name = results.study.get("rules")
    needed = rules_named(name).period_range if name else None
    return needed(vibration_of(results.modes(building))) if needed else None


def _draw_shares(
    axes: Axes, periods: Array, shares: dict[str, Array], minimum: float, ends: tuple[float, float]
) -> None:
    """The margin is a few percent, which the logarithmic panels cannot show."""
    style.title(axes, "The mean as a share of the target", longest=60)
    style.label_axis(axes.xaxis, "Period", "s")
    axes.set_ylabel("Mean / target (%)")
    inside = (periods >= ends[0]) & (periods <= ends[1])
    for number, (level, share) in enumerate(shares.items(), 1):
        label = f"Share at {style.literal(level, 24)}"
        axes.plot(periods[inside], 100 * share[inside], label=label, **style.series(number + 2))
    axes.axhline(100 * minimum, label=f"Minimum, {100 * minimum:g} %", **style.LIMIT)
    axes.set_xlim(*ends)
    style.log_scale(axes, "x")
