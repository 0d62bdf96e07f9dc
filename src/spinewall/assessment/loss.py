"""The demands of one building at one level, for a loss model (FEMA P-58, by pelicun)."""

import json
import logging
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from spinewall.errors import InputError
from spinewall.quantities import FLOOR_ACCELERATION, FLOOR_VELOCITY, IDR, RESIDUAL_IDR, Status
from spinewall.store.results import Results, opened
from spinewall.units import GRAVITY, Array

# pelicun's name of each demand, its unit there, that unit in SI, and the ground's value of it.
_DEMANDS = {
    IDR: ("PID", "unitless", 1.0, None),
    RESIDUAL_IDR: ("RID", "unitless", 1.0, None),
    FLOOR_ACCELERATION: ("PFA", "g", GRAVITY, "peak_ground_acceleration"),
    FLOOR_VELOCITY: ("PFV", "mps", 1.0, "peak_ground_velocity"),
}
_RUN_AGAIN = "An earlier release computed these results. Run the study with a new --out file."

_log = logging.getLogger("spinewall")


def pelicun_demands(results: Results | str | Path, where: str | None = None) -> pd.DataFrame:
    """Arrange the peak responses of one building at one level as pelicun's demand sample.

    Analyses that collapsed or failed have no valid demands. They are left out with a warning, and
    counted in the frame's `attrs`: give the probability of collapse to the loss model separately.

    Args:
        results: The results, or the path of their file.
        where: A condition, as for `Results.query`, that leaves one building and one level.

    Returns:
        A frame with a row of units, then a row for each analysis. Its columns are named
        TYPE-location-direction: PID and RID (peak and residual drift ratio of each story), PFA
        and PFV (peak absolute acceleration in g, and velocity in m/s, of each floor). Floor 0 is
        the ground. Direction 1 is X, or the plane of a planar building. `attrs` has the numbers
        of analyses that are `included`, `collapsed` and `failed`.

    Example:
        >>> import spinewall as sw
        >>> demands = sw.pelicun_demands("runs/hwbb-12.h5", where="level == 'rare'")
        >>> demands.attrs["included"], demands.loc["Units", "PFA-0-1"]
        (44, 'g')
        >>> demands.to_csv("demands.csv")
    """
    results = opened(results)
    cases = results.query(where)
    _check_one_sample(results, cases)
    collapsed = (cases["status"] == Status.COLLAPSED) | (cases.get("falling", 0) == 1)
    standing = cases[(cases["status"] == Status.OK) & ~collapsed]
    counts = {"included": len(standing), "collapsed": int(collapsed.sum())}
    counts["failed"] = len(cases) - sum(counts.values())
    _warn_of_omissions(results, **counts)
    stories = results.query(f"building == {cases['building'].iloc[0]:d}", stories=True)
    stories = stories[stories["case"].isin(standing["case"])]
    columns = {name: [unit, *values] for name, unit, values in _columns(results, standing, stories)}
    if not columns:
        raise InputError(f"{results.path}: has no demands for each direction. {_RUN_AGAIN}")
    demands = pd.DataFrame(columns, index=pd.Index(["Units", *range(len(standing))]))
    demands.attrs.update(counts)
    return demands


def _check_one_sample(results: Results, cases: pd.DataFrame) -> None:
    if "ida" in results.study:
        raise InputError(
            f"{results.path}: is an IDA, whose records have different levels. A loss model needs "
            "all records at one level: run a study with [scaling]."
        )
    if cases.empty:
        raise InputError(f"{results.path}: no analysis meets the condition. Change --where.")
    for column in ("building", "level"):
        if len(found := cases[column].drop_duplicates().tolist()) > 1:
            raise InputError(
                f"{results.path}: a demand file holds one {column}, and these rows have "
                f'{len(found)}. Choose one, as in --where "{column} == {found[-1]!r}".'
            )


def _warn_of_omissions(results: Results, included: int, collapsed: int, failed: int) -> None:
    if not included:
        raise InputError(
            f"{results.path}: {collapsed} of these analyses collapsed and {failed} failed, so "
            "none has demands. Choose a lower level."
        )
    if collapsed:
        _log.warning(
            f"{collapsed} of {collapsed + included} analyses collapsed and are left out, so the "
            "demands hold only if the building does not collapse. Give the loss model a "
            f"probability of collapse too: it is {collapsed / (collapsed + included):.3g} here."
        )
    if failed:
        _log.warning(
            f"{failed} analyses failed and are left out. They may be the strongest, so the "
            "demands may be too low. `spinewall query --failures` says why they failed."
        )


def _columns(
    results: Results, cases: pd.DataFrame, stories: pd.DataFrame
) -> Iterator[tuple[str, str, Array]]:
    building = int(cases["building"].iloc[0])
    planar = results.modes(building).across_shapes is None
    for quantity, (kind, unit, size, at_ground) in _DEMANDS.items():
        names = [quantity.name] if planar else [f"{quantity.name}_{axis}" for axis in "xyz"]
        names = [name for name in names if name in stories and stories[name].notna().all()]
        ground = _ground(results, cases, building, at_ground) if at_ground else None
        if len(names) < (1 if planar else 2) or (at_ground and ground is None):
            apart = "" if planar else " for each direction"
            _log.warning(f"The file lacks {kind}, the {quantity.label}{apart}. {_RUN_AGAIN}")
            continue
        for direction, name in enumerate(names):
            if ground is not None:
                yield f"{kind}-0-{direction + 1}", unit, ground[:, direction] / size
            for story, values in enumerate(stories[name].to_numpy().reshape(len(cases), -1).T, 1):
                yield f"{kind}-{story}-{direction + 1}", unit, values / size


def _ground(results: Results, cases: pd.DataFrame, building: int, column: str) -> Array | None:
    """The ground's peaks by case and direction, X first."""
    records, planar = (
        results.table("records").columns,
        results.modes(building).across_shapes is None,
    )
    if column not in records:
        known = planar and column == "peak_ground_acceleration"
        return cases[["pga"]].to_numpy() if known else None
    places = {name.decode(): place for place, name in enumerate(records["name"])}
    peaks = records[column][[places[name] for name in cases["record"]]]
    resolved = json.loads(results.table("buildings").columns["resolved"][building])
    if not planar and resolved.get("direction") == "y":  # the records list the main one first
        peaks = peaks[:, ::-1]
    return np.asarray(np.nan_to_num(peaks) * cases[["scale_factor"]].to_numpy())
