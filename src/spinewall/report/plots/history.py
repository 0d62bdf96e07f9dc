"""One analysis over time, and its hysteresis loops."""

import re
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spinewall.errors import InputError, suggestion
from spinewall.report import reading
from spinewall.report.labels import words
from spinewall.report.plots import style
from spinewall.store.case_number import Case, case_number
from spinewall.store.results import Results

MOST_LOOPS = 6
_THIN: dict[str, Any] = {"color": style.BLUE, "linewidth": 0.7, "linestyle": "solid"}
_Loop = tuple[tuple[str, str], tuple[str, str]]  # the column and the label of each axis


def plot_history(
    results: reading.Source,
    case: Case,
    story: int | None = None,
    quantity: str = "idr",
    *,
    ax: Axes | None = None,
) -> Figure:
    """Plot a response of one story over time, below the ground acceleration.

    The study must have stored time histories.

    Args:
        results: The results, or the path of their file.
        case: The number of the analysis, from the column `case` of a query, or that row.
        story: The story, from 1 at the ground. By default the one with the largest peak.
        quantity: A response of the stories, such as "idr", "displacement" or "shear". In a 3D
            building "idr" is the direction with the larger peak, and "idr_x" is along X.
        ax: Matplotlib axes to draw the response in, without the ground acceleration. By default
            a new figure is made.

    Returns:
        The Matplotlib figure.

    Example:
        >>> import spinewall as sw
        >>> study = sw.Study(
        ...     model="models/hwbb-12.toml",
        ...     records={"suite": "p695-far-field", "only": "NORTHR/MUL009", "duration": "5 s"},
        ...     scaling={"measure": "pga", "levels": ["0.2 g"]},
        ...     analysis={"histories": True, "free_vibration": "0 s"},
        ... )
        >>> figure = sw.plot_history(sw.run_study(study), case=0, story=1, quantity="shear")
    """
    results = reading.opened(results)
    history = results.history(case)
    peaks = _story_peaks(history, quantity)
    if peaks.empty:
        known = [n for n in reading.story_columns(results) if len(_story_peaks(history, n))]
        raise InputError(f'quantity: "{quantity}" has no history. {suggestion(quantity, known)}')
    stories = [int(name.rpartition("_")[2]) for name in peaks.index]
    if story is not None and story not in stories:
        raise InputError(f"story: there is no story {story}. Choose 1 to {max(stories)}.")
    column = str(peaks[[story in (None, each) for each in stories]].fillna(0).idxmax())
    figure, (*above, below) = style.new_figure(1 if ax else 2, height=3.2, sharex=True, ax=ax)
    for axes in above:
        factor = style.label_axis(axes.yaxis, "Ground", "m/s^2")
        axes.plot(history["time"], history["ground_acceleration"] * factor, **_THIN)
    unit, name = history.attrs["units"][column], re.sub("_[xyz]$", "", quantity)
    label = f"{'IDR' if name == 'idr' else words(name, unit)},\n{_place(column, name)}"
    factor = style.label_axis(below.yaxis, label.replace("\n", " ") if ax else label, unit, name)
    # In the user's own axes it takes the next colour, so that several histories can be compared.
    below.plot(history["time"], history[column] * factor, **({"linewidth": 0.9} if ax else _THIN))
    style.label_axis(below.xaxis, "Time", "s")
    below.margins(x=0)
    return figure


def plot_hysteresis(
    results: reading.Source, case: Case, link: str | None = None, *, ax: Axes | None = None
) -> Figure:
    """Plot force against deformation in the links (BRBs, tendons, hinges) of one analysis.

    For a frame's story, such as "story 1", it is the shear that the frame carries there, without
    P-Δ, against the story's drift ratio. A hinge shows its own rotation, without that of its
    member. A model without links shows story shear against drift. The study must have stored time
    histories.

    Args:
        results: The results, or the path of their file.
        case: The number of the analysis, from the column `case` of a query, or that row.
        link: The name of one link, from `query(links=True)`. By default the six links that
            yield most are drawn, or with `ax` the one that yields most.
        ax: Matplotlib axes to draw in. By default a new figure is made.

    Returns:
        The Matplotlib figure.

    Example:
        >>> import spinewall as sw
        >>> study = sw.Study(
        ...     model="models/hwbb-12.toml",
        ...     records={"suite": "p695-far-field", "only": "NORTHR/MUL009", "duration": "5 s"},
        ...     scaling={"measure": "pga", "levels": ["0.2 g"]},
        ...     analysis={"histories": True, "free_vibration": "0 s"},
        ... )
        >>> figure = sw.plot_hysteresis(sw.run_study(study), case=0, link="brb left")
    """
    results, case = reading.opened(results), case_number(case)
    history, most = results.history(case), 1 if ax else MOST_LOOPS
    if any(name.startswith("link_") for name in history.columns):
        loops = {each: _link_loop(history, each) for each in _links(results, case, link, most)}
    elif link is not None:
        raise InputError("link: this building has no links. Leave it out.")
    else:
        peaks = _story_peaks(history, "idr")
        loops = {
            _place(drift, "idr"): ((drift, "IDR"), (drift.replace("idr", "shear"), "Story shear"))
            for drift in peaks[peaks.rank(method="first", ascending=False) <= most].index
        }
    rows = 1 if len(loops) <= 3 else 2
    columns = -(-len(loops) // rows)
    width = min(style.WIDTH, 0.8 + 3.1 * columns)
    figure, panels = style.new_figure(rows, columns, width=width, height=0.3 + 2.3 * rows, ax=ax)
    for axes, (name, loop) in zip(panels, loops.items(), strict=False):
        style.title(axes, name, longest=32)
        x, y = (
            history[column]
            * style.label_axis(axis, label, history.attrs["units"][column], label.lower())
            for axis, (column, label) in zip((axes.xaxis, axes.yaxis), loop, strict=True)
        )
        axes.plot(x, y, **({"linewidth": 0.9} if ax else _THIN))
    for axes in panels[len(loops) :]:
        axes.remove()
    return figure


def _story_peaks(history: pd.DataFrame, quantity: str) -> "pd.Series[float]":
    """By column: idr_3, or in 3D idr_x_3 and edge_idr_north_3."""
    columns = history.filter(regex=rf"^{re.escape(quantity)}(_([xyz]|north|south|east|west))?_\d+$")
    return columns.abs().max()


def _links(results: Results, case: int, asked: str | None, most: int) -> list[str]:
    links = results.query(f"case == {case:d}", links=True)
    if asked is None:  # each kind of link has its own measure of yielding
        demands = links.reindex(
            columns=["ductility", "cap_ratio", "plastic_rotation", "plastic_deformation"]
        ).fillna(0)
        demands = demands / demands.max().replace(0, 1)
        return list(links.loc[demands.max(axis=1).nlargest(most).index].sort_index()["link"])
    if asked not in set(links["link"]):
        raise InputError(f'link: "{asked}" is unknown. {suggestion(asked, links["link"])}')
    return [asked]


def _link_loop(history: pd.DataFrame, link: str) -> _Loop:
    key = link.replace(" ", "_")
    # A story's link is only the stiff part of two in series. It has the story's whole force, but
    # little of its elastic drift.
    if (story := re.fullmatch(r"story (\d+)", link)) and f"idr_{story[1]}" in history:
        shear = "Frame shear" if f"frame_shear_{story[1]}" in history else "Story shear"
        return (f"idr_{story[1]}", "IDR"), (f"link_force_{key}", shear)
    if (rotation := f"link_rotation_{key}") in history and history[rotation].notna().any():
        return (rotation, "Rotation"), (f"link_moment_{key}", "Moment")
    return (f"link_deformation_{key}", "Deformation"), (f"link_force_{key}", "Force")


def _place(column: str, quantity: str) -> str:
    """idr_3 gives "story 3", and idr_x_3 "story 3 along X"."""
    _, *parts, story = column.removeprefix(quantity).split("_")
    where = (f" along {part.upper()}" if len(part) == 1 else f", {part}" for part in parts)
    return f"story {story}{''.join(where)}"
