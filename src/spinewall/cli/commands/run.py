"""spinewall run"""

from pathlib import Path
from typing import Annotated

import typer

from spinewall.cli.output import Format, FormatOption, print_rows
from spinewall.cli.running import JobsOption, run_and_show


def register(app: typer.Typer) -> None:
    app.command()(run)


def run(
    study: Annotated[Path, typer.Argument(metavar="STUDY", help="A study file.")],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The results. Default: beside the study.")
    ] = None,
    engine: Annotated[
        str | None,
        typer.Option(metavar="opensees|fast", help="The engine. Default: that of the study."),
    ] = None,
    jobs: JobsOption = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Check the study and count its cases.")
    ] = False,
    prune: Annotated[
        bool, typer.Option("--prune", help="Delete the results that the study no longer has.")
    ] = False,
    form: FormatOption = Format.TABLE,
) -> None:
    """Run the analyses of a study that are not done yet."""
    if not dry_run:
        run_and_show(
            study, form, out=out, engine=engine, jobs=jobs, scheduler=scheduler, prune=prune
        )
        return
    import pandas as pd

    from spinewall.study.runner import count_cases

    print_rows(pd.DataFrame([count_cases(study, out=out, engine=engine, jobs=jobs)]), form)
