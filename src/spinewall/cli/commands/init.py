"""spinewall init"""

import logging
import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer

from spinewall.cli.console import say
from spinewall.cli.output import Format, print_rows
from spinewall.errors import InputError
from spinewall.files.examples import copy_examples


def register(app: typer.Typer) -> None:
    app.command()(init)


def init(
    folder: Annotated[
        Path | None,
        typer.Argument(
            metavar="DIR", help="A new folder. With --from, the default is the script's folder."
        ),
    ] = None,
    script: Annotated[
        Path | None,
        typer.Option("--from", metavar="SCRIPT", help="A Tcl or Python script, which is run."),
    ] = None,
    units: Annotated[
        str | None, typer.Option(metavar="LENGTH,FORCE", help="The script's units, such as in,kip.")
    ] = None,
    story_height: Annotated[
        str | None,
        typer.Option(metavar="HEIGHT", help="The story height, for a script without elevations."),
    ] = None,
) -> None:
    """Copy the examples into a folder, or write the model file for an OpenSees script."""
    if script:
        _from_script(script, folder or script.parent, units, story_height)
        return
    if units or story_height:
        raise InputError("--units and --story-height describe a script. Name it with --from.")
    if not folder:
        raise InputError("Name a folder for the examples, as in: spinewall init work")
    written = copy_examples(folder)
    say(f"Wrote {len(written)} files in {folder}. No file was replaced.")
    say(f"Next: spinewall run {shlex.quote(str(folder / 'runs' / 'hwbb-12.toml'))}")


def _from_script(script: Path, folder: Path, units: str | None, story_height: str | None) -> None:
    import numpy as np
    import pandas as pd

    from spinewall.analysis.script_model_file import script_units, write_model_file

    if not units and not (sys.stdin and sys.stdin.isatty()):
        raise InputError(
            f"{script}: a script does not state its units. Give its length and force, as in "
            "--units in,kip or --units m,kN."
        )
    names = script_units(units or typer.prompt("The script's units of length and force", err=True))
    target = folder if folder.suffix == ".toml" else folder / f"{script.stem}.toml"
    table, modes = write_model_file(script, target, names, story_height)
    floors = pd.DataFrame({"floor": np.arange(len(modes.heights)) + 1})
    if "floors" in table:
        floors["node"] = list(map(str, table["floors"]))
    floors["story_height"], floors["mass"] = modes.heights, modes.floor_masses
    floors.attrs["units"] = {"floor": "1", "story_height": "m", "mass": "kg"}
    print_rows(floors, Format.TABLE, "Floors")
    found = pd.DataFrame({"mode": np.arange(len(modes.periods)) + 1, "period": modes.periods})
    found["mass_ratio"], found["damping_ratio"] = modes.mass_ratios.round(6), modes.damping_ratios
    found.attrs["units"] = dict.fromkeys(found, "1") | {"period": "s"}
    print_rows(found, Format.TABLE, "Modes under gravity")
    for doubt in modes.doubts:
        logging.getLogger("spinewall").warning(doubt)
    if "damping" in table:
        say("The script sets no damping, so the model file gives it 5 %. Check that value.")
    say(f"Wrote {target}. Check the floors, masses, periods and damping against those you know.")
