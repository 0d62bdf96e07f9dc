"""How the records were scaled: their factors, and a mean that falls short of the target."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from pydantic import TypeAdapter

from spinewall import units
from spinewall.report import reading
from spinewall.report.blocks import Block, Text, grid
from spinewall.store.results import Results
from spinewall.study.periods import USUAL_RANGE, PeriodRange, Periods
from spinewall.study.spectrum_deficit import FITTED_PERIODS, FLOOR, SpectrumDeficit

_MOST_RECORDS = 60  # each set of FEMA P695 fits
_LARGEST = 20


def factors(results: Results, building: int) -> Iterator[Block]:
    if reading.is_ida(results):
        return
    cases = results.query(f"building == {building:d}", "record,level,pga,scale_factor")
    if cases.empty:
        return
    levels, count = reading.chosen_levels(results, cases, None), cases["level"].nunique()
    cases = cases[cases["level"].isin(levels)]
    rows = cases.pivot(index="record", columns="level", values="scale_factor")
    rows = rows.loc[cases["record"].unique(), levels]
    caption = "The scale factor of each record at "
    caption += f"{len(levels)} of {count:,} levels." if len(levels) < count else "each level."
    most, rest = _MOST_RECORDS, ""
    if len(rows) > most:
        most, rows = _LARGEST, rows.sort_values(levels[-1], ascending=False, kind="stable")
        rest = (
            f"The largest come first; `spinewall query {results.path.name} --columns "
            "building,record,level,scale_factor` lists them all."
        )
    names = tuple(f'At "{level}"' for level in levels)
    shown = pd.DataFrame(rows.to_numpy(), columns=names)
    shown.insert(0, "record", list(rows.index))
    yield grid(shown, caption, most, rest, keys=names)


def shortfall(results: Results) -> Iterator[Block]:
    scaling = results.study.get("scaling", {})
    # The fit has held the floor at its own periods, which the stored spectra only come close to.
    if (
        scaling.get("measure") != "spectrum"
        or units.ratio(str(scaling.get("at_least", 0))) >= FLOOR
    ):
        return
    given = scaling.get("periods")
    fitted: PeriodRange = TypeAdapter(Periods).validate_python(given) if given else USUAL_RANGE
    lowest = min(_lows(results, fitted), default=None)
    if lowest and (warning := lowest.warning(len(results.table("buildings")))):
        yield Text(warning, "warning")


def _lows(results: Results, fitted: PeriodRange) -> Iterator[SpectrumDeficit]:
    """For each building, over the levels of which the file has every record."""
    records, levels = (results.table(name).columns for name in ("records", "levels"))
    t1, periods = results.table("buildings").columns["period"], records["spectrum_periods"][0]
    cases = results.query(columns="building,record,level,scale_factor")
    scales = np.full((len(t1), len(levels["name"]), len(records["name"])), np.nan)
    level, record = (
        pd.Index(reading.texts(table["name"])).get_indexer(pd.Index(cases[name]))
        for table, name in ((levels, "level"), (records, "record"))
    )
    scales[cases["building"].to_numpy(int), level, record] = cases["scale_factor"]
    for building, own in enumerate(scales):
        means = own @ records["spectrum"] / len(records["name"])
        shares = np.fmin.reduce(means / levels["target"], axis=0)
        if (known := np.isfinite(shares)).any():
            at = fitted.grid(FITTED_PERIODS, t1[building])
            shares = np.interp(np.log(at), np.log(periods[known]), shares[known])
            yield SpectrumDeficit(float(shares.min()), float(at[shares.argmin()]), building)
