"""`spinewall record`: read, measure, select, match and convert ground motions."""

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
    PeerFactors,
    Units,
    seconds_from,
    target_from,
)
from spinewall.cli.output import Format, FormatOption, print_rows
from spinewall.cli.plotting import PlotOption, write_plot
from spinewall.cli.record_select import select
from spinewall.errors import InputError, naming

if TYPE_CHECKING:
    from spinewall.motions.motion import GroundMotion

_USUAL_PERIODS = "0,0.05,0.1,0.15,0.2,0.25,0.3,0.4,0.5,0.6,0.75,1,1.25,1.5,2,2.5,3,4,5,6,8,10"
_MOST_PERIODS = 10_000

Out = Annotated[
    Path, typer.Option("--out", help="A folder or, for one motion, an .at2, .csv or .txt file.")
]
To = Annotated[
    str | None,
    typer.Option(
        "--to", metavar="at2|csv|txt", help="PEER in g (default); time and m/s²; m/s² alone."
    ),
]


def info(
    files: Files,
    dt: Dt = None,
    units: Units = None,
    component: Component = None,
    period: Annotated[
        str | None, typer.Option(metavar="SECONDS", help="Add Sa and average Sa for this T1.")
    ] = None,
    peer_factors: PeerFactors = False,
    form: FormatOption = Format.TABLE,
) -> None:
    """Show how records are read, and how strong they are."""
    from spinewall.motions.tables import record_table

    t1 = None if period is None else seconds_from(period, "--period")
    rows = record_table(_load(files, dt, units, component, True, peer_factors), t1)
    # The terminal is too narrow for all columns. CSV and JSON have them.
    hidden = ["recording", "source", "event", "magnitude", "distance"]
    print_rows(rows.drop(columns=hidden) if form is Format.TABLE else rows, form)


def spectrum(
    files: Files,
    dt: Dt = None,
    units: Units = None,
    component: Component = None,
    periods: Annotated[
        str, typer.Option(help="Periods in seconds: a list, or FROM:TO:COUNT on a log scale.")
    ] = _USUAL_PERIODS,
    damping: Annotated[str, typer.Option(metavar="RATIO", help="As 0.02 or 2%.")] = "5%",
    target: Annotated[str | None, typer.Option(help=TARGET_HELP)] = None,
    pair_spectrum: PairSpectrum = None,
    peer_factors: PeerFactors = False,
    plot: PlotOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Compute response spectra: Sd, PSV and PSA."""
    from spinewall.motions.tables import spectrum_table
    from spinewall.units import ratio

    with naming("--damping"):
        zeta = ratio(damping)
    grid, wanted = _periods(periods), None if target is None else target_from(target)
    if plot and pair_spectrum:
        raise InputError("--plot draws single components. Leave out --plot or --pair-spectrum.")
    motions = _load(files, dt, units, component, not pair_spectrum, peer_factors)
    print_rows(spectrum_table(motions, grid, zeta, wanted, pair_spectrum), form)
    if plot:
        from spinewall.report.plots.spectra import plot_spectra

        ends = max(min(grid), 0.02), max(grid)
        shown = ends if ends[0] < ends[1] else (0.02, 10.0)
        write_plot(plot_spectra(motions, wanted, shown, zeta), plot)


def match(
    files: Files,
    target: Annotated[str, typer.Option(help=TARGET_HELP)],
    out: Out = Path("matched"),
    dt: Dt = None,
    units: Units = None,
    component: Component = None,
    periods: Annotated[str, typer.Option(metavar="FROM:TO", help="In seconds.")] = "0.1:5",
    tolerance: Annotated[str, typer.Option(metavar="RATIO", help="Of the misfit.")] = "10%",
    to: To = None,
    force: Force = False,
    plot: PlotOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Match horizontal records to a design spectrum. Exit status 1 if one misses it."""
    from spinewall.motions import matching
    from spinewall.motions.writing import destinations
    from spinewall.units import ratio

    ends = [seconds_from(end, "--periods") for end in re.split("[:,]", periods)]
    if len(ends) != 2:
        raise InputError("--periods: give the two ends of the range, as in 0.1:5.")
    with naming("--tolerance"):
        if not 0 < (allowed := ratio(tolerance)) < 1:
            raise InputError("must lie between 0 and 1. Write it as 0.1 or 10%.")
    wanted, span = target_from(target), (ends[0], ends[1])
    motions = _load(files, dt, units, component, vertical=False)
    paths = destinations(motions, out, to, force)
    matched = [matching.match_spectrum(motion, wanted, span, allowed) for motion in motions]
    _write(matched, paths, form, allowed)
    if plot:
        from spinewall.report.plots.spectra import plot_spectra

        write_plot(plot_spectra(matched, wanted, (span[0] / 2, span[1] * 2)), plot)
    if any((motion.misfit or 0) > allowed for motion in matched):
        raise typer.Exit(1)


def convert(
    files: Files,
    out: Out = Path("converted"),
    dt: Dt = None,
    units: Units = None,
    component: Component = None,
    to: To = None,
    force: Force = False,
    form: FormatOption = Format.TABLE,
) -> None:
    """Write records as PEER AT2, CSV or bare values, one file for each component."""
    from spinewall.motions.writing import destinations

    motions = _load(files, dt, units, component, vertical=True)
    _write(motions, destinations(motions, out, to, force), form)


def _load(
    files: list[str],
    dt: str | None,
    units: str | None,
    component: list[str] | None,
    vertical: bool,
    peer_factors: bool = False,
) -> "list[GroundMotion]":
    from spinewall.motions.suite import load

    step = None if dt is None else seconds_from(dt, "--dt")
    loaded = load(files, Path(), units, step, component or (), vertical, peer_factors)
    return [each.motion for each in loaded]


def _write(
    motions: "list[GroundMotion]", paths: list[Path], form: Format, tolerance: float | None = None
) -> None:
    from spinewall.motions.tables import record_table
    from spinewall.motions.writing import write_record

    for motion, path in zip(motions, paths, strict=True):
        write_record(motion, path, overwrite=True)
    rows = record_table(motions)[["name", "npts", "dt", "pga"]].copy()
    if tolerance is not None:
        rows["misfit"] = [motion.misfit for motion in motions]
        rows["matched"] = rows["misfit"] <= tolerance
        rows.attrs["units"] = {**rows.attrs["units"], "misfit": "%"}
    rows["file"] = [str(path) for path in paths]
    print_rows(rows, form)
    if paths[0].suffix.lower() == ".txt":
        say("These files hold values in m/s² alone. Keep a note of the time step.")


def _periods(text: str) -> list[float]:
    import numpy as np

    if ":" not in text:
        return [seconds_from(period, "--periods") for period in text.split(",")]
    *ends, count = text.split(":")
    if len(ends) == 2 and re.fullmatch("[0-9]{1,9}", count) and 2 <= int(count) <= _MOST_PERIODS:
        first, last = (seconds_from(end, "--periods") for end in ends)
        if 0 < first < last:
            return [float(period) for period in np.geomspace(first, last, int(count))]
    raise InputError(
        f"--periods: write a rising range as 0.05:10:200, with 2 to {_MOST_PERIODS:,} periods."
    )


def register(app: typer.Typer) -> None:
    record = typer.Typer(
        no_args_is_help=True,
        rich_markup_mode=None,
        help="Read, measure, select, match and convert ground motions.",
    )
    for command in (info, spectrum, select, match, convert):
        record.command()(command)
    app.add_typer(record, name="record")
