"""spinewall report"""

import gc
from pathlib import Path
from typing import Annotated

import typer


def register(app: typer.Typer) -> None:
    app.command()(report)


def report(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A results file.")],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Default: beside the results.")
    ] = None,
    building: Annotated[
        list[int] | None,
        typer.Option(metavar="N", help="Show this building of a sweep in full. May be repeated."),
    ] = None,
) -> None:
    """Write a study's report as one HTML file, and print its path."""
    # The collector would walk all that pandas and matplotlib define, again and again.
    gc.disable()
    try:
        from spinewall.report.document import write_report

        gc.freeze()
    finally:
        gc.enable()
    print(write_report(file, out, building or ()))
