"""spinewall export"""

import codecs
import sys
from pathlib import Path
from typing import Annotated

import typer


def register(app: typer.Typer) -> None:
    app.command()(export)


def export(model: Annotated[Path, typer.Argument(metavar="MODEL", help="A model file.")]) -> None:
    """Print a plain OpenSeesPy script of a model."""
    from spinewall.analysis.export import export_script

    script = export_script(model)
    # Python reads a script as UTF-8, so in any other encoding only ASCII is safe.
    if codecs.lookup(sys.stdout.encoding or "utf-8").name != "utf-8":
        script = script.encode("ascii", "backslashreplace").decode()
    print(script, end="")
