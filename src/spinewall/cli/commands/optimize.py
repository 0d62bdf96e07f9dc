"""spinewall optimize"""

from pathlib import Path
from typing import Annotated

import typer

from spinewall.cli.commands.design import bar_for_each_run
from spinewall.cli.console import say
from spinewall.cli.output import Format, FormatOption, print_rows
from spinewall.cli.running import JobsOption, print_summary


def register(app: typer.Typer) -> None:
    app.command()(optimize)


def optimize(
    study: Annotated[
        Path, typer.Argument(metavar="STUDY", help="A study with limits and an optimize table.")
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="MODEL", help="Default: NAME-optimized.toml, beside the study."),
    ] = None,
    no_verify: Annotated[
        bool, typer.Option("--no-verify", help="Leave out the final check in OpenSees.")
    ] = False,
    seed: Annotated[int, typer.Option(metavar="N", help="The seed of the search.")] = 0,
    engine: Annotated[
        str | None,
        typer.Option(metavar="opensees|fast", help="The engine of the search. Default: fast."),
    ] = None,
    jobs: JobsOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Find the least costly building that meets a study's limits, and write its model."""
    from spinewall.methods.optimization.procedure import optimize as search

    model = out or study.parent / f"{study.stem}-optimized.toml"
    try:
        with bar_for_each_run() as progress:
            found = search(
                study,
                model,
                verify=not no_verify,
                seed=seed,
                engine=engine,
                jobs=jobs,
                progress=progress,
            )
    except KeyboardInterrupt:
        say("Stopped. The finished analyses are stored. Run the same command again to continue.")
        raise typer.Exit(130) from None
    say(f"The search tried {len(found.trials):,} buildings in {found.analyses:,} analyses.")
    if form is Format.TABLE and found.results is not None:
        print_summary(found.results, form)
        print()
    rows = found.rows()
    sizes = list(rows.loc[:, "verdict":].columns[1:]) if form is Format.TABLE else []
    title = "The result. Its utilization includes the margin for confidence"
    print_rows(rows.drop(columns=sizes), form, title)
    if sizes:
        print_rows(rows[sizes], form, "\nThe spine's sizes. A yield force is that of one BRC")
    if found.results is not None and len(found.results.failures()):
        raise typer.Exit(1)
