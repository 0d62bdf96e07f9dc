"""spinewall estimate"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spinewall.cli.output import Format, FormatOption, print_rows
from spinewall.cli.plotting import PlotOption, write_plot

if TYPE_CHECKING:
    from spinewall.methods.estimates.estimates import Estimates


def register(app: typer.Typer) -> None:
    app.command()(estimate)


def estimate(
    study: Annotated[Path, typer.Argument(metavar="STUDY", help="A study of spine frames.")],
    method: Annotated[
        str, typer.Option(metavar="mpa|rsa", help="Modal pushover or response spectrum analysis.")
    ],
    modes: Annotated[int, typer.Option(metavar="N", help="How many modes are combined.")] = 3,
    from_records: Annotated[
        bool,
        typer.Option("--from-records", help="Use the records' mean spectrum, not the target."),
    ] = False,
    results: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Time histories to show. Default: beside the study."),
    ] = None,
    stories: Annotated[bool, typer.Option("--stories", help="A row for each story.")] = False,
    plot: PlotOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Estimate the peak responses of spine frames from a spectrum, by mode and combined."""
    from spinewall.methods.estimates.study import estimate as estimate_study

    found = estimate_study(study, method, modes=modes, from_records=from_records, results=results)
    if form is Format.TABLE:
        _print_tables(found, stories)
    else:
        print_rows(found.rows(stories), form)
    if plot:
        from spinewall.report.plots.estimates import plot_estimates

        write_plot(plot_estimates(found), plot)


def _print_tables(found: "Estimates", stories: bool) -> None:
    """One table with every column would not fit on a screen."""
    from spinewall.methods.estimates.estimates import OSCILLATOR_UNITS

    rows = found.rows(stories)
    title = f"{found.method.upper()} on {'; '.join(rows['spectrum'].unique()[:4])}"
    idle = ["building", "spectrum", *["in_range"] * bool(rows["in_range"].all())]
    rows = rows.drop(columns=idle)
    if stories:
        print_rows(rows, Format.TABLE, title)
        return
    labels = list(rows.columns[: list(rows.columns).index("mode") + 1])
    oscillators = rows[rows["period"].notna()][[*labels, *OSCILLATOR_UNITS]]
    print_rows(oscillators.dropna(axis="columns", how="all"), Format.TABLE, title)
    title = "\nPeak responses. Estimates of the spine's shear and moment tend to be too low."
    print_rows(rows.drop(columns=list(OSCILLATOR_UNITS)), Format.TABLE, title)
