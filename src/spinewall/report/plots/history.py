"""One analysis over time, and its hysteresis loops."""

from typing import Any

from matplotlib.figure import Figure

from spinewall.report import reading
from spinewall.report.plots import style

MOST_LOOPS = 6
_THIN: dict[str, Any] = {"color": style.BLUE, "linewidth": 0.7, "linestyle": "solid"}


def plot_history(results: reading.Source, case: int) -> Figure:
    """The ground's acceleration, and the drift of the story that drifts most."""
    history = reading.opened(results).history(case)
    drift = str(history.filter(regex=r"^idr_").abs().max().idxmax())
    figure, (above, below) = style.new_figure(2, 1, height=3.2, sharex=True)
    factor = style.label_axis(above.yaxis, "Ground", "m/s^2")
    above.plot(history["time"], history["ground_acceleration"] * factor, **_THIN)
    factor = style.label_axis(below.yaxis, f"IDR, {_story(drift)}", "%")
    below.plot(history["time"], history[drift] * factor, **_THIN)
    style.label_axis(below.xaxis, "Time", "s")
    below.margins(x=0)
    return figure


def plot_hysteresis(results: reading.Source, case: int) -> Figure:
    """Force against deformation in the six links that deform most for their yield.

    A model without links, such as a script, shows shear against drift in the stories instead.
    """
    results = reading.opened(results)
    history = results.history(case)
    loops: dict[str, tuple[str, str]] = {}
    if has_links := any(name.startswith("link_force_") for name in history.columns):
        links = results.query(f"case == {case:d}", "link,ductility", links=True)
        for link in links.nlargest(MOST_LOOPS, "ductility").sort_index()["link"]:
            key = link.replace(" ", "_")
            loops[link] = f"link_deformation_{key}", f"link_force_{key}"
    else:
        peaks = history.filter(regex=r"^idr_").abs().max()
        for drift in peaks[peaks.rank(method="first", ascending=False) <= MOST_LOOPS].index:
            loops[_story(drift)] = drift, "shear" + drift.removeprefix("idr")
    rows = 1 if len(loops) <= 3 else 2
    columns = -(-len(loops) // rows)
    width = min(style.WIDTH, 0.8 + 3.1 * columns)
    figure, panels = style.new_figure(rows, columns, width=width, height=0.3 + 2.3 * rows)
    units = history.attrs["units"]
    for axes, (name, (x, y)) in zip(panels, loops.items(), strict=False):
        style.title(axes, name, longest=24)
        across = style.label_axis(axes.xaxis, "Deformation" if has_links else "IDR", units[x])
        up = style.label_axis(axes.yaxis, "Force" if has_links else "Story shear", units[y])
        axes.plot(history[x] * across, history[y] * up, **_THIN)
    for axes in panels[len(loops) :]:
        axes.remove()
    return figure


def _story(column: str) -> str:
    """idr_3 gives "story 3", and idr_x_3 "story 3 along X"."""
    _, *part, story = column.split("_")
    return f"story {story}" + "".join(f" along {axis.upper()}" for axis in part)
