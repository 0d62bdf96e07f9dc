"""What a report is made of. Every text in it is plain, and the template escapes it."""

import base64
from dataclasses import dataclass
from typing import ClassVar

import pandas as pd
from matplotlib.figure import Figure

from spinewall.report.display import cell, shown_unit
from spinewall.report.labels import words
from spinewall.report.plots.style import render

MOST_ROWS = 40
_LONGEST_CELL = 300
_LONGEST_LISTING = 20_000


@dataclass(frozen=True)
class Text:
    text: str
    kind: str = "text"  # or "heading", or "warning"


@dataclass(frozen=True)
class Banner:
    kind: ClassVar[str] = "banner"
    headline: str
    text: str
    tone: str  # passes, fails, or neutral


@dataclass(frozen=True)
class Picture:
    kind: ClassVar[str] = "picture"
    source: str
    width: int
    caption: str


@dataclass(frozen=True)
class Heading:
    name: str
    unit: str
    text: bool


@dataclass(frozen=True)
class Grid:
    kind: ClassVar[str] = "grid"
    caption: str
    headings: list[Heading]
    rows: list[tuple[str, ...]]
    note: str


@dataclass(frozen=True)
class Listing:
    kind: ClassVar[str] = "listing"
    caption: str
    text: str


Block = Text | Banner | Picture | Grid | Listing


def picture(figure: Figure, caption: str) -> Picture:
    """As an image of its own, in which nothing can run or clash with another's names."""
    if engine := figure.get_layout_engine():  # else saving would draw it twice
        engine.execute(figure)
        figure.set_layout_engine(None)
    content = base64.b64encode(render(figure, "svg", live_text=True)).decode()
    return Picture(
        f"data:image/svg+xml;base64,{content}", round(figure.get_figwidth() * 108), caption
    )


def grid(
    rows: pd.DataFrame,
    caption: str,
    most: int = MOST_ROWS,
    rest: str = "",
    keys: tuple[str, ...] = (),
) -> Grid:
    """A frame in SI, as it is read. `rest` says where the rows beyond `most` are to be had.

    `keys` are columns that keep their spelling, since a user named them.
    """
    headings, columns = [], []
    for name in map(str, rows.columns):
        values = rows[name].iloc[:most].tolist()
        si = rows.attrs.get("units", {}).get(name, "")
        unit, factor = shown_unit(name, si)
        title = (
            name.replace(".", ".\u200b").replace("_", "_\u200b")
            if name in keys
            else words(name, si)
        )
        headings.append(Heading(title, unit, any(isinstance(value, str) for value in values)))
        columns.append([_shortened(cell(value, factor), _LONGEST_CELL) for value in values])
    note = f"The first {most:,} of {len(rows):,} rows. {rest}" if len(rows) > most else ""
    return Grid(caption, headings, list(zip(*columns, strict=True)), note)


def listing(text: str, caption: str) -> Listing:
    lines = ("".join(c if c.isprintable() else " " for c in line) for line in text.split("\n"))
    return Listing(caption, _shortened("\n".join(lines).strip(), _LONGEST_LISTING))


def _shortened(text: str, longest: int) -> str:
    left = len(text) - longest
    return f"{text[:longest]} … and {left:,} more characters" if left > 0 else text
