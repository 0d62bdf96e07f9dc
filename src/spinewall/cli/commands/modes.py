"""spinewall modes"""

from pathlib import Path
from typing import Annotated

import typer

from spinewall.cli.output import Format, FormatOption, print_rows
from spinewall.cli.plotting import PlotOption, write_plot


def register(app: typer.Typer) -> None:
    app.command()(modes)


def modes(
    model: Annotated[Path, typer.Argument(metavar="MODEL", help="A model file.")],
    count: Annotated[int, typer.Option(metavar="N", help="How many modes.")] = 3,
    discrete: Annotated[
        bool,
        typer.Option(
            "--discrete", help="Give the modes of the analysis model, not the exact ones."
        ),
    ] = False,
    plot: PlotOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Print a building's periods under gravity."""
    from spinewall.analysis.modes import natural_modes

    found = natural_modes(model, count, discrete=discrete)
    print_rows(found.table, form)
    if plot:
        from spinewall.report.plots.modes import plot_modes

        write_plot(plot_modes(found), plot)
