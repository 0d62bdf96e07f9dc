"""The --plot option, whose file is checked before any analysis starts."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spinewall.cli.console import say
from spinewall.report.formats import plot_format

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _checked(path: Path | None) -> Path | None:
    if path is not None:
        plot_format(path)
    return path


PlotOption = Annotated[
    Path | None,
    typer.Option(
        "--plot", metavar="FILE", callback=_checked, help="Draw it in a .png, .svg or .pdf file."
    ),
]


def write_plot(figure: "Figure", path: Path) -> None:
    from spinewall.report.plots.style import save

    say(f"Wrote {save(figure, path)}")
