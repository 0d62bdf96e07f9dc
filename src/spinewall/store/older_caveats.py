"""The warnings about a study's inputs, worked out again for a file that did not store them."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from spinewall import units
from spinewall.analysis import plausibility
from spinewall.motions.periods import USUAL_RANGE, PeriodRange, read_range
from spinewall.motions.spectrum_deficit import FITTED_PERIODS, FLOOR, SpectrumDeficit
from spinewall.store.contents import Contents
from spinewall.store.layout import loaded
from spinewall.store.modes import modes_in
from spinewall.store.query import Rows

_FEWEST_STEPS_A_PERIOD = 20


def planning_warnings(contents: Contents) -> Iterator[str]:
    table = loaded(contents.tables["buildings"])
    texts = zip(*(table.columns[name] for name in ("name", "input", "resolved")), strict=True)
    yield from plausibility.of_buildings(
        plausibility.Described(
            name.decode(), json.loads(written), json.loads(resolved), modes_in(table, row)
        )
        for row, (name, written, resolved) in enumerate(texts)
    )
    periods = contents.of_building(table.columns["period"])
    steps = contents.column("cases/time_step")
    for case in np.flatnonzero(steps > periods / _FEWEST_STEPS_A_PERIOD)[:1]:
        yield (
            f"A step of {steps[case]:g} s is coarse for a period of {periods[case]:.3g} s. "
            "Shorten or remove max_step."
        )
    if scaling := json.loads(contents.attributes["study"]).get("scaling"):
        rows = Rows(contents)
        rows.keep("building == 0")
        medians = rows.frame(["level", "pga"]).groupby("level")["pga"].median()
        yield from plausibility.of_levels(dict(zip(medians.index, medians, strict=True)))
        yield from _deficit(contents, scaling)


def _deficit(contents: Contents, scaling: Mapping[str, Any]) -> Iterator[str]:
    # The fit has held the floor at its own periods, which the stored spectra only come close to.
    if scaling["measure"] != "spectrum" or units.ratio(str(scaling.get("at_least", 0))) >= FLOOR:
        return
    given = scaling.get("periods")
    fitted = read_range(given) if given else USUAL_RANGE
    lowest = min(_lows(contents, fitted), default=None)
    if lowest and (warning := lowest.warning(len(contents.tables["buildings"]))):
        yield warning


def _lows(contents: Contents, fitted: PeriodRange) -> Iterator[SpectrumDeficit]:
    """For each building, over the levels of which the file has every record."""
    records, levels = (loaded(contents.tables[name]).columns for name in ("records", "levels"))
    t1, periods = (
        contents.tables["buildings"].columns["period"][...],
        records["spectrum_periods"][0],
    )
    scales = np.full((len(t1), len(levels["name"]), len(records["name"])), np.nan)
    level, record = (
        pd.Index(table["name"].tolist()).get_indexer(pd.Index(contents.column(name).tolist()))
        for table, name in ((levels, "cases/level"), (records, "cases/record"))
    )
    scales[contents.column("cases/building"), level, record] = contents.column("cases/scale_factor")
    for building, own in enumerate(scales):
        means = own @ records["spectrum"] / len(records["name"])
        shares = np.fmin.reduce(means / levels["target"], axis=0)
        if (known := np.isfinite(shares)).any():
            at = fitted.grid(FITTED_PERIODS, t1[building])
            shares = np.interp(np.log(at), np.log(periods[known]), shares[known])
            yield SpectrumDeficit(float(shares.min()), float(at[shares.argmin()]), building)
