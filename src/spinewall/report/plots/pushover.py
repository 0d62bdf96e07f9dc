"""Pushover curves, with their events."""

from collections.abc import Mapping

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spinewall.analysis.pushover import Pushover
from spinewall.report.plots import style


def plot_pushover(curves: Pushover | Mapping[str, Pushover], *, ax: Axes | None = None) -> Figure:
    """Plot base shear against roof drift, with the events marked.

    Args:
        curves: One result of `pushover`, or several in a dict by name.
        ax: Matplotlib axes to draw in. By default a new figure is made.

    Returns:
        The Matplotlib figure.

    Example:
        >>> import spinewall as sw
        >>> figure = sw.plot_pushover(sw.pushover("models/hwbb-12.toml", to=0.01))
    """
    named = curves if isinstance(curves, Mapping) else {"Pushover": curves}
    figure, (axes,) = style.new_figure(height=4.0, ax=ax)
    across = style.label_axis(axes.xaxis, "Roof drift", "%")
    up = style.label_axis(axes.yaxis, "Base shear", "N")
    for rule in (axes.axhline, axes.axvline):
        rule(0, color=style.GREY, linewidth=0.7, linestyle="solid")
    marks: dict[str, list[tuple[float, float]]] = {}
    for number, (name, curve) in enumerate(named.items()):
        drift, shear = curve.roof_drift * across, curve.base_shear * up
        axes.plot(drift, shear, label=style.literal(name), **style.series(number))
        points = [(event.name, event.step) for event in curve.events]
        for event, step in points + [("did not converge", -1)] * (not curve.converged):
            marks.setdefault(event, []).append((drift[step], shear[step]))
    for number, (event, places) in enumerate(marks.items()):
        axes.plot(
            *zip(*places, strict=True),
            label=style.literal(event[0].upper() + event[1:]),
            linestyle="none",
            marker=style.MARKERS[number % len(style.MARKERS)],
            markersize=6,
            markerfacecolor="white",
            color=style.INK,
        )
    style.legend(figure, ax=ax)
    return figure
