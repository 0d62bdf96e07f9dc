"""spinewall continuum"""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from spinewall.cli.console import say
from spinewall.cli.motion_options import Dt, Units, seconds_from, target_from
from spinewall.cli.output import Format, FormatOption, print_rows
from spinewall.errors import InputError, naming

if TYPE_CHECKING:
    import pandas as pd

    from spinewall.methods.continuum import Continuum
    from spinewall.motions.motion import GroundMotion


class Show(StrEnum):
    PEAKS = "peaks"
    PROFILE = "profile"
    HISTORY = "history"
    MAGNIFICATION = "magnification"


_GOES_WITH = {
    "--record": ("--pga", "--dt", "--units", "--component", "--combine", "--modes"),
    "--target": ("--combine", "--modes"),
    "--harmonic": ("--amplitude", "--modes"),
    "--static": ("--nbc",),
}


def register(app: typer.Typer) -> None:
    app.command()(continuum)


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def continuum(
    model: Annotated[Path, typer.Argument(metavar="MODEL", help="A wallframe model file.")],
    record: Annotated[str | None, _option("FILE", "One record, or SUITE:NAME.")] = None,
    pga: Annotated[str | None, _option("PEAK", 'Scale the record, as in "0.1 g".')] = None,
    dt: Dt = None,
    units: Units = None,
    component: Annotated[
        str | None, _option("NAME", "The component, if the record has several.")
    ] = None,
    target: Annotated[str | None, _option("SPECTRUM", "As japan,level=2,soil=2.")] = None,
    combine: Annotated[str | None, _option("RULE", "Combine modal peaks by cqc or srss.")] = None,
    harmonic: Annotated[list[str] | None, _option("SECONDS", "A period; repeatable.")] = None,
    amplitude: Annotated[str | None, _option("LENGTH", 'Ground amplitude, as in "10 mm".')] = None,
    static: Annotated[str | None, _option("FORCE", "A triangular load's base shear.")] = None,
    nbc: Annotated[
        bool, typer.Option("--nbc", help="Apply the load at the 1975 NBC eccentricities.")
    ] = False,
    modes: Annotated[int | None, _option("N", "Sum this many modes and no more.")] = None,
    show: Annotated[Show, typer.Option(help="Which rows to print.")] = Show.PEAKS,
    form: FormatOption = Format.TABLE,
) -> None:
    """The exact response of a uniform, elastic wall-frame building.

    Give one of --record, --target, --harmonic and --static.
    """
    given = {"--record": record, "--pga": pga, "--dt": dt, "--units": units, "--modes": modes}
    given |= {"--component": component, "--target": target, "--combine": combine}
    given |= {"--amplitude": amplitude, "--static": static, "--nbc": nbc or None}
    _check_flags([flag for flag, value in given.items() if value is not None], bool(harmonic))

    from spinewall.methods.continuum import Continuum

    building = Continuum(model, modes)
    if harmonic:
        rows = _harmonic(
            building, [seconds_from(t, "--harmonic") for t in harmonic], amplitude, show
        )
    elif static is not None:
        shear = _positive("--static", static, "N")
        rows = _over_the_height(building.static(shear, nbc), show)
    elif target is not None:
        rows = _over_the_height(building.spectrum(target_from(target), combine or "cqc"), show)
    else:
        rows = _shaken(building, _motion(record or "", pga, dt, units, component), combine, show)
    if form is Format.TABLE:
        rows = _for_people(rows) if "unit" in rows else rows
        say("The ishac_* quantities are as Ishac (1975) prints them. Do not design with them.")
    print_rows(rows, form)


def _check_flags(flags: list[str], harmonic: bool) -> None:
    loads = [flag for flag in flags if flag in _GOES_WITH] + ["--harmonic"] * harmonic
    if len(loads) != 1:
        raise InputError(f"The continuum takes one load. Give one of {', '.join(_GOES_WITH)}.")
    if idle := [flag for flag in flags if flag not in (loads[0], *_GOES_WITH[loads[0]])]:
        raise InputError(f"{idle[0]} cannot be used with {loads[0]}. Remove it.")


def _shaken(
    building: "Continuum", motion: "GroundMotion", combine: str | None, show: Show
) -> "pd.DataFrame":
    if combine is not None:
        return _over_the_height(building.spectrum(motion, combine), show)
    if show is Show.HISTORY:
        return building.history(motion)
    if show is Show.MAGNIFICATION:
        return building.magnification(motion)
    return building.peaks(motion) if show is Show.PEAKS else building.envelope(motion)


def _harmonic(
    building: "Continuum", periods: list[float], amplitude: str | None, show: Show
) -> "pd.DataFrame":
    if amplitude is None:
        raise InputError('--harmonic needs the size of the motion. Add --amplitude "10 mm".')
    size = _positive("--amplitude", amplitude, "m")
    if show is Show.HISTORY and len(periods) == 1:
        return building.harmonic_history(periods[0], size)
    return _over_the_height(building.harmonic(periods, size), show)


def _over_the_height(profiles: "pd.DataFrame", show: Show) -> "pd.DataFrame":
    from spinewall.methods.continuum import extremes

    if show not in (Show.PEAKS, Show.PROFILE):
        also = ", or one --harmonic period" if show is Show.HISTORY else ""
        raise InputError(f"--show {show} needs --record without --combine{also}.")
    return extremes(profiles) if show is Show.PEAKS else profiles


def _motion(
    record: str, pga: str | None, dt: str | None, units: str | None, component: str | None
) -> "GroundMotion":
    from dataclasses import replace

    from spinewall.motions.pairing import listed
    from spinewall.motions.record import HIGHEST_PEAK
    from spinewall.motions.suite import load_suite
    from spinewall.units import GRAVITY

    if not record:
        raise InputError("--record: is empty. Name a file.")
    step = None if dt is None else seconds_from(dt, "--dt")
    motion, *others = load_suite(record, units=units, dt=step, component=component or ())
    if others:
        names = listed([each.name for each in (motion, *others)])
        raise InputError(
            f"{record}: holds {len(others) + 1} motions ({names}), and the continuum takes one. "
            "Name one file and its --component, or one of a built-in suite as SUITE:NAME."
        )
    if pga is None:
        return motion
    if (peak := _positive("--pga", pga, "m/s^2")) > HIGHEST_PEAK:
        raise InputError(
            f'--pga: "{pga}" is over {HIGHEST_PEAK / GRAVITY:g} g, which no ground motion reaches. '
            "Check its unit."
        )
    return replace(motion, acceleration=motion.acceleration * (peak / motion.pga))


def _positive(flag: str, text: str, unit: str) -> float:
    from spinewall.units import in_si

    with naming(flag):
        if (value := in_si(text, unit)) <= 0:
            raise InputError(f'"{text}" must be greater than 0.')
    return value


def _for_people(rows: "pd.DataFrame") -> "pd.DataFrame":
    """Rows that each have a unit of their own, in engineering units."""
    import numpy as np

    from spinewall.report.display import shown_unit

    labels, factors = zip(*map(shown_unit, rows["quantity"], rows["unit"]), strict=True)
    shown = rows.copy()
    shown["unit"] = list(labels)
    for name in rows.columns.intersection(["base", "roof", "peak", "dynamic", "static"]):
        shown[name] = rows[name] * np.array(factors)
    return shown
