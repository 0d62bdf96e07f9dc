"""spinewall pushover"""

from pathlib import Path
from typing import Annotated

import typer

from spinewall.cli.console import say
from spinewall.cli.output import Format, FormatOption, print_rows
from spinewall.cli.plotting import PlotOption, write_plot

_TABLE_ROWS = 20  # to the largest drift, besides the events


def register(app: typer.Typer) -> None:
    app.command()(pushover)


def pushover(
    model: Annotated[Path, typer.Argument(metavar="MODEL", help="A model file of any system.")],
    to: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ROOF_DRIFT",
            help="The roof drift, as 0.02 (the default), 2% or 1/50. "
            "Repeat it to go through several in turn.",
        ),
    ] = None,
    pattern: Annotated[
        str, typer.Option(metavar="NAME", help="The load: triangular, uniform, modal or top.")
    ] = "triangular",
    cycles: Annotated[
        int, typer.Option(metavar="N", help="Full cycles that grow to the drift.")
    ] = 0,
    steps: Annotated[int, typer.Option(metavar="N", help="Steps to the largest drift.")] = 200,
    engine: Annotated[
        str, typer.Option(metavar="opensees|fast", help="The fast one is not audited here.")
    ] = "opensees",
    plot: PlotOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Push a building sideways, and name where it yields, closes a gap or breaks."""
    from spinewall import units
    from spinewall.analysis.pushover import pushover as push
    from spinewall.errors import naming

    with naming("--to"):
        drifts = [units.ratio(text) for text in to or ["0.02"]]
    result = push(model, drifts, pattern, cycles=cycles, steps=steps, engine=engine)
    rows = result.rows()
    if form is Format.TABLE:
        rows = result.rows(spacing=max(map(abs, drifts)) / _TABLE_ROWS)
    print_rows(rows, form)
    if len(rows) < len(result.roof_drift):
        say(
            f"Showing {len(rows)} of {len(result.roof_drift):,} steps. --format csv gives them all."
        )
    if plot:
        from spinewall.report.plots.pushover import plot_pushover

        write_plot(plot_pushover(result), plot)
    if not result.converged:
        raise typer.Exit(1)
