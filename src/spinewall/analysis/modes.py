"""The natural modes of a building under gravity."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from spinewall.engines.opensees.domain import modes_of
from spinewall.errors import InputError, naming
from spinewall.systems import load_building
from spinewall.systems.building import Building
from spinewall.units import Array
from spinewall.workers.sandbox import isolated

MOST_MODES = 1000


@dataclass(frozen=True)
class NaturalModes:
    """`table` has a row for each mode. Shapes are modes by floors; the last two are for 3D."""

    table: pd.DataFrame
    heights: Array  # of the stories
    shapes: Array
    twist_shapes: Array | None = None  # twist times the floor's radius of gyration
    across_shapes: Array | None = None


def natural_modes(
    model: str | Path | Building, count: int = 3, *, discrete: bool = False
) -> NaturalModes:
    """The lowest `count` modes of a building, or all if it has fewer.

    They are exact where the system has a closed form, unless `discrete` asks for those of the
    model that the analyses use.
    """
    if not 1 <= count <= MOST_MODES:
        raise InputError(f"count: must be from 1 to {MOST_MODES}, not {count}.")
    building = model if isinstance(model, Building) else load_building(model)
    with naming(None if isinstance(model, Building) else model):
        if not discrete and (exact := building.exact_modes(count)):
            heights = np.array(building.model().heights)  # type: ignore[union-attr]
            names = ("shape", "twist_shape", "across_shape")
            shapes, twists, across = (exact.pop(name, None) for name in names)
            assert shapes is not None
            return NaturalModes(_table(exact), heights, shapes, twists, across)
        modes = isolated(modes_of, building.model(), count)
    columns = {
        "period": modes.periods,
        "mass_ratio": np.where(modes.mass_ratios < 1e-14, 0.0, modes.mass_ratios),
        "damping_ratio": modes.damping_ratios,
    }
    parts = (modes.shapes, modes.twist_shapes, modes.across_shapes)
    return NaturalModes(_table(columns), modes.heights, *parts)


def _table(columns: dict[str, Array]) -> pd.DataFrame:
    table = pd.DataFrame({"mode": np.arange(len(columns["period"])) + 1, **columns})
    table.attrs["units"] = dict.fromkeys(table, "1") | {"period": "s"}
    return table
