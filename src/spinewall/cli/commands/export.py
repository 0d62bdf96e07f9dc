"""spinewall export"""

from pathlib import Path
from typing import Annotated

import typer


def register(app: typer.Typer) -> None:
    app.command()(export)


def export(model: Annotated[Path, typer.Argument(metavar="MODEL", help="A model file.")]) -> None:
    """Print a plain OpenSeesPy script of a model."""
    from spinewall.analysis.export import export_script

    print(export_script(model), end="")
