"""Runs a study with a progress bar, and ends with its table."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spinewall.cli.console import progress_bar, say
from spinewall.cli.output import Format, print_rows

if TYPE_CHECKING:
    from spinewall.store.results import Results

_MOST_TABLE_ROWS = 200

JobsOption = Annotated[
    int | None, typer.Option(metavar="N", help="Worker processes. Default: one for each core.")
]


def run_and_show(
    path: Path,
    form: Format,
    *,
    out: Path | None = None,
    engine: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    prune: bool = False,
) -> "Results":
    """It exits with status 1 if an analysis failed."""
    from spinewall.study.runner import run_study

    try:
        with progress_bar() as progress:
            results = run_study(
                path,
                out=out,
                engine=engine,
                jobs=jobs,
                scheduler=scheduler,
                prune=prune,
                progress=progress,
            )
    except KeyboardInterrupt:
        say("Stopped. What had finished is stored: run the study again to go on.")
        raise typer.Exit(130) from None
    print_summary(results, form, _MOST_TABLE_ROWS)
    if len(results.failures()):
        raise typer.Exit(1)
    return results


def print_summary(results: "Results", form: Format, most: int | None = None) -> None:
    if "ida" in results.study:
        from spinewall.assessment.ida import capacities

        print_rows(capacities(results), form)
        return
    rows = results.summary()
    if form is not Format.TABLE:
        print_rows(rows, form)
    elif most and len(rows) > most:
        verdicts = rows["verdict"][rows["verdict"] != ""].value_counts()
        counts = "".join(f", {verdict}: {count:,}" for verdict, count in verdicts.items())
        print(f"The summary has {len(rows):,} rows{counts}.")
        print(f"`spinewall query {results.path.name} --summary` lists them.")
    else:
        for number, quantity in enumerate(rows["quantity"].unique()):
            part = results.summary(quantity)
            idle = [name for name in ("collapsed", "failed") if not part[name].any()]
            idle += ["limit", "verdict"] * bool(part["limit"].isna().all())
            title = f"{quantity} over the records"
            title += "" if "limit" in idle else "; the mean is held against the limit"
            shown = part.drop(columns=["building", "quantity", *idle])
            print_rows(shown, form, "\n" * bool(number) + title)
