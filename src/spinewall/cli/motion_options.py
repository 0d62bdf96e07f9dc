"""The options by which commands are told of records and of target spectra."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spinewall.errors import InputError, naming

if TYPE_CHECKING:
    from spinewall.motions.target import DesignSpectrum

TARGET_HELP = (
    "A code and its keys, as japan,level=2,soil=2 or gb50011,intensity=8,level=rare,site=II,"
    "group=2; or a file of periods and accelerations, as site.csv,units=g."
)
Files = Annotated[
    list[str],
    typer.Argument(
        metavar="FILE...",
        help="Files, folders, globs or suites; p695-far-field:KOBE/NIS000 is one built-in record.",
    ),
]
Component = Annotated[
    list[str] | None,
    typer.Option("--component", metavar="NAME", help="A channel's name or number. Repeatable."),
]
Force = Annotated[bool, typer.Option("--force", help="Replace files that exist.")]
PairSpectrum = Annotated[
    str | None,
    typer.Option(
        "--pair-spectrum",
        metavar="geomean|srss|rotd50|rotd100",
        help="Take the two horizontal components together, by this spectrum.",
    ),
]
PeerFactors = Annotated[
    bool, typer.Option("--peer-factors", help="Apply the scale factors in _SearchResults.csv.")
]
Dt = Annotated[
    str | None,
    typer.Option("--dt", metavar="SECONDS", help="The time step, for files that do not state it."),
]
Units = Annotated[
    str | None,
    typer.Option(
        "--units", metavar="UNIT", help="The units, for files that do not state them: g, gal, m/s2."
    ),
]


def seconds_from(text: str, flag: str) -> float:
    from spinewall.units import TIME, quantity

    with naming(flag):
        return quantity(text if text.strip()[-1:].isalpha() else f"{text} s", TIME)


def target_from(text: str) -> "DesignSpectrum":
    from spinewall.codes.spectrum import Spectrum
    from spinewall.files import toml

    keys: dict[str, object] = {}
    for part in text.split(","):
        key, equals, value = (word.strip() for word in part.partition("="))
        if not equals:
            key, value = "table" if re.search(r"[./\\]", key) else "code", key
        if key in keys:
            raise InputError(f"--target: {key} is given twice. Write it like this: {TARGET_HELP}")
        keys[key] = value
        if key in ("intensity", "group", "type", "magnitude") and re.fullmatch(
            r"[0-9]{1,3}(\.[0-9]+)?", value
        ):
            keys[key] = float(value) if "." in value else int(value)
        if key in ("period", "tg", "tl") and re.fullmatch(r"[0-9.]+", value):
            keys[key] = f"{value} s"  # as for the other periods on a command line
    site = toml.check(keys, Spectrum, Path("--target"))
    with naming("--target"):
        return site.at()
