"""IDA curves and fragilities, from the results file alone."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from spinewall.assessment.fragility import Observed, measure_of, observations, states_of
from spinewall.assessment.ida import Curve, curves_of, fractiles, reach
from spinewall.assessment.lognormal import fit_fragility
from spinewall.errors import InputError
from spinewall.report.plots import style
from spinewall.report.reading import building_name
from spinewall.store.results import Results, buildings_of, opened, unit_of
from spinewall.units import Array

MOST_BUILDINGS = 6
MEASURES = {
    "pga": "PGA",
    "sa_t1": "Sa(T1)",
    "average_sa": "Average Sa",
    "p695": "Median Sa(T1) of the set",
    "factor": "Scale factor",
    "spectrum": "Multiple of the spectrum",
}
_RESPONSES = {"max_idr": "Peak story drift", "residual_idr": "Residual story drift"}


def plot_ida(
    results: Results | str | Path,
    building: int = 0,
    quantity: str = "max_idr",
    *,
    ax: Axes | None = None,
) -> Figure:
    """Plot each record's IDA curve, and the 16, 50 and 84 % fractiles.

    A curve that turns flat has reached collapse.

    Args:
        results: The results, or the path of their file.
        building: The number of the building in the study, from 0.
        quantity: The column of a query for the horizontal axis.
        ax: Matplotlib axes to draw in. By default a new figure is made.

    Returns:
        The Matplotlib figure.

    Example:
        >>> import spinewall as sw
        >>> few = {"suite": "p695-far-field", "only": "NORTHR/MUL", "duration": "6 s"}
        >>> study = sw.Study(model="models/hwbb-12.toml", records=few, ida={"measure": "pga"})
        >>> results = sw.run_study(study, engine="fast")
        >>> figure = sw.plot_ida(results)
    """
    results = _with(results, building)
    figure, (axes,) = style.new_figure(height=4.2, ax=ax)
    _draw_ida(axes, results, curves_of(results, quantity)[building], quantity)
    style.legend(figure, columns=5, ax=ax)
    return figure


def plot_fragility(
    results: Results | str | Path,
    building: int = 0,
    limits: str | Sequence[str] = (),
    *,
    ax: Axes | None = None,
) -> Figure:
    """Plot the fitted fragility curves, and the shares of records that reached each state.

    Args:
        results: The results, or the path of their file.
        building: The number of the building in the study, from 0.
        limits: Damage states besides collapse and the study's own limits, as for `fragility`.
        ax: Matplotlib axes to draw in. By default a new figure is made.

    Returns:
        The Matplotlib figure.

    Example:
        >>> import spinewall as sw
        >>> figure = sw.plot_fragility("runs/hwbb-12.h5", limits="max_idr > 0.3 %")
    """
    results = _with(results, building)
    figure, (axes,) = style.new_figure(ax=ax)
    seen = observations(results, states_of(results, limits))
    _draw_fragility(axes, results, [each for each in seen if each.building == building])
    style.legend(figure, ax=ax)
    return figure


def plot_collapse(results: Results | str | Path, limits: str | Sequence[str] = ()) -> Figure:
    """Both, side by side, for each of the first six buildings. Stripes have no IDA curves."""
    results = opened(results)
    count = len(buildings_of(results))
    every = curves_of(results) if "ida" in results.study else []
    seen, columns = observations(results, states_of(results, limits)), 2 if every else 1
    figure, panels = style.new_figure(min(count, MOST_BUILDINGS), columns)
    for building in range(min(count, MOST_BUILDINGS)):
        name = f"{building}: {building_name(results, building)}"
        row = panels[building * columns : (building + 1) * columns]
        style.title(row[0], name, longest=44 if every else 90)
        if every:
            _draw_ida(row[0], results, every[building], "max_idr")
        _draw_fragility(row[-1], results, [each for each in seen if each.building == building])
    if count > MOST_BUILDINGS:
        figure.suptitle(f"The first {MOST_BUILDINGS} of {count} buildings", size=style.NORMAL)
    style.legend(figure)
    return figure


def _with(results: Results | str | Path, building: int) -> Results:
    results = opened(results)
    if not 0 <= building < (count := len(buildings_of(results))):
        raise InputError(f"{results.path}: has no building {building}. Choose 0 to {count - 1}.")
    return results


def _draw_ida(axes: Axes, results: Results, curves: list[Curve], quantity: str) -> None:
    words = _RESPONSES.get(quantity, style.literal(quantity))
    across = style.label_axis(axes.xaxis, words, unit_of(results, quantity), quantity)
    up = style.label_axis(axes.yaxis, MEASURES[measure_of(results)], "m/s^2")
    edge = 1.08 * (max(float(np.nanmax(curve.responses)) for curve in curves) or 1.0)

    def line(responses: Array, intensities: Array, collapse: float) -> Array:
        points = np.column_stack([responses, intensities])
        if collapse < math.inf:
            points = np.vstack([points, [(points[-1, 0], collapse), (edge, collapse)]])
        return np.asarray(points * (across, up))

    lines = [
        line(c.responses, c.intensities, c.collapse.low if c.resolved else math.inf) for c in curves
    ]
    faint = LineCollection(lines, colors=style.FAINT, linewidths=0.5, label="Each record")
    axes.add_collection(faint)
    top = reach(curves) or 1.0
    rows = fractiles(curves, np.append(0.0, np.geomspace(top / 1000, top, 1000)))
    for name in ("p50", "p16", "p84"):
        finite = np.isfinite(rows[name])
        fallen = min(rows["intensity"][np.isinf(rows[name])], default=math.inf)
        points = line(rows[name][finite].to_numpy(), rows["intensity"][finite].to_numpy(), fallen)
        label, look = ("Median", style.MEAN) if name == "p50" else ("16 and 84 %", style.FRACTILE)
        (drawn,) = axes.plot(*points.T, label=label, **look)
        drawn.set_color(style.INK)
    marks = {
        ("Censored", "^", style.GOLD): [
            (c.responses[-1], c.intensities[-1]) for c in curves if c.censored
        ],
        ("Failed analysis", "x", style.RED): [
            (np.interp(at, c.intensities, c.responses), at) for c in curves for at in c.failures
        ],
    }
    for (label, marker, colour), places in marks.items():
        if places:
            x, y = (np.array(places) * (across, up)).T
            axes.plot(x, y, marker, color=colour, markersize=4, label=label, zorder=6)
    top = max(top, *(curve.failures.max(initial=0) for curve in curves))
    axes.set(xlim=(0, edge * across), ylim=(0, 1.04 * top * up))


def _draw_fragility(axes: Axes, results: Results, states: list[Observed]) -> None:
    unit = results.columns()["intensity"]
    across = style.label_axis(axes.xaxis, MEASURES[measure_of(results)], unit)
    style.label_axis(axes.yaxis, "Probability", "%")
    ends = np.concatenate([end.ravel() for each in states for end in (each.low, each.high)])
    top = 1.1 * (ends[np.isfinite(ends)].max(initial=0) or 1.0)
    for number, seen in enumerate(states):
        label = style.literal(seen.state.name if number else "Collapse")
        draw_fit(axes, seen, number, label, top, across)
    axes.set(xlim=(0, top * across), ylim=(0, 100))


def draw_fit(
    axes: Axes, seen: Observed, number: int, label: str, top: float, across: float
) -> None:
    """One fragility up to the intensity `top`, as the series `number`."""
    look, fit = style.series(number), fit_fragility(seen.low, seen.high, resamples=0)
    grid = np.linspace(0, top, 400)
    axes.plot(grid * across, 100 * fit.probability(grid), label=label, **look)
    x, share = _counted(seen)
    dots = {"color": look["color"], "markersize": 2.5, "clip_on": False}
    axes.plot(x * across, 100 * share, style.MARKERS[number % len(style.MARKERS)], **dots)


def _counted(seen: Observed) -> tuple[Array, Array]:
    """Intensities, and the share of the records that are known to have reached the state there."""
    if seen.low.ndim == 1:
        x = np.sort(seen.low[seen.low == seen.high])
        return x, np.searchsorted(np.sort(seen.high), x, side="right") / seen.high.size
    levels = np.where(seen.low > 0, seen.low, seen.high)
    known = ~np.isnan(levels)
    x, stripes, counts = np.unique(levels[known], return_inverse=True, return_counts=True)
    return x, np.bincount(stripes, np.isfinite(seen.high[known]), x.size) / counts
