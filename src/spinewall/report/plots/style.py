"""The look that all plots share. It is set on each figure, so a user's own plots keep theirs."""

import io
import logging
import warnings
from pathlib import Path
from typing import Any, Literal

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter, NullLocator
from numpy.typing import ArrayLike

from spinewall.errors import InputError
from spinewall.report.display import shown_unit
from spinewall.report.formats import plot_format

# Paul Tol's colours, which the colour-blind can tell apart. Neighbours differ in lightness, and
# `series` gives each its own dashes and marker for grey print.
BLUE, GOLD, RED, GREEN = "#004488", "#C8961E", "#BB5566", "#117733"
INK, GREY, FAINT, TINT = "#1A1A1A", "#666666", "#B4B4B4", "#D5E2F0"
COLOURS = (BLUE, GOLD, RED, GREEN, "#33A0CC", "#882255", "#999933", INK)
DASHES = (
    "solid",
    (0, (5, 1.5)),
    (0, (1, 1.2)),
    (0, (5, 1.2, 1, 1.2)),
    (0, (2.5, 1.2)),
    (0, (5, 1.2, 1, 1.2, 1, 1.2)),
    (0, (9, 2)),
    (0, (1, 2.5)),
)
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
COLOUR_MAP = "cividis"  # its lightness rises steadily

# Keywords of `Axes.plot`, for lines that mean the same in every plot.
MEAN: dict[str, Any] = {"color": BLUE, "linewidth": 2.0, "linestyle": "solid", "zorder": 4}
FRACTILE: dict[str, Any] = {"color": BLUE, "linewidth": 1.0, "linestyle": DASHES[4], "zorder": 3}
LIMIT: dict[str, Any] = {"color": RED, "linewidth": 1.6, "linestyle": DASHES[3], "zorder": 5}
TARGET: dict[str, Any] = {"color": INK, "linewidth": 1.6, "linestyle": DASHES[1], "zorder": 5}
MARK: dict[str, Any] = {"color": INK, "linewidth": 0.9, "linestyle": DASHES[2], "zorder": 5}
CHECKED: dict[str, Any] = {"color": INK, "markersize": 4.5, "clip_on": False, "zorder": 6}

WIDTH = 7.0  # inches: the text width of A4 and of Letter
SMALL, NORMAL = 8.0, 9.0  # points


class Plot(Figure):
    """A Figure that a notebook shows although pyplot never saw it."""

    def _repr_png_(self) -> bytes:
        return render(self, "png", dpi=110)


def new_figure(
    rows: int = 1,
    columns: int = 1,
    *,
    width: float = WIDTH,
    height: float | None = None,
    ax: Axes | None = None,
    **subplots: Any,
) -> tuple[Figure, list[Axes]]:
    """A figure, and its axes row by row. Further keywords are those of `Figure.subplots`.

    With the user's own `ax`, the figure is theirs and keeps its look.
    """
    if ax is not None:
        if not isinstance(ax, Axes):
            raise InputError("ax: must be one Axes, as from `figure, ax = pyplot.subplots()`.")
        if rows * columns > 1:
            raise InputError(
                f"ax: this plot has {rows * columns} panels. Leave out ax, or choose one level, "
                "quantity or link, so that one panel is left."
            )
        outermost: Any = ax.figure.figure  # it may lie in a SubFigure
        return outermost, [ax]
    size = (width, height or 0.9 + 2.7 * rows)
    figure = Plot(figsize=size, layout="constrained", facecolor="white")
    panels = list(figure.subplots(rows, columns, squeeze=False, **subplots).flat)
    for axes in panels:
        axes.set_prop_cycle(color=COLOURS, linestyle=DASHES)
        axes.set_facecolor("white")
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[["left", "bottom"]].set(color=GREY, linewidth=0.7)
        axes.tick_params(labelsize=SMALL, color=GREY, labelcolor=INK, length=3, width=0.7)
        axes.grid(color="#E6E6E6", linewidth=0.6)
        axes.set_axisbelow(True)
        for axis in (axes.xaxis, axes.yaxis):
            axis.label.set(fontsize=NORMAL, color=INK)
            axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))
            axis.set_major_formatter(FuncFormatter(_tick))
    return figure, panels


def series(number: int, markers: bool = False) -> dict[str, Any]:
    """Keywords of `Axes.plot` for one of several lines, counted from 0."""
    lap, place = divmod(number, len(COLOURS))
    style = {"color": COLOURS[place], "linestyle": DASHES[(place + lap) % len(DASHES)]}
    marker = {"marker": MARKERS[(place + lap) % len(MARKERS)], "markersize": 4} if markers else {}
    return {"linewidth": 1.6, **style, **marker}


def next_series(axes: Axes, name: str) -> tuple[int, str]:
    """The number of the next series in `axes`, and its name, made unlike those before it.

    A series is a line with the `gid` that `series_id` gives. So the count goes on from one plot
    to the next, and several plots can share the user's axes.
    """
    taken = [gid for line in axes.lines if (gid := line.get_gid() or "").startswith(series_id(""))]
    return len(taken), f"{name} ({len(taken) + 1})" if series_id(name) in taken else name


def series_id(name: str) -> str:
    return f"series {name}"


def literal(text: object, longest: int = 48) -> str:
    """A user's text as matplotlib must be given it, shortened in the middle if it is long."""
    plain = "".join(letter if letter.isprintable() else " " for letter in str(text))
    if len(plain) > longest:
        plain = f"{plain[: longest // 2]}…{plain[-((longest - 1) // 2) :]}"
    # Dollars would start mathematics, and a legend drops a label that starts with "_".
    return ("\u200b" if plain.startswith("_") else "") + plain.replace("$", r"\$")


def label_axis(axis: Axis, words: str, unit: str = "1", name: str = "") -> float:
    """Label an axis for values in the SI `unit`, and return what to multiply them by.

    `name` is that of the column, such as "height", if its unit carries no Quantity.
    """
    shown, factor = shown_unit(name, unit)
    axis.set_label_text(words + (f" ({shown})" if shown else ""))
    return factor


def length_factor() -> float:
    """From metres to the unit of an axis of heights, or of a plan."""
    return shown_unit("length", "m")[1]


def title(axes: Axes, text: object, longest: int = 48) -> None:
    """Head one panel. The text is kept literal."""
    axes.set_title(literal(text, longest), loc="left", fontsize=NORMAL, color=INK, weight="bold")


def legend(figure: Figure, columns: int = 4, ax: Axes | None = None) -> None:
    """One legend below all panels, where it hides nothing. A repeated label is listed once.

    In the user's own `ax` the legend stands inside that panel.
    """
    entries: dict[str, Artist] = {}
    for axes in [ax] if ax else figure.axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    if not entries:
        return
    if ax:
        ax.legend(list(entries.values()), list(entries), fontsize=SMALL, frameon=False)
        return
    widths = np.array([0.6 + 0.068 * len(label) for label in entries])  # inches
    while columns > 1 and (
        sum(part.max(initial=0) for part in np.array_split(widths, columns)) > figure.get_figwidth()
    ):
        columns -= 1
    figure.legend(
        list(entries.values()),
        list(entries),
        loc="outside lower center",
        ncols=columns,
        fontsize=SMALL,
        frameon=False,
        handlelength=3.0,
    )


def faint_lines(axes: Axes, x: ArrayLike, y: ArrayLike, label: str = "Each record") -> None:
    """Many lines behind the rest. One of `x` and `y`, or both, has a row for each line."""
    points = np.stack(np.broadcast_arrays(np.atleast_2d(x), np.atleast_2d(y)), axis=-1)
    lines = LineCollection(list(points), colors=FAINT, linewidths=0.5, zorder=1.8, label=label)
    axes.add_collection(lines)
    axes.autoscale_view()


def log_scale(axes: Axes, which: Literal["x", "y"], decades: bool = False) -> None:
    """A logarithmic axis that reads 0.1, 0.2, 0.5, 1. Call it once the data are drawn.

    With `decades`, for a small panel, a long axis reads 0.1, 1, 10.
    """
    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    low, high = sorted(axis.get_view_interval())
    short = high < (50 if decades else 2000) * low
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if short else (1,)))
    axis.set_major_formatter(FuncFormatter(_tick))
    axis.set_minor_formatter(NullFormatter())
    if decades and not short:
        axis.set_minor_locator(NullLocator())  # hundreds of them would take most of the time


def few_ticks(axis: Axis) -> None:
    """For a narrow panel: the longer the numbers, the fewer. Call it once the limits are set."""
    digits = len(f"{max(map(abs, axis.get_view_interval())):,.0f}")
    axis.set_major_locator(
        MaxNLocator(4 if digits < 5 else 3 if digits < 7 else 2, steps=[1, 2, 2.5, 4, 5, 10])
    )


def say_empty(axes: Axes, why: str) -> None:
    axes.text(0.5, 0.5, why, transform=axes.transAxes, ha="center", va="center", fontsize=SMALL)
    axes.set_xticks([])


def render(figure: Figure, form: str, dpi: int = 150, live_text: bool = False) -> bytes:
    """The figure as "png", "svg" or "pdf". With `live_text` an SVG uses the reader's fonts."""
    buffer = io.BytesIO()
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(form)
    settings: Any = {
        "svg.fonttype": "none" if live_text else "path",
        "svg.hashsalt": "spinewall",  # the same figure gives the same bytes
        "svg.image_inline": True,
        "savefig.bbox": None,
    }
    with matplotlib.rc_context(settings), warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph .* missing")
        figure.savefig(buffer, format=form, dpi=dpi, metadata=undated)
    missing = [warning for warning in caught if "Glyph" in str(warning.message)]
    for other in (warning for warning in caught if warning not in missing):
        warnings.warn(other.message, stacklevel=2)
    if missing and not live_text:
        logging.getLogger("spinewall").warning(
            "the plot's font lacks letters of a name, which show as boxes. "
            "Set font.family in a matplotlibrc file to a font that has them."
        )
    return buffer.getvalue()


def save(figure: Figure, path: str | Path, dpi: int = 150) -> Path:
    """Write a PNG, an SVG or a PDF, as the suffix of `path` says."""
    path = Path(path)
    content = render(figure, plot_format(path), dpi)
    try:
        path.write_bytes(content)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). Choose another place."
        ) from None
    return path


def _tick(value: float, _: object = None) -> str:
    """In full, since an offset or a power at the end of an axis is easily missed."""
    text = f"{value:,.10g}" if abs(value) > 1e-13 else "0"
    return text.replace("-", "−")
