"""The natural modes of a building under gravity."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from spinewall.analysis.plausibility import warn_of_building
from spinewall.engines.opensees.domain import modes_of
from spinewall.errors import InputError, naming
from spinewall.systems import load_building
from spinewall.systems.building import Building
from spinewall.units import Array
from spinewall.workers.sandbox import isolated

MOST_MODES = 1000


@dataclass(frozen=True)
class NaturalModes:
    """The result of `natural_modes`. Each shape is an array of modes by floors."""

    table: pd.DataFrame  # a row for each mode
    heights: Array  # of the stories
    shapes: Array
    twist_shapes: Array | None = None  # in 3D: twist times the floor's radius of gyration
    across_shapes: Array | None = None  # in 3D: sway across the main direction

    def _repr_html_(self) -> str:
        return self.table.to_html(index=False)


def natural_modes(
    model: str | Path | Building, count: int = 3, *, discrete: bool = False
) -> NaturalModes:
    """Find the periods and shapes of the lowest modes of a building, under its gravity load.

    Args:
        model: A building, or the path of its model file.
        count: The number of modes. A building that has fewer gives all of its modes.
        discrete: Give the modes of the model that is analysed, even if the system has exact
            modes from a closed form, as a uniform wall-frame does.

    Returns:
        An object with `table` (a row for each mode, with its period in s, its share of the mass
        and its damping ratio), `heights` (of the stories, in m) and `shapes`.

    Example:
        >>> import spinewall as sw
        >>> modes = sw.natural_modes("models/hwbb-12.toml")
        >>> modes.table["period"].round(2).tolist()
        [2.72, 0.42, 0.15]
    """
    if not 1 <= count <= MOST_MODES:
        raise InputError(f"count: must be from 1 to {MOST_MODES}, not {count}.")
    building = model if isinstance(model, Building) else load_building(model)
    source = model if isinstance(model, str | Path) else None
    with naming(source):
        if not discrete and (exact := building.exact_modes(count)):
            heights = np.array(building.model().heights)
            names = ("shape", "twist_shape", "across_shape")
            shapes, twists, across = (exact.pop(name, None) for name in names)
            assert shapes is not None
            warn_of_building(building, None, source)
            return NaturalModes(_table(exact), heights, shapes, twists, across)
        modes = isolated(modes_of, building.model(), count)
    warn_of_building(building, modes, source)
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
