"""The responses of several buildings under the same shaking, so that they can be compared.

A mean over the analyses that did not collapse would flatter the building that collapses most. So
each value is the median over the records, and a collapse counts as larger than any response.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from spinewall.assessment.collapse import counted_median
from spinewall.assessment.ida import Curve, with_falling
from spinewall.quantities import FINISHED
from spinewall.report.fractiles import collapses
from spinewall.store.results import Results
from spinewall.units import Array

CONCENTRATION = "drift_concentration"


@dataclass(frozen=True)
class Medians:
    """One building at one intensity. A value is NaN if half of the records collapse it."""

    records: int
    collapsed: int
    peaks: dict[str, float]
    profiles: dict[str, Array]  # by story


def at_level(
    results: Results, buildings: Sequence[int], level: str, names: Sequence[str]
) -> dict[int, Medians]:
    """Only the records count under which the analyses of all these buildings finished."""
    where = f"building in {list(buildings)} and status in {list(FINISHED)}"
    cases = results.query(
        where, with_falling(results, ["case", "building", "record", "level", "status"])
    )
    cases = cases[cases["level"] == level]
    cases = cases[cases.groupby("record")["case"].transform("size") == len(buildings)]
    fell = collapses(cases)
    points = cases.assign(below=cases["case"], above=cases["case"], share=1.0, collapsed=fell)
    return _medians(results, points, names)


def at_pga(
    results: Results, curves: dict[int, list[Curve]], pga: float, names: Sequence[str]
) -> dict[int, Medians]:
    """In an IDA, interpolated between each record's analyses on both sides of `pga`."""
    cases = results.query(f"building in {list(curves)}", "case,building,record,intensity")
    numbers = cases.set_index(["building", "record", "intensity"])["case"].to_dict()
    rows: list[tuple[object, ...]] = []
    for building, own in curves.items():
        for curve in own:
            wanted, levels = pga / curve.pga, curve.intensities
            if wanted >= curve.collapse.high:
                rows.append((building, curve.record, -1, -1, 1.0, True))
            elif wanted <= curve.collapse.low and levels.size > 1:
                above = min(int(np.searchsorted(levels, wanted)), levels.size - 1)
                ends = levels[above - 1 : above + 1]
                pair = (numbers.get((building, curve.record, level), -1) for level in ends)
                rows.append((building, curve.record, *pair, np.interp(wanted, ends, [0, 1]), False))
    columns = ["building", "record", "below", "above", "share", "collapsed"]
    points = pd.DataFrame(rows, columns=columns)
    common = points.groupby("record")["building"].transform("size") == len(curves)
    return _medians(results, points[common], names)


def collapse_pga(curves: list[Curve]) -> float:
    """The PGA at which half of the records have caused collapse, or at least that."""
    return counted_median(np.array([curve.collapse.low * curve.pga for curve in curves]))


def _medians(results: Results, points: pd.DataFrame, names: Sequence[str]) -> dict[int, Medians]:
    """Each of `points` lies at `share` of the way from the case `below` to the case `above`."""
    known, of_stories = results.columns(), results.columns(stories=True)
    peaks = [name for name in names if name in known]
    profiles = [n for n in (name.removeprefix("max_") for name in names) if n in of_stories]
    profiles = [name for name in profiles if name != CONCENTRATION]
    found = {}
    for building, own in points.groupby("building"):
        where = f"building == {building}"
        cases = results.query(where, ["case", *peaks]).set_index("case")
        stories = results.query(where, ["case", "story", *profiles], stories=True)
        stories = stories.pivot(index="case", columns="story")
        found[int(str(building))] = Medians(
            len(own),
            int(own["collapsed"].sum()),
            {n: float(_median(cases[[n]], own, n == CONCENTRATION)[0]) for n in peaks},
            {name: _median(pd.DataFrame(stories[name]), own) for name in profiles},
        )
    return found


def _median(values: pd.DataFrame, points: pd.DataFrame, ratio: bool = False) -> Array:
    below, above = (values.reindex(points[end]).to_numpy(float) for end in ("below", "above"))
    # Below its first analysis a response grows from zero, and a ratio of two responses stays.
    below = np.where((points["below"] < 0).to_numpy()[:, None], above if ratio else 0.0, below)
    between = below + (above - below) * points["share"].to_numpy()[:, None]
    between[points["collapsed"].to_numpy()] = np.inf
    median = np.median(between, axis=0)
    return np.asarray(np.where(np.isfinite(median), median, np.nan))
