"""How a building fails: its collapse modes, and where its hinges are damaged."""

from collections.abc import Iterator

import pandas as pd

from spinewall.report.blocks import Block, grid, picture
from spinewall.report.plots.building import plot_building
from spinewall.store.results import Results

_MOST_MODES = 12


def collapse_modes(results: Results, collapses: pd.DataFrame, caption: str) -> Iterator[Block]:
    """`collapses` are rows of a query. Results of earlier versions have no collapse mode."""
    if "collapse_mode" not in collapses or collapses.empty:
        return
    named = collapses["collapse_mode"].where(collapses["status"] == "collapsed", "still falling")
    groups = collapses.assign(collapse_mode=named.fillna("").replace("", "not stored")).groupby(
        ["building", "collapse_mode"]
    )
    rows = groups.agg(
        analyses=("case", "size"), drift_concentration=("drift_concentration", "median")
    )
    rows = rows.reset_index().sort_values(["building", "analyses"], ascending=[True, False])
    rows = rows.drop(columns=["building"] * (rows["building"].nunique() == 1))
    yield grid(
        rows,
        f"{caption} The drift concentration is the largest story drift divided by the roof drift: "
        "1 if all stories drift equally, and more if a few stories drift most. This is its median.",
        _MOST_MODES,
        f"`spinewall query {results.path.name} --by building,collapse_mode` counts all.",
    )


def hinges(results: Results, building: int, cases: pd.DataFrame, which: str) -> Iterator[Block]:
    """In the first of `cases`, if a hinge has yielded in it. `which` says how it was chosen."""
    if cases.empty or "plastic_rotation" not in results.columns(links=True):
        return
    case = cases.iloc[0]
    links = results.query(f"case == {case['case']}", "plastic_rotation", links=True)
    if links["plastic_rotation"].max() > 0 and results.modes(building).twist_shapes is None:
        caption = f"The hinges, sized by their plastic rotation in {which}: {case['record']} × "
        caption += f"{case['scale_factor']:.3g} (case {case['case']})."
        yield picture(plot_building(results, building, int(case["case"])), caption)
