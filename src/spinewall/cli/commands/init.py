"""spinewall init"""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from spinewall.cli.console import say
from spinewall.files.examples import copy_examples


def register(app: typer.Typer) -> None:
    app.command()(init)


def init(folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new folder.")]) -> None:
    """Copy the example models, records and runs into a folder."""
    written = copy_examples(folder)
    say(f"Wrote {len(written)} files in {folder}. No file was replaced.")
    say(f"Next: spinewall run {shlex.quote(str(folder / 'runs' / 'hwbb-12.toml'))}")
