"""Runs a user's script in OpenSees, until it would shake or push its model."""

import re
from pathlib import Path

from spinewall.engines.opensees.loader import plain_commands
from spinewall.engines.opensees.script.failure import ScriptError
from spinewall.engines.opensees.script.folder import scratch_folder
from spinewall.engines.opensees.script.python import run_python
from spinewall.engines.opensees.script.tcl import run_tcl
from spinewall.engines.opensees.script.watch import Watch
from spinewall.errors import InputError
from spinewall.files.text import read_text
from spinewall.model.script import Script

_MODEL_COMMAND = re.compile(r"\b(rayleigh|region|modalDamping\w?|mass|element|constraints)[ \t(]")


def run_script(script: Script) -> Watch:
    with scratch_folder(script) as folder:
        watch = Watch(plain_commands(), script, folder)
        try:
            (run_tcl if script.is_tcl else run_python)(script, watch, folder)
        except ScriptError as error:
            if not watch.objection and not _is_complete(script, watch, error):
                raise error.refusal() from None
    if watch.objection:
        raise watch.objection
    watch.finish()
    return watch


def _is_complete(script: Script, watch: Watch, error: ScriptError) -> bool:
    """Whether the error came after the ground motion, where no more of the model follows."""
    if not watch.shaken_at:
        return False
    for place in error.places:
        file, _, line = place.rpartition(", line ")
        if not line.isdigit():
            return False
        try:
            text = script.source if file == script.filename else read_text(Path(file), 10_000_000)
        except InputError:
            return False
        if _MODEL_COMMAND.search("\n".join(text.split("\n")[int(line) - 1 :])):
            return False
    return True
