"""What an engine returns of a static analysis under control of one floor's displacement."""

from dataclasses import dataclass

import numpy as np

from spinewall.engines.outcomes import history
from spinewall.model.stories import Stories
from spinewall.table import Table
from spinewall.units import Array


@dataclass(frozen=True)
class Push:
    """`steps` has load_factor, every response and the links, from the state under gravity on."""

    steps: Table
    converged: bool  # if not, `steps` ends at the last one that did
    sways: Array  # steps by floors: the displacement of the loaded points, along the load


def push_of(
    model: Stories, sways: Array, factors: Array, signals: Array, links: Array, converged: bool
) -> Push:
    """Each array has a row for each step. `links` is as for `history`."""
    steps = history(model, factors, np.zeros((len(factors), 1)), signals, links)
    steps.put("load_factor", steps.columns.pop("time"), "1")
    del steps.columns["ground_acceleration"]
    return Push(steps, converged, sways - sways[0])  # a building may sway under gravity
