"""The `spinewall` command: thin commands over the Python API."""

import importlib
import logging
import os
import pkgutil
import sys
from typing import Annotated

import typer

from spinewall.cli import commands
from spinewall.cli.console import MessageHandler, say, spell_what_cannot_be_encoded
from spinewall.errors import InputError, SpinewallError
from spinewall.report.display import in_us_units


def _version(asked: bool) -> None:
    if asked:
        from spinewall import __version__

        print(f"spinewall {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Nonlinear time-history analysis of buildings, driven by OpenSees.

    Exit status: 0 done, 1 some analyses failed, 2 bad input.

    With SPINEWALL_UNITS=us, tables, plots and reports are in kip, in and ft.
    """
    in_us_units()  # a wrong value is refused now, and not after the analyses


def application() -> typer.Typer:
    app = typer.Typer(
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        callback=_root,
    )
    for module in pkgutil.iter_modules(commands.__path__):
        importlib.import_module(f"{commands.__name__}.{module.name}").register(app)
    return app


def main(arguments: list[str] | None = None) -> None:
    spell_what_cannot_be_encoded()
    logger, handler = logging.getLogger("spinewall"), MessageHandler()
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        application()(arguments, prog_name="spinewall")
    except SpinewallError as error:
        say(f"error: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1)
    except BrokenPipeError:  # as under `| head`; Python would complain again when it flushes
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    finally:
        logger.removeHandler(handler)
