"""A design on its displacement spectra, and what its time histories show."""

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spinewall.methods.design.procedure import Design
from spinewall.report.plots import style
from spinewall.store.results import Results
from spinewall.study.instability import has_collapsed


def plot_design(design: Design) -> Figure:
    """A design on its displacement spectra. After a check, also its drifts and the wall's forces.

    Analyses that collapsed are counted in the plot, and are in none of its drifts.

    Args:
        design: What `design` returned.

    Returns:
        The figure.

    Example:
        >>> import spinewall as sw
        >>> figure = sw.plot_design(sw.design("models/hwbb-12-brief.toml"))
    """
    ratios, demands = design.equal_displacement, design.wall_demands
    if design.results is None or design.levels is None:
        figure, panels = style.new_figure(height=3.8)
    elif ratios is None or demands is None:
        figure, panels = style.new_figure(1, 2, height=3.8)
    else:
        figure, panels = style.new_figure(3, 2, height=8.6)
        _against_pga(panels[2:4], ratios)
        for axes, name in zip(panels[4:], ("wall_shear", "wall_moment"), strict=True):
            _profiles(axes, design, demands, name, f"Mean {name.replace('_', ' ')}")
    _spectra(panels[0], design)
    if design.results is not None and design.levels is not None:
        _drifts(panels[1], design, design.results)
    style.legend(figure)
    return figure


def plot_equal_displacement(rows: pd.DataFrame) -> Figure:
    """Mean roof displacement and drift against PGA, beside those of the building kept elastic.

    A level at which an analysis collapsed has a cross at the top, and no mean.

    Args:
        rows: What `equal_displacement` returned.

    Returns:
        The figure.

    Example:
        >>> import spinewall as sw
        >>> study = sw.Study(
        ...     model="models/hwbb-12.toml",
        ...     records={"suite": "p695-far-field", "only": "NORTHR/MUL009", "duration": "3 s"},
        ...     scaling={"measure": "pga", "levels": ["0.2 g"]},
        ...     sweep={"brb.material": ["bilinear", "elastic"]},
        ... )
        >>> figure = sw.plot_equal_displacement(sw.equal_displacement(sw.run_study(study)))
    """
    figure, panels = style.new_figure(1, 2)
    _against_pga(panels, rows)
    style.legend(figure)
    return figure


def _level(number: int) -> dict[str, Any]:
    return {"color": style.COLOURS[number], "linestyle": "solid", "linewidth": 1.0 + 0.5 * number}


def _spectra(axes: Axes, design: Design) -> None:
    style.title(axes, "Displacement spectra")
    style.label_axis(axes.xaxis, "Period", "s")
    factor = style.label_axis(axes.yaxis, "Displacement", "m")
    demands = design.sizing.demands if design.sizing else {}
    furthest = 1.4 * max([demand.period for demand in demands.values()] or [design.model_period])
    for number, name in enumerate(design.brief.limits):
        spectrum = design.brief.spectrum.at(name)
        shortest, longest = spectrum.period_range
        periods = np.linspace(shortest, min(longest, furthest), 300)
        curve = spectrum.displacement(periods, design.building.damping.ratio) * factor
        axes.plot(periods, curve, label=style.literal(name), **_level(number))
        if not design.sizing:
            mark: dict[str, Any] = {
                "color": style.INK,
                "linestyle": style.DASHES[2],
                "linewidth": 1.0,
            }
            axes.axvline(design.model_period, label="First period", **mark)
            continue
        demand = demands[name]
        controls = name == design.sizing.level
        axes.plot(
            [0, demand.period, demand.period],
            [demand.displacement * factor, demand.displacement * factor, 0],
            label="Design point" if controls else "Other limits",
            color=style.INK if controls else style.GREY,
            linestyle=style.DASHES[2],
            linewidth=1.0,
            marker="o",
            markevery=[1],
            markerfacecolor=style.INK if controls else "white",
        )
    axes.set(xlim=(0, None), ylim=(0, None))


def _drifts(axes: Axes, design: Design, results: Results) -> None:
    cases, stories = (
        results.query(),
        results.query(columns=["case", "level", "story", "idr"], stories=True),
    )
    collapsed = cases[has_collapsed(cases)]
    standing = stories[~stories["case"].isin(collapsed["case"])]
    means = standing.groupby(["level", "story"], sort=False)["idr"].mean().reset_index()
    means.attrs["units"] = stories.attrs["units"]
    _profiles(axes, design, means, "idr", "Mean drift")
    if len(collapsed):
        counts = collapsed.groupby("level", sort=False).size()
        lines = "".join(f"\n{style.literal(str(level))}: {n}" for level, n in counts.items())
        place: dict[str, Any] = {
            "ha": "right",
            "va": "bottom",
            "transform": axes.transAxes,
            "fontsize": "small",
        }
        axes.text(0.97, 0.03, f"Collapsed, and left out{lines}", backgroundcolor="white", **place)


def _profiles(axes: Axes, design: Design, rows: pd.DataFrame, name: str, words: str) -> None:
    elevations = np.cumsum([0.0, *design.building.story_height])
    style.title(axes, words)
    factor = style.label_axis(axes.xaxis, words, rows.attrs["units"][name], name)
    elevations = elevations * style.label_axis(axes.yaxis, "Height", "m", "height")

    def draw(values: pd.Series, **look: Any) -> None:
        if values.empty:  # every analysis at this level collapsed
            return
        if name == "wall_moment":  # at the foot of each story, and nothing at the roof
            axes.plot(np.append(values, 0) * factor, elevations, **look)
        else:
            ends = np.ravel(list(pairwise(elevations)))
            axes.plot(np.repeat(values, 2) * factor, ends, **look)

    dashed = "Limit" if design.wall_demands is None else "Limit or first mode alone"
    for number, (level, limit) in enumerate(design.brief.limits.items()):
        part = rows[rows["level"] == level]
        draw(part[name], **_level(number))
        thin = _level(number)
        thin.update(linewidth=1.0, linestyle=style.DASHES[1], label=dashed)
        if name == "idr":
            axes.axvline(limit * factor, **thin)
        else:
            draw(part[f"{name}_mode_1"], **thin)
    axes.set(xlim=(0, None), ylim=(0, elevations[-1]))
    axes.locator_params(axis="x", nbins=5)


def _against_pga(panels: list[Axes], rows: pd.DataFrame) -> None:
    keys = list(rows.columns[: list(rows.columns).index("level")])
    groups = list(rows.groupby(keys, sort=False, dropna=False)) if keys else [(("Yielding",), rows)]
    quantities = (
        ("roof_displacement", "roof_ratio", "Mean roof displacement", "m"),
        ("max_idr", "idr_ratio", "Mean peak drift", "1"),
    )
    for axes, (name, ratio, words, unit) in zip(panels, quantities, strict=True):
        style.title(axes, words)
        across = style.label_axis(axes.xaxis, "PGA", "m/s^2")
        up = style.label_axis(axes.yaxis, words, unit, name)
        for number, (values, group) in enumerate(groups):
            part = group.sort_values("pga")
            pga, label = np.append(0, part["pga"]) * across, ", ".join(map(str, values))
            look = style.series(number + 3 * (not keys), markers=True)
            fell = np.append(False, part["collapsed"] > 0)
            means = np.where(fell, np.nan, np.append(0, part[name]))
            axes.plot(pga, means * up, label=style.literal(label), **look)
            if fell.any():
                top = np.ones(fell.sum())  # on the frame, where it cannot be read as a value
                marks = {"color": look["color"], "transform": axes.get_xaxis_transform()}
                axes.plot(pga[fell], top, "x", label="Collapses", clip_on=False, **marks)
                axes.vlines(pga[fell], 0, 1, linestyle="dotted", linewidth=1.0, **marks)
            elastic = np.append(0, part[name] / part[ratio]) * up
            axes.plot(pga, elastic, label="Kept elastic", **style.TARGET)
        axes.set(xlim=(0, None), ylim=(0, None))
