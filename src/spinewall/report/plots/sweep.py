"""The mean response of a study's buildings: curves against a parameter, and heat maps of two."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from spinewall.errors import InputError
from spinewall.report import reading
from spinewall.report.display import cell, shown_unit
from spinewall.report.labels import in_sentence
from spinewall.report.plots import style
from spinewall.report.slices import Sweep
from spinewall.store.results import Results

_PARTIAL = "Some analyses collapsed or are missing"
_RING: dict[str, Any] = {"color": style.INK, "markerfacecolor": "none", "markeredgewidth": 0.7}


def plot_sweep(
    results: reading.Source,
    x: str = "building",
    by: str | None = None,
    quantity: str = "max_idr",
    level: str | None = None,
    *,
    ax: Axes | None = None,
) -> Figure:
    """Plot the mean response of each building against a swept key.

    There is a panel for each combination of the other swept keys, up to six. Where the verdict
    takes the largest response in place of the mean, so does the plot.

    Args:
        results: The results, or the path of their file.
        x: The swept key for the horizontal axis. With "building", each building is a point.
        by: A second swept key, with a curve for each of its values.
        quantity: The column of a query whose mean is drawn.
        level: The name of a level. By default the strongest, or the strongest with a limit.
        ax: Matplotlib axes to draw in, if the plot has one panel. By default a new figure is made.

    Returns:
        The Matplotlib figure.

    Example:
        >>> import spinewall as sw
        >>> few = {"suite": "p695-far-field", "only": "NORTHR/MUL009", "duration": "3 s"}
        >>> sweep = {"brb.area": [0.03, 0.04], "wall.length": [8.0, 9.0]}
        >>> level = {"measure": "pga", "levels": ["0.1 g"]}
        >>> study = sw.Study(model="models/hwbb-12.toml", records=few, scaling=level, sweep=sweep)
        >>> results = sw.run_study(study, engine="fast")
        >>> figure = sw.plot_sweep(results, x="brb.area", by="wall.length")
    """
    results = reading.opened(results)
    sweep = Sweep.of(results)
    means, limit = _means(results, quantity, level)
    if x == "building":
        figure, panels = style.new_figure(height=3.0, ax=ax)
        _draw_points(panels[0], sweep, means)
    else:
        by = sweep.checked(by) if by and by != x else sweep.partner(sweep.checked(x))
        parts = sweep.slices(sweep.checked(x), by)
        figure, panels = _panels(sweep, parts, x, by, ax)
        _draw_curves(panels, sweep, [part.join(means) for part in parts], x, by)
    for axes in panels:
        if ax or axes.get_subplotspec().is_first_col():  # type: ignore[union-attr]
            axes.set_ylabel(means.attrs["label"])
        if limit:
            axes.axhline(limit, label="Limit", **style.LIMIT)
        low, high = axes.get_ylim()
        room = max(0.0, 0.1 * high - (high - low)) / 2  # or round-off would look like a trend
        axes.set_ylim(0 if x == "building" else max(low - room, 0), high + room)
    style.legend(figure, ax=ax)
    return figure


def plot_heat_map(
    results: reading.Source,
    x: str,
    y: str,
    quantity: str = "max_idr",
    level: str | None = None,
    *,
    ax: Axes | None = None,
) -> Figure:
    """Plot the mean response over two swept keys as a heat map.

    There is a panel for each combination of the other swept keys, up to six.

    Args:
        results: The results, or the path of their file.
        x: The swept key for the horizontal axis.
        y: The swept key for the vertical axis.
        quantity: The column of a query whose mean is drawn.
        level: The name of a level. By default the strongest, or the strongest with a limit.
        ax: Matplotlib axes to draw in, if the plot has one panel. By default a new figure is made.

    Returns:
        The Matplotlib figure.

    Example:
        >>> import spinewall as sw
        >>> few = {"suite": "p695-far-field", "only": "NORTHR/MUL009", "duration": "3 s"}
        >>> sweep = {"brb.area": [0.03, 0.04], "wall.length": [8.0, 9.0]}
        >>> level = {"measure": "pga", "levels": ["0.1 g"]}
        >>> study = sw.Study(model="models/hwbb-12.toml", records=few, scaling=level, sweep=sweep)
        >>> results = sw.run_study(study, engine="fast")
        >>> figure = sw.plot_heat_map(results, "brb.area", "wall.length")
    """
    results = reading.opened(results)
    sweep = Sweep.of(results)
    means, limit = _means(results, quantity, level)
    parts = sweep.slices(sweep.checked(x), sweep.checked(y), grid=True) if x != y else []
    figure, panels = _panels(sweep, parts, x, y, ax, most_columns=2)
    drawn = means["mean"].reindex(pd.concat(parts).index).dropna()
    scale = Normalize(*(drawn.min(), drawn.max()) if len(drawn) else (0, 1))
    for axes, part in zip(panels, parts, strict=True):
        grids = part.join(means).drop_duplicates([x, y]).pivot(index=y, columns=x)
        grid = pd.DataFrame(grids["mean"], dtype=float)
        look: dict[str, Any] = {"origin": "lower", "aspect": "auto", "interpolation": "none"}
        image = axes.imshow(grid, cmap=style.COLOUR_MAP, norm=scale, **look)
        axes.grid(False)
        for axis, name, values in ((axes.xaxis, x, grid.columns), (axes.yaxis, y, grid.index)):
            factor = style.label_axis(axis, name, sweep.units[name], name)
            labels = [style.literal(cell(value, factor), 12) for value in values.tolist()]
            room = 90 / min(len(parts), 2) / (2 + max(map(len, labels))) if name == x else 10
            places = range(0, len(labels), int(np.ceil(len(labels) / room)))
            axis.set_ticks(places, [labels[place] for place in places])
        partial = grids["partial"].to_numpy() == 1
        _write_cells(axes, grid.to_numpy(), partial, scale, limit, 18 // min(len(parts), 2))
    bar = figure.colorbar(image, ax=panels, aspect=20 * -(-len(panels) // 2))
    bar.set_label(means.attrs["label"], fontsize=style.NORMAL)
    bar.ax.tick_params(labelsize=style.SMALL)
    if limit:
        bar.ax.axhline(limit, color=style.RED, linewidth=2.5)
    style.legend(figure, ax=ax)
    return figure


def _means(results: Results, quantity: str, level: str | None) -> tuple[pd.DataFrame, float | None]:
    """By building and as they are shown, and the limit on them."""
    cases = results.query(columns="level,pga")
    if cases.empty:
        raise InputError(f"{results.path}: no analysis has finished. Run the study first.")
    (level,) = reading.chosen_levels(results, cases, level, most=1)
    summary = results.summary(quantity)
    unit, factor = shown_unit(quantity, summary.attrs["units"]["mean"])
    rows = summary[summary["level"] == level].set_index("building")
    partial = (rows["collapsed"] + rows["falling"] > 0) | (
        rows["count"] < reading.records_at(results, level)
    )
    statistic = (
        "max"
        if rows["limit"].notna().any() and reading.judged_at(results, level) == "max"
        else "mean"
    )
    means = pd.DataFrame({"mean": rows[statistic] * factor, "partial": partial.astype(float)})
    label = f"{'Largest' if statistic == 'max' else 'Mean'} "
    label += in_sentence(quantity, results.columns()[quantity]) + (f" ({unit})" if unit else "")
    means.attrs["label"] = f"{label}\nat {style.literal(level, 24)}"
    limit = float(rows["limit"].max()) * factor
    return means, limit if np.isfinite(limit) else None


def _panels(
    sweep: Sweep,
    parts: list[pd.DataFrame],
    x: str,
    other: str | None,
    ax: Axes | None,
    most_columns: int = 3,
) -> tuple[Figure, list[Axes]]:
    if not parts:
        raise InputError(
            f"no two buildings differ only in {' and '.join(filter(None, (x, other)))}. "
            'Choose other parameters, or plot the sweep against "building".'
        )
    rows = -(-len(parts) // most_columns)
    columns = -(-len(parts) // rows)
    titles = [sweep.held(part, x, other) for part in parts]
    height = 0.7 + rows * ((1.9 if rows > 1 else 2.5) + 0.14 * max(map(len, titles)))
    figure, panels = style.new_figure(rows, columns, height=height, ax=ax)
    for axes, lines in zip(panels, titles, strict=False):
        text = "\n".join(style.literal(line, 84 // columns) for line in lines)
        axes.set_title(text, loc="left", fontsize=style.SMALL, color=style.INK)
    for axes in panels[len(parts) :]:
        axes.remove()
    return figure, panels[: len(parts)]


def _draw_points(axes: Axes, sweep: Sweep, means: pd.DataFrame) -> None:
    rows = sweep.settings.join(means)
    named = "model" in rows and rows["model"].nunique() <= len(style.COLOURS)
    size = 5 if len(rows) < 60 else 2.5 if len(rows) < 2000 else 1
    groups = rows.groupby("model", sort=False) if named else [("Each building", rows)]
    for number, (name, own) in enumerate(groups):
        look: dict[str, Any] = style.series(number, True) | {
            "linestyle": "none",
            "markersize": size,
        }
        axes.plot(own["mean"], label=style.literal(name, 32), rasterized=size == 1, **look)
    if len(partial := rows[rows["partial"] == 1]):
        look = _RING | {"markersize": size + 4, "rasterized": size == 1}
        axes.plot(partial["mean"], "o", label=_PARTIAL, **look)
    style.label_axis(axes.xaxis, "Building")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))


def _draw_curves(
    panels: list[Axes], sweep: Sweep, parts: list[pd.DataFrame], x: str, by: str | None
) -> None:
    keys = [
        p[by].map(lambda v: sweep.value(by, v)) if by else p[x].map(lambda _: "") for p in parts
    ]
    everything = pd.concat(parts)[by or x].reset_index(drop=True)
    names = pd.concat(keys).iloc[everything.sort_values(kind="stable").index].unique()
    prefix = "" if by in (None, "model") else f"{by} = "
    for number, name in enumerate(names):  # so that the legend is in order
        label = style.literal(prefix + name, 60) if name else "Each building"
        panels[0].plot([], [], label=label, **style.series(number, True))
    look: dict[str, Any]
    for axes, part, key in zip(panels, parts, keys, strict=True):
        factor = style.label_axis(axes.xaxis, x, sweep.units[x], x)
        if sweep.units[x]:
            part = part.assign(place=part[x] * factor)
        else:
            places, values = pd.factorize(part[x])
            part = part.assign(place=places)
            ticks = reading.spread(range(len(values)), 8)
            labels = [style.literal(values[tick], 16) for tick in ticks]
            axes.set_xticks(ticks, labels, rotation=30, ha="right")
        for number, name in enumerate(names):
            curve = part[key == name].sort_values("place")
            look = style.series(number, len(curve) <= 30) | {"linewidth": 1.2, "markersize": 3}
            axes.plot(curve["place"], curve["mean"], **look)
            if len(partial := curve[curve["partial"] == 1]):
                axes.plot(partial["place"], partial["mean"], "o", ms=8, label=_PARTIAL, **_RING)
        if sweep.units[x] and len(panels) > 2:
            style.few_ticks(axes.xaxis)


def _write_cells(
    axes: Axes, grid: Any, partial: Any, scale: Normalize, limit: float | None, room: int
) -> None:
    """Values where `room` columns of them fit, and marks on the cells that need a second look."""
    rows, columns = grid.shape
    written = columns <= room and rows <= 10 and np.nanmax(grid, initial=0) < 1000
    for (row, column), value in np.ndenumerate(grid) if written else ():
        if np.isfinite(value):
            colour = "white" if scale(value) < 0.55 else "black"
            text = f"{value:#.3g}".rstrip(".") if value >= 0.9995 else f"{value:#.2g}"
            axes.text(column, row, text, ha="center", va="center", fontsize=6.5, color=colour)
    size = min(4.5, 110 / max(rows, columns))
    marks = (
        ("Over the limit", grid > (limit or np.inf), "X", 0.36),
        (_PARTIAL, partial, "o", -0.36),
    )
    for label, marked, marker, aside in marks:
        if marked.any():
            y, x = np.nonzero(marked)
            look: dict[str, Any] = {
                "markerfacecolor": "white",
                "color": "black",
                "markeredgewidth": 0.4,
            }
            axes.plot(x + aside * written, y + 0.25 * written, marker, ms=size, label=label, **look)
