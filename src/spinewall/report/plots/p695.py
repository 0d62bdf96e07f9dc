"""The two pictures of FEMA P695: the pushover (Fig. 6-5) and the collapse fragility (Fig. 6-6)."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from spinewall.assessment.lognormal import Fragility
from spinewall.codes.fema_p695_collapse import ULTIMATE_STRENGTH
from spinewall.report.display import with_unit
from spinewall.report.plots import style
from spinewall.units import Array

_UNKNOWN = (math.nan, math.nan)


def plot_overstrength(displacement: Array, shear: Array, row: Mapping[Any, Any]) -> Figure:
    """`row` is the building's in `evaluate_collapse`."""
    figure, (axes,) = style.new_figure(height=3.6)
    across = style.label_axis(axes.xaxis, "Roof displacement", "m")
    up = style.label_axis(axes.yaxis, "Base shear", "N")
    axes.plot(displacement * across, shear * up, label="Pushover", **style.MEAN)
    strength, design = row["max_base_shear"], row["design_base_shear"]
    if math.isfinite(design):
        label = f"Design base shear V = {with_unit(design, 'shear', 'N')}"
        axes.axhline(design * up, label=label, **style.LIMIT)
    right = displacement.max()
    if math.isfinite(strength):
        label = f"Vmax = {with_unit(strength, 'shear', 'N')}"
        if math.isfinite(design):
            label += f"; overstrength Ω = Vmax / V = {row['overstrength']:.3g}"
        axes.axhline(strength * up, label=label, **style.TARGET)
        first, last = row["yield_displacement"], row["ultimate_displacement"]
        at_last = float(np.interp(last, displacement, shear))
        ending = "" if at_last < 1.001 * ULTIMATE_STRENGTH * strength else ", the curve's end"
        labels = (
            f"δy,eff = {with_unit(first, 'displacement', 'm')}",
            f"δu = {with_unit(last, 'displacement', 'm')}{ending}; "
            f"ductility μT = δu / δy,eff = {row['ductility']:.3g}",
        )
        for x, y, marker, label in zip(
            (first, last), (strength, at_last), "os", labels, strict=True
        ):
            axes.plot([x * across] * 2, [0, y * up], **style.MARK)
            axes.plot(x * across, y * up, marker, label=label, **style.CHECKED)
        right = min(right, 1.5 * last)
    axes.set_xlim(0, 1.03 * right * across or 1)
    axes.set_ylim(0, 1.1 * np.nanmax([shear.max(), design]) * up or 1)
    style.legend(figure, columns=2)
    return figure


def plot_margin(low: Array, high: Array, row: Mapping[Any, Any]) -> Figure:
    """Each record's collapse intensity lies from `low` to `high`, in the measure of FEMA P695."""
    figure, (axes,) = style.new_figure(height=3.6)
    measure = f"Median Sa of the record set at T = {row['period']:.3g} s"
    across = style.label_axis(axes.xaxis, measure, "m/s^2")
    style.label_axis(axes.yaxis, "Probability of collapse", "%")
    mce, median = row["mce_sa"], row["median_collapse_sa"]
    top = 1.1 * np.nanmax([mce, low.max(), 1.5 * row["acmr"] * mce])
    grid = np.linspace(0, top, 400)
    known = np.sort(low[low == high])
    shares = np.searchsorted(np.sort(high), known, side="right") / high.size
    axes.plot(known * across, 100 * shares, "o", ms=2.5, color=style.BLUE, label="Each record")
    curves = {
        "Fitted to the records": (row["fitted_median_sa"], row["dispersion"]),
        f"Adjusted: ACMR = {row['acmr']:.3g}, total uncertainty {row['total_uncertainty']:.3g}": (
            row["acmr"] * mce,
            row["total_uncertainty"],
        ),
    }
    for number, (label, (middle, dispersion)) in enumerate(curves.items()):
        if math.isfinite(middle * dispersion):
            probability = Fragility(middle, dispersion, _UNKNOWN, _UNKNOWN).probability(grid)
            axes.plot(grid * across, 100 * probability, label=label, **style.series(number))
    label = f"MCE: {with_unit(mce, 'sa', 'm/s^2')}"
    if math.isfinite(chance := row["collapse_probability"]):
        label += f", with a probability of collapse of {100 * chance:.2g} %"
    axes.axvline(mce * across, label=label, **style.LIMIT)
    if math.isfinite(median):
        label = f"Median: {with_unit(median, 'sa', 'm/s^2')}; CMR = median / MCE = {row['cmr']:.3g}"
        axes.plot(median * across, 50, "D", label=label, **style.CHECKED)
    axes.set(xlim=(0, top * across), ylim=(0, 102))
    style.legend(figure, columns=2)
    return figure
