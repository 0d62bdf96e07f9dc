"""spinewall query"""

import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spinewall.cli.console import say, warnings_last
from spinewall.cli.output import Format, print_rows
from spinewall.cli.running import print_summary, say_caveats
from spinewall.errors import InputError

if TYPE_CHECKING:
    from spinewall.store.results import Results

# A table with every column would not fit on a screen.
_SHOWN = {
    "cases": "scale_factor pga sa_t1 status engine max_idr residual_idr roof_displacement "
    "max_floor_acceleration base_shear",
    "stories": "status story idr residual_idr displacement floor_acceleration shear moment",
    "links": "status link force deformation moment rotation plastic_rotation ductility "
    "cumulative_ductility fatigue_damage utilization fractured",
}
_NO_STATISTIC = ("status", "engine", "story", "link")


class _QueryFormat(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"
    PELICUN = "pelicun"


def register(app: typer.Typer) -> None:
    app.command()(query)


def query(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A results file.")],
    where: Annotated[
        str | None, typer.Option(metavar="EXPR", help="As in: level == 'rare' and max_idr > '1 %'")
    ] = None,
    columns: Annotated[str | None, typer.Option(metavar="A,B", help="Only these columns.")] = None,
    by: Annotated[
        str | None, typer.Option(metavar="A,B", help="Group the rows by these columns.")
    ] = None,
    stat: Annotated[
        str | None, typer.Option(metavar="NAME", help="mean, median, p16, p84, max or min.")
    ] = None,
    stories: Annotated[bool, typer.Option("--stories", help="A row for each story.")] = False,
    links: Annotated[
        bool, typer.Option("--links", help="A row for each BRB, tendon or hinge.")
    ] = False,
    summary: Annotated[
        bool, typer.Option("--summary", help="The verdicts, as run prints them.")
    ] = False,
    failures: Annotated[bool, typer.Option("--failures", help="What failed, and why.")] = False,
    history: Annotated[
        int | None, typer.Option(metavar="CASE", help="The time history of this case.")
    ] = None,
    asked: Annotated[
        _QueryFormat,
        typer.Option(
            "--format",
            help="table is in engineering units; csv and json in SI; pelicun for a loss model.",
        ),
    ] = _QueryFormat.TABLE,
) -> None:
    """Print rows or statistics from a results file."""
    from spinewall.store.results import open_results

    views = [
        summary,
        failures,
        history is not None,
        any((where, columns, by, stat, stories, links)),
    ]
    if sum(views) > 1:
        raise InputError(
            "--summary, --failures and --history cannot be combined with other query options. "
            "Use one alone."
        )
    if asked is _QueryFormat.PELICUN:
        if any((columns, by, stat, stories, links, *views[:3])):
            raise InputError("--format pelicun has columns of its own. Use it with --where alone.")
        from spinewall.assessment.loss import pelicun_demands

        pelicun_demands(open_results(file), where).to_csv(sys.stdout, lineterminator="\n")
        return
    form = Format(asked.value)
    with warnings_last():
        results = open_results(file)
        if summary:
            print_summary(results, form)
            return
        if failures:
            _print_failures(results, form)
        elif history is not None:
            print_rows(results.history(history), form)
        else:
            group = "stories" if stories else "links" if links else "cases"
            grouped = bool(by or stat)
            if form is Format.TABLE and not columns:
                columns = ",".join(_usual_columns(results, group, grouped))
            rows = results.query(where, columns, by, stat, stories=stories, links=links)
            print_rows(rows, form, f"{stat or 'mean'} of each group" if grouped else "")
            if "scale_factor" in rows:
                _say_suite_factors(results)
        say_caveats(results)


def _say_suite_factors(results: "Results") -> None:
    factors = results.table("records").columns.get("suite_factor")
    if factors is not None and (factors != 1).any():
        say(
            "scale_factor is the study's factor. The suite had already multiplied the records by "
            f"factors from {factors.min():.3g} to {factors.max():.3g}. The report gives the totals."
        )


def _usual_columns(results: "Results", group: str, grouped: bool) -> list[str]:
    known = results.columns(stories=group == "stories", links=group == "links")
    names = [name for name in _SHOWN[group].split() if name in known]
    if group == "links":  # a hinge has no force, and a truss has no moment
        values = results.query(columns=names, links=True)
        names = [name for name in names if values[name].notna().any()]
    if grouped:
        return [name for name in names if name not in _NO_STATISTIC]
    if "falling" in known and results.query(columns="falling")["falling"].max() > 0:
        names.insert(names.index("status") + 1, "falling")
    if (
        group == "cases"
        and "collapse_mode" in known
        and len(results.query("status == 'collapsed'", "case"))
    ):
        names.append("collapse_mode")
    models = ["model"] * (len(set(results.table("buildings").columns["name"])) > 1)
    return ["case", *models, *results.table("parameters").columns, "record", "level", *names]


def _print_failures(results: "Results", form: Format) -> None:
    rows = results.failures()
    if form is not Format.TABLE:
        print_rows(rows, form)
    elif rows.empty:
        say("No analysis failed.")
    else:
        print_rows(rows.drop(columns="message"), form)
        for case, message in zip(rows["case"], rows["message"], strict=True):
            plain = "".join(c if c.isprintable() or c == "\n" else " " for c in message)
            print(f"\ncase {case}: {plain}")
