"""spinewall collapse"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spinewall.cli.console import say, warnings_last
from spinewall.cli.output import Format, FormatOption, print_rows
from spinewall.cli.plotting import PlotOption, write_plot
from spinewall.cli.running import say_caveats
from spinewall.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_VERDICT = "FEMA P695 verdict"
_INDICATION = "An indication only: these are not the analyses that FEMA P695 asks for"
_TWO_MEDIANS = (
    "median_collapse_sa is counted, in the measure p695 at the period of its table. The "
    "fragility's median is fitted, in the study's own measure at T1. So the two can differ."
)
# One table with every column would not fit on a screen.
_TABLES = {
    "Pushover": "max_base_shear design_base_shear overstrength yield_displacement "
    "ultimate_displacement ductility",
    "Collapse margin": "category period period_source median_collapse_sa dispersion mce_sa cmr ssf "
    "pair_factor",
    _VERDICT: "acmr total_uncertainty collapse_probability acceptable_acmr passes",
}
_GROUP = "group group_overstrength group_acmr group_acceptable_acmr group_passes"


def register(app: typer.Typer) -> None:
    app.command()(collapse)


def collapse(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="The results of an IDA, or of a study with several levels."
        ),
    ],
    fits: Annotated[bool, typer.Option("--fragility", help="Only the fitted fragilities.")] = False,
    limit: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help='Fit this limit too, as in "max_idr=2%".'),
    ] = None,
    hazard: Annotated[
        Path | None, typer.Option(metavar="CSV", help="A hazard curve, for the annual frequency.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Of the bootstrap.")] = 0,
    records: Annotated[bool, typer.Option("--records", help="Each record's collapse.")] = False,
    curves: Annotated[bool, typer.Option("--curves", help="The fractile IDA curves.")] = False,
    plot: PlotOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Print the fragility and the FEMA P695 verdict of an IDA."""
    from spinewall.assessment.collapse import evaluate_collapse, follows_p695
    from spinewall.assessment.fragility import fragility
    from spinewall.assessment.ida import capacities, ida_curves
    from spinewall.store.results import open_results

    fits = fits or bool(limit or hazard)
    if fits + records + curves > 1:
        raise InputError(
            "--records, --curves and --fragility (with --limit and --hazard) print different rows. "
            "Use one of them."
        )
    with warnings_last():
        results = open_results(file)
        if records or curves:
            print_rows((capacities if records else ida_curves)(results), form)
            say_caveats(results)
        elif fits or "ida" not in results.study:
            print_rows(fragility(results, limit or (), hazard=hazard, seed=seed), form)
            say_caveats(results)
        elif form is not Format.TABLE:
            print_rows(evaluate_collapse(results), form)
        else:
            rows = evaluate_collapse(results)
            print_rows(fragility(results, seed=seed), form, "Fragility, with 95 % intervals")
            _print_tables(rows, "collapse" in results.study, follows_p695(results))
    if "ida" in results.study and "collapse" not in results.study and not fits + records + curves:
        say(
            "For a verdict, add [collapse] with category, design_requirements, test_data and "
            "modeling to the study, and run it again. No analysis is repeated."
        )
    if plot:
        from spinewall.report.plots.ida import plot_collapse

        write_plot(plot_collapse(results, limit or ()), plot)


def _print_tables(rows: "pd.DataFrame", judged: bool, whole: bool) -> None:
    names = list(rows.columns[: list(rows.columns).index("measure")])
    if not judged:
        shown = [*names, "measure", "period", "median_collapse_sa", "dispersion"]
        print_rows(rows[shown], Format.TABLE, "\nThe Sa(T1) at which half of the records collapse")
        return
    for title, columns in _TABLES.items():
        shown = [c for c in columns.split() if c != "pair_factor" or (rows[c] != 1).any()]
        heading = _INDICATION if title == _VERDICT and not whole else title
        print_rows(rows[names + shown], Format.TABLE, f"\n{heading}")
    groups = rows[_GROUP.split()].drop_duplicates("group")
    groups.insert(1, "buildings", groups["group"].map(rows["group"].value_counts()))
    groups = groups.rename(columns=lambda name: name.removeprefix("group_"))
    print_rows(groups, Format.TABLE, "\nPerformance groups")
    say(_TWO_MEDIANS)
