"""Dynamic instability: a lean from which gravity alone topples the building."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from spinewall.table import Table

if TYPE_CHECKING:
    from spinewall.analysis.capacity_curve import Curve

_EVEN = 0.8  # roof drift over the largest story drift, if the building leans as one


class Instability(NamedTuple):
    """Beyond this lean, gravity alone topples the building. Infinite if none is known."""

    drift: float = math.inf
    roof_displacement: float = math.inf


def instability_of(curve: "Curve", height: float) -> Instability:
    """Where the strength is gone for good.

    If the lean gathers in a few stories, a record may find another mechanism than the pushover
    did, and the pushover's drift says nothing about that one.
    """
    standing = np.flatnonzero(curve.base_shear > 0)
    if not (curve.complete and standing.size and curve.base_shear[-1] < 0):
        return Instability()
    ends = [standing[-1] + 1, standing[-1]]
    drift, roof = (
        float(np.interp(0, curve.base_shear[ends], values[ends]))
        for values in (curve.max_idr, curve.roof_displacement)
    )
    return Instability(drift, roof) if roof / height >= _EVEN * drift else Instability()


def has_collapsed(rows: pd.DataFrame, ida: Table) -> NDArray[np.bool_]:
    """Whether each analysis passed the collapse drift, or ended on its way there."""
    buildings = rows["building"].to_numpy()
    toppling = (rows["residual_idr"] > ida.columns["instability_drift"][buildings]) & (
        rows["roof_displacement"] > ida.columns["instability_displacement"][buildings]
    )
    return np.asarray((rows["status"] == "collapsed") | ((rows["status"] == "ok") & toppling))
