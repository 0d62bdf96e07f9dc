"""Pushover curves, with their events."""

from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spinewall.analysis.pushover import Pushover
from spinewall.errors import InputError
from spinewall.report.plots import style


def plot_pushover(
    curves: Pushover | Sequence[Pushover] | Mapping[str, Pushover], *, ax: Axes | None = None
) -> Figure:
    """Plot base shear against roof drift, with the events marked.

    Args:
        curves: One result of `pushover`, or several in a list, or in a dict by name.
        ax: Matplotlib axes to draw in. By default a new figure is made.

    Returns:
        The Matplotlib figure.

    Example:
        >>> import spinewall as sw
        >>> figure = sw.plot_pushover(sw.pushover("models/hwbb-12.toml", to=0.01))
    """
    named = _by_name(curves)
    figure, (axes,) = style.new_figure(height=4.0, ax=ax)
    across = style.label_axis(axes.xaxis, "Roof drift", "%")
    up = style.label_axis(axes.yaxis, "Base shear", "N")
    for rule in (axes.axhline, axes.axvline):
        rule(0, color=style.GREY, linewidth=0.7, linestyle="solid")
    marks: dict[str, list[tuple[float, float]]] = {}
    for given, curve in named.items():
        number, name = style.next_series(axes, style.literal(given))
        drift, shear = curve.roof_drift * across, curve.base_shear * up
        axes.plot(drift, shear, label=name, gid=style.series_id(name), **style.series(number))
        points = [(event.name, event.step) for event in curve.events]
        for event, step in points + [("did not converge", -1)] * (not curve.converged):
            marks.setdefault(event, []).append((drift[step], shear[step]))
    for event, places in marks.items():
        label = style.literal(event[0].upper() + event[1:])
        # An event keeps the marker that an earlier plot in these axes gave it.
        marked = [line.get_label() for line in axes.lines if line.get_linestyle() == "None"]
        number = list(dict.fromkeys([*marked, label])).index(label)
        axes.plot(
            *zip(*places, strict=True),
            label=label,
            linestyle="none",
            marker=style.MARKERS[number % len(style.MARKERS)],
            markersize=6,
            markerfacecolor="white",
            color=style.INK,
        )
    style.legend(figure, ax=ax)
    return figure


def _by_name(curves: object) -> dict[str, Pushover]:
    if isinstance(curves, Mapping):
        named = dict(curves)
    elif isinstance(curves, list | tuple):
        named = {f"Pushover {number}": curve for number, curve in enumerate(curves, 1)}
    else:
        named = {"Pushover": curves}
    if not named or not all(isinstance(curve, Pushover) for curve in named.values()):
        raise InputError(
            "curves: give the result of pushover, or a list or a dict of such results, as in "
            "plot_pushover(pushover(building))."
        )
    return named
