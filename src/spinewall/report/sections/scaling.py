"""The records of a building: their earthquakes, their factors and the responses to each."""

from collections.abc import Iterator

import pandas as pd

from spinewall.report import reading
from spinewall.report.blocks import Block, grid
from spinewall.store.results import Results

_MOST_RECORDS = 60  # each set of FEMA P695 fits
_LARGEST = 20
EVENT = ("event", "magnitude", "distance")
_RESPONSES = ("max_idr", "residual_idr", "max_floor_acceleration", "base_shear")
_TOTAL = "total_scale_factor"
_ABOUT_THE_TOTAL = (
    " The total scale factor is the suite's factor times the study's. The column scale_factor of "
    "the results has only the study's."
)


def records(results: Results, building: int) -> Iterator[Block]:
    """At the strongest level that has a limit; for an IDA, at each record's first collapse."""
    cases = results.query(f"building == {building:d}")
    if cases.empty:
        return
    if reading.is_ida(results):
        fell = (cases["status"] == "collapsed") | (cases.get("falling", 0) == 1)
        first = cases[fell].sort_values("intensity").drop_duplicates("record")
        cases = first.set_index("record").reindex(cases["record"].unique()).reset_index()
        names = ["scale_factor", "pga", "sa_t1", *{"collapse_mode"} & set(cases)]
        caption = "The records, each at the lowest intensity at which it collapsed the building."
    else:
        (level,) = reading.chosen_levels(results, cases, None, most=1)
        cases = cases[cases["level"] == level]
        status = cases["status"].mask(cases.reindex(columns=["falling"])["falling"] == 1, "falling")
        cases = cases.assign(status=status)
        names = ["scale_factor", *_RESPONSES, *["status"] * bool((status != "ok").any())]
        caption = f'The records at level "{level}", and the response to each.'
    known = reading.frame_of(results.table("records")).set_index("name")
    known = known.reindex(columns=[*EVENT, "suite_factor"]).replace("", None)
    rows = cases[["record", *names]].join(known, on="record")
    if (rows["suite_factor"].fillna(1) != 1).any():
        rows[_TOTAL] = rows["scale_factor"] * rows["suite_factor"]
        names[0] = _TOTAL
        caption += _ABOUT_THE_TOTAL
    rows = rows[["record", *(name for name in EVENT if rows[name].notna().any()), *names]]
    if "distance" in rows:
        rows["distance"] /= 1000
    rows.attrs["units"] = results.columns() | {"distance": "km", _TOTAL: "1"}
    if len(rows) > _MOST_RECORDS and "max_idr" in rows:
        rows = rows.sort_values("max_idr", ascending=False)
        caption += " The largest drifts come first."
    yield grid(
        rows, caption, _MOST_RECORDS, f"`spinewall query {results.path.name}` lists them all."
    )


def factors(results: Results, building: int) -> Iterator[Block]:
    if reading.is_ida(results):
        return
    cases = results.query(f"building == {building:d}", "record,level,pga,scale_factor")
    if cases.empty:
        return
    levels, count = reading.chosen_levels(results, cases, None), cases["level"].nunique()
    if count == 1:  # the table of the records has them
        return
    cases = cases[cases["level"].isin(levels)]
    rows = cases.pivot(index="record", columns="level", values="scale_factor")
    rows = rows.loc[cases["record"].unique(), levels]
    known = reading.frame_of(results.table("records")).set_index("name")
    in_suite = known.reindex(rows.index, columns=["suite_factor"])["suite_factor"].fillna(1)
    rows, total = rows.mul(in_suite, axis=0), bool((in_suite != 1).any())
    caption = f"The {'total ' * total}scale factor of each record at "
    caption += f"{len(levels)} of {count:,} levels." if len(levels) < count else "each level."
    caption += _ABOUT_THE_TOTAL * total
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
