"""spinewall design"""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spinewall.cli.console import progress_bar, say
from spinewall.cli.output import Format, FormatOption, print_rows
from spinewall.cli.plotting import PlotOption, write_plot
from spinewall.cli.running import JobsOption, print_summary

if TYPE_CHECKING:
    from spinewall.methods.design.procedure import Design


def register(app: typer.Typer) -> None:
    app.command()(design)


def design(
    brief: Annotated[Path, typer.Argument(metavar="BRIEF", help="A design brief.")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="MODEL", help="Default: NAME-designed.toml, beside the brief."),
    ] = None,
    verify: Annotated[
        bool, typer.Option("--verify", help="Run the study that checks the design.")
    ] = False,
    refine: Annotated[
        bool, typer.Option("--refine", help="Find the smallest sizes that pass, and verify them.")
    ] = False,
    engine: Annotated[
        str | None,
        typer.Option(
            metavar="opensees|fast", help="The engine. Default: fast to search, OpenSees to verify."
        ),
    ] = None,
    jobs: JobsOption = None,
    plot: PlotOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Size a hinged wall or a spine, and write its model and a study that checks it."""
    from spinewall.methods.design.procedure import design as size

    with bar_for_each_run() as progress:
        found = size(
            brief,
            out,
            verify=verify,
            refine=refine,
            engine=engine,
            jobs=jobs,
            progress=progress,
            explain=print if form is Format.TABLE else say,
        )
    if form is Format.TABLE:
        _print_tables(found)
    else:
        print_rows(found.rows(), form)
    if plot:
        from spinewall.report.plots.design import plot_design

        write_plot(plot_design(found), plot)
    if found.results is not None and len(found.results.failures()):
        raise typer.Exit(1)


@contextmanager
def bar_for_each_run() -> Iterator[Callable[[int, int, float], None]]:
    """A search and its check each have a bar, and text is printed between them."""
    bars: list[Callable[[int, int, float], None]] = []
    with ExitStack() as stack:

        def show(done: int, total: int, share: float) -> None:
            if not bars:
                bars.append(stack.enter_context(progress_bar()))
            bars[0](done, total, share)
            if done == total:
                stack.close()
                bars.clear()

        yield show


def _print_tables(found: "Design") -> None:
    from spinewall.methods.design.explanation import outcome

    rows = found.rows()
    print()
    print_rows(rows.loc[:, : "brb_area" if found.sizing else "model_period"], Format.TABLE)
    if (trials := found.trials) is not None:
        best = int(trials["meets"].to_numpy().argmax())
        title = f"\nThe nearest of the {len(trials):,} buildings that were tried"
        print_rows(trials.iloc[max(best - 5, 0) : best + 4], Format.TABLE, title)
    if found.results is None:
        print("\nA design by this method can exceed its limits. Check the design with --verify.")
        return
    if found.equal_displacement is not None:
        title = "\nEqual displacement: the means, and their ratio to the building kept elastic"
        print_rows(found.equal_displacement, Format.TABLE, title)
    if (demands := found.wall_demands) is not None:
        level = demands.groupby("level")["wall_moment"].max().idxmax()
        title = f"\nThe wall at the {level} level: mean, 84th percentile, and the first mode alone"
        print_rows(demands[demands["level"] == level].drop(columns="level"), Format.TABLE, title)
    print()
    print_summary(found.results, Format.TABLE)
    if found.levels is not None:
        title = "\nThe means of the analyses that did not collapse"
        print_rows(found.levels, Format.TABLE, title)
    verdict, ratio, refined = rows["verdict"][0], rows["utilization"][0], trials is not None
    print(f"\n{outcome(found.building, verdict, ratio, found.results, refined)}")
