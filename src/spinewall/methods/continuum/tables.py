"""The continuum's responses as rows."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from spinewall.systems.wallframe.continuum import UNITS
from spinewall.units import Array

_UNITS = UNITS | {"period": "s", "time": "s", "elevation": "m", "eccentricity": "m"}


def extremes(profiles: pd.DataFrame) -> pd.DataFrame:
    """Each response's size at the base, at the roof and at its peak, with that peak's elevation."""
    names = [name for name in profiles.columns if name in UNITS]
    levels = profiles["elevation"].unique()
    sizes = np.abs(profiles[names].to_numpy()).reshape(-1, levels.size, len(names))
    peaks = sizes.max(axis=1)
    sizes[sizes < 1e-9 * peaks[:, None]] = 0.0  # round-off at a boundary condition
    cases = {
        key: profiles[key].to_numpy()[:: levels.size].repeat(len(names))
        for key in ("period", "eccentricity")
        if key in profiles
    }
    found = {
        "quantity": np.tile(names, len(sizes)),
        "unit": np.tile([UNITS[name] for name in names], len(sizes)),
        "base": sizes[:, 0].ravel(),
        "roof": sizes[:, -1].ravel(),
        "peak": peaks.ravel(),
        "elevation": levels[sizes.argmax(axis=1)].ravel(),
    }
    return with_units(cases | found)


def with_units(columns: Mapping[str, Array] | pd.DataFrame) -> pd.DataFrame:
    rows = pd.DataFrame(columns)
    rows.attrs["units"] = {name: _UNITS[name] for name in rows.columns if name in _UNITS}
    return rows
