"""The sizes of spines, which a model file may give only as ratios."""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress

import pandas as pd

from spinewall.errors import InputError
from spinewall.report.blocks import Block, grid
from spinewall.store.results import Results
from spinewall.systems import building_from
from spinewall.systems.spine.parameters import SpineParameters
from spinewall.systems.spine.sizes import sizes_of


def spines(results: Results, buildings: Sequence[int]) -> Iterator[Block]:
    """A row for each of these buildings that has a spine."""
    rows, units = [], dict[str, str]()
    for building in buildings:
        if spine := _spine(results, building):
            sizes = sizes_of(spine)
            rows.append({"building": building} | {q.name: size for q, size in sizes.items()})
            units |= {quantity.name: quantity.described for quantity in sizes}
    if not rows:
        return
    frame = pd.DataFrame(rows).drop(columns=["building"] * (len(buildings) == 1))
    frame.attrs["units"] = units
    caption = "The sizes of the spine."
    if "brc_yield_force" in frame:
        caption += " The yield force is that of one BRC of the pair at the base."
    if "brc2_yield_force" in frame:
        caption += " The other pairs are counted from the ground up."
    yield grid(frame, caption)


def _spine(results: Results, building: int) -> SpineParameters | None:
    table = json.loads(results.table("buildings").columns["input"][building])
    if table.get("system") == "spine":
        with suppress(InputError):  # written by a version with other keys
            if isinstance(found := building_from(table, results.path), SpineParameters):
                return found
    return None
