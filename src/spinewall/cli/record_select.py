"""`spinewall record select`: choose the records of a pool that fit a target spectrum best."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spinewall.cli.console import say
from spinewall.cli.motion_options import (
    TARGET_HELP,
    Component,
    Dt,
    Files,
    Force,
    PairSpectrum,
    Units,
    seconds_from,
    target_from,
)
from spinewall.cli.output import Format, FormatOption, print_rows
from spinewall.errors import InputError, naming

if TYPE_CHECKING:
    from spinewall.motions.periods import PeriodRange


def select(
    files: Files,
    target: Annotated[str, typer.Option(help=TARGET_HELP)],
    count: Annotated[int, typer.Option(help="How many records, or pairs, to choose.")],
    period: Annotated[
        str | None, typer.Option(metavar="SECONDS", help="The building's first period, T1.")
    ] = None,
    periods: Annotated[
        str | None,
        typer.Option(
            metavar="FROM:TO",
            help="The range of periods, in seconds or as 0.2T1:2T1 (the default).",
        ),
    ] = None,
    rules: Annotated[
        str | None,
        typer.Option(metavar="CODE", help="Take the range, minimum and pair spectrum from a code."),
    ] = None,
    pairs: Annotated[bool, typer.Option("--pairs", help="Choose pairs of components.")] = False,
    pair_spectrum: PairSpectrum = None,
    scale_factors: Annotated[
        str | None, typer.Option(metavar="FROM:TO", help="The allowed factors, as 0.25:4.")
    ] = None,
    per_event: Annotated[
        int | None, typer.Option(help="The most records, or pairs, from one earthquake.")
    ] = None,
    dispersion: Annotated[
        bool, typer.Option("--dispersion", help="Also fit a conditional spectrum's dispersion.")
    ] = False,
    at_least: Annotated[
        str | None,
        typer.Option(metavar="RATIO", help="Raise the mean to this share of the target, as 90%."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="SUITE", help="Write a suite file with the factors.")
    ] = None,
    dt: Dt = None,
    units: Units = None,
    component: Component = None,
    force: Force = False,
    form: FormatOption = Format.TABLE,
) -> None:
    """Choose the records whose scaled mean spectrum fits a target best."""
    from spinewall.codes.rules import rules_named
    from spinewall.files.text import write_text
    from spinewall.motions.loaded import suite_text
    from spinewall.motions.pairing import as_excitations
    from spinewall.motions.periods import SELECTION_RANGE
    from spinewall.motions.selection import Criteria, selection_table
    from spinewall.motions.spectrum_deficit import FLOOR, FLOOR_TEXT
    from spinewall.motions.suite import load
    from spinewall.motions.writing import check_free, make_folder
    from spinewall.units import ratio

    with naming("--rules"):
        usual = {} if rules is None else rules_named(rules).scaling
    in_pairs = pairs or bool(pair_spectrum)
    periods = periods or ":".join(usual.get("periods", ())) or None
    at_least = at_least or usual.get("at_least")
    kind = pair_spectrum or usual.get("pair_spectrum", "geomean")
    with naming("--scale-factors"):
        limits = None if scale_factors is None else [ratio(end) for end in _ends(scale_factors)]
    with naming("--at-least"):
        floor = None if at_least is None else ratio(str(at_least))
    factors = (limits[0], limits[1]) if limits else None
    criteria = Criteria(count, factors, per_event, dispersion, floor, kind)
    ends = _in_seconds(SELECTION_RANGE if periods is None else _range(periods), period)
    wanted = target_from(target)
    if out is not None:
        out = out if out.suffix.lower() == ".toml" else out.parent / f"{out.name}.toml"
        check_free(out, force)
    step = None if dt is None else seconds_from(dt, "--dt")
    loaded = {e.motion.name: e for e in load(files, Path(), units, step, component or ())}
    pool = as_excitations([each.motion for each in loaded.values()], in_pairs)
    rows = selection_table(pool, wanted, ends, criteria)
    if out is not None:
        chosen = [
            (loaded[motion.name], float(factor))
            for place, factor in zip(rows.index, rows["scale_factor"], strict=True)
            for motion in pool[place].components
        ]
        make_folder(out.parent)
        write_text(out, suite_text(chosen, out.parent))
    shown = rows.reset_index(drop=True)
    if form is Format.TABLE:  # it would show a length in mm
        shown["distance"] /= 1000
        shown.attrs["units"] = {"distance": "km"}
    print_rows(shown, form)
    if rows.attrs["lowest_share"] < FLOOR - 1e-9 and floor is None:
        say(f"The mean falls below {FLOOR_TEXT} of the target. --at-least 90% would raise it.")
    if out is not None:
        say(f"Wrote {out}. {_how_to_scale(rules, target)}")


def _how_to_scale(rules: str | None, target: str) -> str:
    """The [scaling] of a study that runs the suite."""
    if rules == "gb50011" or (rules is None and target.strip().startswith("gb50011")):
        return (
            'Under rules = "gb50011", scale it by measure = "pga". That code sets the PGA of each '
            "record, so these factors are then replaced."
        )
    if rules:  # the study's range of periods may be wider than the one that was fitted here
        return (
            f'Under rules = "{rules}", give [scaling] only the spectrum. The study then fits these '
            "records again, for its own building."
        )
    advice = 'It holds the factors, so scale it by measure = "factor", levels = [1].'
    if level := re.search(r"\blevel\s*=\s*[\"']?(\w+)", target):
        advice += f' If you add the target as spectrum, give it level = "{level[1]}".'
    return advice


def _ends(text: str) -> list[str]:
    if len(ends := re.split("[:,]", text)) != 2:
        raise InputError("give the two ends of the range, with a colon between them.")
    return ends


def _range(text: str) -> "PeriodRange":
    from spinewall.motions.periods import read_range

    with naming("--periods"):
        ends = [end if re.search("[st]", end, re.I) else f"{end} s" for end in _ends(text)]
        try:
            return read_range(ends)
        except ValueError as error:
            raise InputError(str(error)) from None


def _in_seconds(periods: "PeriodRange", period: str | None) -> tuple[float, float]:
    if period is None and (periods.shortest_in_t1 or periods.longest_in_t1):
        raise InputError("Give the building's first period with --period, or --periods in seconds.")
    if (t1 := 1.0 if period is None else seconds_from(period, "--period")) <= 0:
        raise InputError("--period: must be greater than 0.")
    shortest, longest = periods.grid(2, t1)
    return float(shortest), float(longest)
