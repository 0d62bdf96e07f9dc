"""Several buildings in one plot. Each keeps its colour and dashes from plot to plot."""

import textwrap
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from spinewall.assessment.fragility import Observed
from spinewall.assessment.lognormal import fit_fragility
from spinewall.report.comparison import Medians
from spinewall.report.labels import words
from spinewall.report.plots import style
from spinewall.report.plots.ida import draw_fit
from spinewall.report.plots.profiles import over_the_height

_COLUMNS = 3
_LONGEST_NAME = 60


def plot_medians(
    medians: Mapping[int, Medians], names: Mapping[int, str], units: Mapping[str, str]
) -> Figure | None:
    """A panel for each response that a building has. `names` has all that are compared."""
    every = dict.fromkeys(name for own in medians.values() for name in own.profiles)
    shown = [n for n in every if any((own.profiles[n] > 0).any() for own in medians.values())]
    if not shown:
        return None
    rows = -(-len(shown) // _COLUMNS)
    columns = -(-len(shown) // rows)
    height = 0.5 + 2.3 * rows + 0.1 * len(names)
    figure, panels = style.new_figure(rows, columns, height=height, sharey=True)
    for axes, name in zip(panels, shown, strict=False):
        factor = style.label_axis(axes.xaxis, words(name, units[name]), units[name], name)
        axes.set_xlabel(textwrap.fill(axes.get_xlabel(), 28))
        for number, (building, label) in enumerate(names.items()):
            if (own := medians.get(building)) is None:
                continue
            floors, values = over_the_height(name, own.profiles[name][None] * factor)
            values = values[0] if (values > 0).any() else np.full(floors.size, np.nan)
            label = style.literal(label, _LONGEST_NAME)
            label += " (collapses, so no curve)" * (2 * own.collapsed >= own.records)
            axes.plot(values, floors, label=label, **style.series(number))
        axes.set_xlim(0, 1.05 * axes.dataLim.x1)
        axes.set_ylim(0, max(own.profiles[name].size for own in medians.values()))
        axes.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
        style.few_ticks(axes.xaxis)
    for axes in panels[::columns]:
        style.label_axis(axes.yaxis, "Floor")
    for axes in panels[len(shown) :]:
        axes.remove()
    figure.set_layout_engine("constrained", wspace=0.07, hspace=0.06)
    style.legend(figure, columns=3)
    return figure


def has_curve(seen: Observed) -> bool:
    """Whether the analyses are enough to fit a fragility."""
    return bool(np.isfinite(fit_fragility(seen.low, seen.high, resamples=0).dispersion))


def plot_fragilities(
    observed: Sequence[Observed], names: Mapping[int, str], measure: str, unit: str
) -> Figure:
    """A panel for each limit state, with a curve for each building."""
    states = list(dict.fromkeys(seen.state.name for seen in observed))
    figure, panels = style.new_figure(1, len(states), height=3.2 + 0.1 * len(names))
    for axes, state in zip(panels, states, strict=True):
        style.title(axes, "Collapse" if state == "collapse" else state, 80 // len(states))
        across = style.label_axis(axes.xaxis, measure, unit)
        own = {seen.building: seen for seen in observed if seen.state.name == state}
        ends = np.concatenate([end.ravel() for s in own.values() for end in (s.low, s.high)])
        top = 1.1 * (ends[np.isfinite(ends)].max(initial=0) or 1.0)
        for number, (building, label) in enumerate(names.items()):
            if building in own:
                label = style.literal(label, _LONGEST_NAME)
                draw_fit(axes, own[building], number, label, top, across)
        axes.set(xlim=(0, top * across), ylim=(0, 100))
    style.label_axis(panels[0].yaxis, "Probability", "%")
    style.legend(figure, columns=3)
    return figure
