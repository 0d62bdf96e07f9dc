"""How the records were scaled."""

from collections.abc import Iterator

import pandas as pd

from spinewall.report import reading
from spinewall.report.blocks import Block, grid
from spinewall.store.results import Results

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
