"""A design on its displacement spectra, and what its time histories show."""

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spinewall.methods.design.procedure import Design
from spinewall.report.plots import style
from spinewall.units import Array


def plot_design(design: Design) -> Figure:
    """The design point. After a check also the drifts, their ratios and the wall's demands."""
    if design.results is None or design.equal_displacement is None or design.wall_demands is None:
        figure, (axes,) = style.new_figure(height=3.8)
        _spectra(axes, design)
    else:
        figure, panels = style.new_figure(3, 2, height=8.6)
        _spectra(panels[0], design)
        elevations = np.cumsum([0.0, *design.building.story_height])
        drifts = design.results.query(columns="idr", by=["level", "story"], stories=True)
        _profiles(panels[1], design, drifts, "idr", "Mean drift", elevations)
        _against_pga(panels[2:4], design.equal_displacement)
        for axes, name in zip(panels[4:], ("wall_shear", "wall_moment"), strict=True):
            words = f"Mean {name.replace('_', ' ')}"
            _profiles(axes, design, design.wall_demands, name, words, elevations)
    style.legend(figure)
    return figure


def plot_equal_displacement(rows: pd.DataFrame) -> Figure:
    """The rows of `equal_displacement`, against PGA."""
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
    demands = design.sizing.demands
    furthest = 1.4 * max(demand.period for demand in demands.values())
    for number, (name, demand) in enumerate(demands.items()):
        shortest, longest = demand.spectrum.period_range
        periods = np.linspace(shortest, min(longest, furthest), 300)
        curve = demand.spectrum.displacement(periods, design.building.damping.ratio) * factor
        axes.plot(periods, curve, label=style.literal(name), **_level(number))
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


def _profiles(
    axes: Axes, design: Design, rows: pd.DataFrame, name: str, words: str, elevations: Array
) -> None:
    style.title(axes, words)
    factor = style.label_axis(axes.xaxis, words, rows.attrs["units"][name], name)
    elevations = elevations * style.label_axis(axes.yaxis, "Height", "m", "height")

    def draw(values: pd.Series, **look: Any) -> None:
        if name == "wall_moment":  # at the foot of each story, and nothing at the roof
            axes.plot(np.append(values, 0) * factor, elevations, **look)
        else:
            ends = np.ravel(list(pairwise(elevations)))
            axes.plot(np.repeat(values, 2) * factor, ends, **look)

    for number, (level, demand) in enumerate(design.sizing.demands.items()):
        part = rows[rows["level"] == level]
        draw(part[name], **_level(number))
        thin = _level(number)
        thin.update(linewidth=1.0, linestyle=style.DASHES[1], label="Limit or first mode alone")
        if name == "idr":
            axes.axvline(demand.limit * factor, **thin)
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
            axes.plot(pga, np.append(0, part[name]) * up, label=style.literal(label), **look)
            elastic = np.append(0, part[name] / part[ratio]) * up
            axes.plot(pga, elastic, label="Kept elastic", **style.TARGET)
        axes.set(xlim=(0, None), ylim=(0, None))
