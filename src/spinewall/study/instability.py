"""Dynamic instability: a drift from which gravity alone topples the building."""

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
    """Beyond this drift, gravity alone topples the building. Infinite if none is known."""

    drift: float = math.inf
    roof_displacement: float = math.inf


def drift_without_strength(curve: "Curve") -> float:
    """The story drift from which the pushover has no strength, or from which nothing is known."""
    standing = np.flatnonzero(curve.base_shear > 0)
    if curve.base_shear[-1] > 0 or not standing.size:
        return math.inf if curve.complete and standing.size else float(curve.max_idr[-1])
    ends = [standing[-1] + 1, standing[-1]]
    return float(np.interp(0, curve.base_shear[ends], curve.max_idr[ends]))


def instability_of(curve: "Curve", height: float) -> Instability:
    """Where the strength is gone for good, and so where the search expects a collapse.

    If the drift gathers in a few stories, a record may find another mechanism than the pushover
    did, and the pushover's drift says nothing about that one.
    """
    if not (curve.complete and curve.base_shear.max() > 0 > curve.base_shear[-1]):
        return Instability()
    drift = drift_without_strength(curve)
    roof = float(np.interp(drift, np.maximum.accumulate(curve.max_idr), curve.roof_displacement))
    return Instability(drift, roof) if roof / height >= _EVEN * drift else Instability()


def has_collapsed(rows: pd.DataFrame, ida: Table | None = None) -> NDArray[np.bool_]:
    """Whether each analysis passed the collapse drift, or was still falling when it ended."""
    stored = rows.reindex(columns=["falling"])["falling"]
    falling = stored == 1
    if ida is not None:
        # The rows of version 0.1.0 have no `falling`. Its search took these for collapses.
        buildings = rows["building"].to_numpy()
        falling |= (
            stored.isna()
            & (rows["residual_idr"] > ida.columns["instability_drift"][buildings])
            & (rows["roof_displacement"] > ida.columns["instability_displacement"][buildings])
        )
    return np.asarray((rows["status"] == "collapsed") | ((rows["status"] == "ok") & falling))
