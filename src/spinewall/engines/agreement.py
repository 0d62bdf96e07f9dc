"""How far two results of one case are apart."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from spinewall.table import Column, Table

TOLERANCE = 1e-3
# A case is on an edge if its results at these multiples of its scale factor differ past that.
NUDGES = np.array([1 - 1e-5, 1 + 1e-5])
# A step in which a link is about to break has two solutions, intact and broken. OpenSees takes the
# second if one of its iterations overshoots, so a link may break a little early there.
FRACTURE_NUDGES = np.array([0.98, 1.02])
_MOST_EXPLAINED = 10

# What should be zero, such as a symmetric building's twist, is round-off in both engines. So no
# value counts as smaller than this share of the case's largest in its unit, or this ductility.
_LEAST_SHARE = 1e-3
_LEAST_DUCTILITY = 0.01
_STIFF_HINGE = 10  # times that share, for a hinge's rotation: a small moment shifts its yielding

Row = Mapping[str, Column]


class Difference(NamedTuple):
    size: float  # relative; infinite if only one result has the value
    quantity: str


def row_of(table: Table, row: int) -> Row:
    return {name: column[row] for name, column in table.columns.items()}


def differences(result: Row, reference: Row, units: Mapping[str, str]) -> dict[str, float]:
    """The largest in each column of stories and links; that of residual drift is over the peak."""
    names = [name for name in reference if name.startswith(("stories/", "links/"))]
    names = [name for name in names if name in result]  # an older file may lack a newer response
    largest: dict[str, float] = {}
    for name in names:
        if name.startswith("stories/"):
            unit = units[name].replace("rad", "1")
            largest[unit] = np.fmax.reduce(reference[name], initial=largest.get(unit, 0.0))
    found = {}
    for name in names:
        theirs = reference[name]
        ours = result[name][: len(theirs)]  # a results file pads it to its tallest building
        size = reference["stories/idr"] if name == "stories/residual_idr" else theirs
        least = _LEAST_SHARE * largest.get(units[name].replace("rad", "1"), 0.0)
        if name.startswith("links/") and units[name] == "1":
            least = 1.0 if name == "links/fractured" else _LEAST_DUCTILITY
        if name.startswith("links/") and units[name] == "rad":
            least *= _STIFF_HINGE
        with np.errstate(all="ignore"):
            relative = np.abs(ours - theirs) / np.maximum(size, least)
        same = (ours == theirs) | (np.isnan(ours) & np.isnan(theirs))
        found[name] = float(
            np.where(same, 0.0, np.where(np.isnan(relative), np.inf, relative)).max()
        )
    return found


def largest_difference(result: Row, reference: Row, units: Mapping[str, str]) -> Difference:
    if result["cases/status"] != reference["cases/status"]:
        return Difference(np.inf, "status")
    found = differences(result, reference, units)
    name = max(found, key=found.__getitem__)
    return Difference(found[name], name.removeprefix("stories/").replace("links/", "link_"))


def on_an_edge(nudged: Table, difference: float = 0.0) -> bool:
    """Whether a case is too sensitive to compare, as near collapse or when a link just fractures.

    `nudged` has its results at each of NUDGES. The engines' own errors are far smaller than a
    nudge, so they do not explain a `difference` that is much larger than what the nudges cause.
    """
    spread = largest_difference(row_of(nudged, 0), row_of(nudged, 1), nudged.units).size
    return spread > TOLERANCE and difference <= _MOST_EXPLAINED * spread


def fractures_differ(result: Row, reference: Row) -> bool:
    """Whether a link broke in one result and not in the other."""
    if (theirs := reference.get("links/fractured")) is None or "links/fractured" not in result:
        return False
    return not np.array_equal(result["links/fractured"][: len(theirs)], theirs)


def fracture_on_an_edge(nudged: Table) -> bool:
    """`nudged` has a case's results at each of FRACTURE_NUDGES."""
    return fractures_differ(row_of(nudged, 0), row_of(nudged, 1))
