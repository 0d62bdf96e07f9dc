"""Runs a user's script on the fast engine, as the Model that is captured from its commands."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from spinewall.engines.batch import Batch
from spinewall.engines.opensees.capture_check import capture, check_capture
from spinewall.engines.opensees.script.capture import Capture, CaptureError
from spinewall.engines.outcomes import Outcomes
from spinewall.engines.peaks import Peaks
from spinewall.model.model import Model
from spinewall.model.script import Script
from spinewall.model.stories import Stories
from spinewall.table import Table

_REMEMBERED = 4  # scripts; an IDA comes back to each many times
_captures: dict[str, Capture] = {}


def obstacles(script: Script) -> list[str]:
    """Why the fast engine cannot run it; empty if it can. Call it in a worker."""
    try:
        check_capture(script)
    except CaptureError as error:
        return str(error).split("\n")
    return []


def undamped_model(script: Script) -> Model:
    """For a pushover."""
    return capture(script, (0.0, 0.0)).model


def analyse(batch: Batch) -> Outcomes:
    """The columns are those that OpenSees gives for the script, so they have none for links."""
    from spinewall.engines.fast.transient import outcomes_of, peaks_of

    script, modes = batch.structure, batch.modes
    assert isinstance(script, Script)
    if script.modes_key not in _captures:
        if len(_captures) == _REMEMBERED:
            del _captures[next(iter(_captures))]
        _captures[script.modes_key] = capture(script, (modes.mass_damping, modes.stiffness_damping))
    model, stories, _ = _captures[script.modes_key]
    # The Model's masses and elements have all of the damping as their own.
    modes = replace(modes, mass_damping=0.0, stiffness_damping=0.0)
    found = peaks_of(replace(batch, structure=model, modes=modes))
    peaks = Peaks(stories, len(batch))
    for name, values in vars(found).items():
        if not name.startswith("link_"):
            setattr(peaks, name, values)
    unknown = np.asarray(np.isnan(stories.weights[1]).any(axis=1))
    peaks.signals[:, unknown] = np.nan
    for history in peaks.histories.values():
        _trim(history, stories, unknown)
    return outcomes_of(stories, peaks)


def _trim(history: Table, stories: Stories, unknown: NDArray[np.bool_]) -> None:
    responses = [response.name for response in stories.responses]
    for name in [n for n in history.columns if n.startswith("link_") and n not in responses]:
        del history.columns[name], history.units[name]
    for name, blank in zip(responses, unknown.reshape(len(responses), -1), strict=True):
        history.columns[name][:, blank] = np.nan
