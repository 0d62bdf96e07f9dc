"""Runs a study with a progress bar, and ends with its table."""

import logging
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spinewall.cli.console import progress_bar, say, warnings_last
from spinewall.cli.output import Format, print_rows

if TYPE_CHECKING:
    from spinewall.store.results import Results

_MOST_TABLE_ROWS = 200
_WIDTH = 100
_MOST_DESCRIBED = 8  # buildings
_MAIN_MODES, _MAIN_MASS = 3, 0.02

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
        say("Stopped. The finished analyses are stored. Run the study again to continue.")
        raise typer.Exit(130) from None
    _say_periods(results)
    print_summary(results, form, _MOST_TABLE_ROWS)
    if len(results.failures()):
        raise typer.Exit(1)
    return results


def print_summary(results: "Results", form: Format, most: int | None = None) -> None:
    """The table of a study, and then its caveats."""
    with warnings_last():
        if "ida" in results.study:
            from spinewall.assessment.ida import capacities

            print_rows(capacities(results), form)
        else:
            _print_levels(results, form, most)
            _print_rules(results, print if form is Format.TABLE else say)
        say_caveats(results)


def say_caveats(results: "Results") -> None:
    """Those of an IDA include the caveats of its collapse evaluation."""
    caveats = results.caveats
    if "ida" in results.table_names and "ida" in results.study:
        from spinewall.assessment.collapse import evaluate_collapse

        caveats = evaluate_collapse(results).attrs["caveats"]
    for caveat in caveats:
        logging.getLogger("spinewall").warning(caveat)


def _print_levels(results: "Results", form: Format, most: int | None) -> None:
    from spinewall.store.summary import for_reading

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
            shown, rule = for_reading(results.summary(quantity))
            title = f"{quantity} over the records. {rule}".strip()
            print_rows(shown.drop(columns="building"), form, "\n" * bool(number) + title)


def _print_rules(results: "Results", show: Callable[[str], None]) -> None:
    from spinewall.store.summary import NO_CODE_CHECK

    if not (name := results.study.get("rules")):
        if results.study.get("limits"):
            show(f"\n{NO_CODE_CHECK}")
        return
    from spinewall.store.rules import scope_of

    rules = results.rules()
    show(f"\nThe rules of {name}")
    for rule, outcome, finding, requirement, confirmed in rules.itertuples(index=False):
        text = f"{rule}{'' if confirmed else ' *'}: {requirement}"
        lines = [*textwrap.wrap(text, _WIDTH - 13), *textwrap.wrap(finding, _WIDTH - 13)]
        show(f"{outcome:<13}" + f"\n{'':<13}".join(lines))
    if not rules["confirmed"].all():
        show("* Unconfirmed: no published source was found. Compare it with the text of the code.")
    show(textwrap.fill(scope_of(name), _WIDTH))


def _say_periods(results: "Results") -> None:
    """A slip in a mass or a stiffness shows here first. Links take no damping, so it can be low."""
    import numpy as np

    table = results.table("buildings").columns
    periods, ratios, masses = (table[n] for n in ("periods", "damping_ratios", "mass_ratios"))
    first = np.nanargmin(np.abs(periods - table["period"][:, None]), axis=1)
    if len(periods) > _MOST_DESCRIBED:
        damping = 100 * ratios[np.arange(len(first)), first]
        say(
            f"T1 is from {table['period'].min():.4g} to {table['period'].max():.4g} s, and the "
            f"damping of that mode from {damping.min():.3g} to {damping.max():.3g} %."
        )
        return
    for building, period in enumerate(table["period"]):
        heaviest = np.argsort(-np.nan_to_num(masses[building]), kind="stable")[:_MAIN_MODES]
        main = {first[building], *(m for m in heaviest if masses[building, m] > _MAIN_MASS)}
        damping = ", ".join(
            f"{100 * ratios[building, mode]:.3g} % in mode {mode + 1}"
            for mode in sorted(main)
            if np.isfinite(ratios[building, mode])
        )
        whose = f"Building {building}: " * (len(periods) > 1)
        say(f"{whose}T1 = {period:.4g} s." + f" The damping is {damping}." * bool(damping))
