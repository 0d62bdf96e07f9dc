"""The estimates for a study, and their rows."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from spinewall.methods.estimates.modal import ModalPeak, combined
from spinewall.table import Table
from spinewall.units import Array

STORY_UNITS = {
    "idr": "1",
    "displacement": "m",
    "shear": "N",
    "moment": "N*m",
    "frame_shear": "N",
    "frame_moment": "N*m",
    "spine_shear": "N",
    "spine_moment": "N*m",
}
OSCILLATOR_UNITS = {
    "period": "s",
    "mass_ratio": "1",
    "reference_floor": "1",
    "deformation": "m",
    "ductility": "1",
    "equivalent_period": "s",
    "equivalent_damping": "%",
}
# The column that a results file has for each, and the story that it is read at; None is any.
_PEAKS = {
    "idr": ("max_idr", None),
    "displacement": ("roof_displacement", -1),
    "shear": ("base_shear", 0),
    "moment": ("base_moment", 0),
} | {name: (f"max_{name}", None) for name in list(STORY_UNITS)[4:]}
PEAK_UNITS = {column: STORY_UNITS[name] for name, (column, _) in _PEAKS.items()}


@dataclass(frozen=True)
class Estimate:
    """One building at one level."""

    building: int
    model: str
    level: str
    spectrum: str
    heights: tuple[float, ...]
    modes: list[ModalPeak]
    in_range: bool  # whether the paper checked the methods on such a building
    histories: dict[str, Array] | None  # the stored peaks, records by stories

    @property
    def combined(self) -> dict[str, Array]:
        return combined(self.modes)

    def parts(self) -> Iterator[tuple[str, dict[str, Any], dict[str, Array]]]:
        """Each mode, their combination and the time histories: a name, columns, and peaks."""
        for number, mode in enumerate(self.modes, 1):
            found = mode.oscillator
            values = (
                *(found.period, mode.mass_ratio, mode.reference_floor or np.nan),
                *(found.deformation, found.ductility),
                *(found.equivalent_period, found.equivalent_damping),
            )
            yield str(number), dict(zip(OSCILLATOR_UNITS, values, strict=True)), mode.stories
        yield "combined", {"mass_ratio": sum(m.mass_ratio for m in self.modes)}, self.combined
        if self.histories:
            yield "time history", {}, self.histories


@dataclass(frozen=True)
class Estimates:
    """The estimates for each building of a study at each of its levels."""

    method: str
    each: tuple[Estimate, ...]
    parameters: Table  # the swept values, by building

    def rows(self, stories: bool = False) -> pd.DataFrame:
        """A row for each mode, one for their combination, and one for the time histories' mean.

        With `stories`, each of those has a row for every story.
        """
        rows = []
        for estimate in self.each:
            for name, columns, responses in estimate.parts():
                labels = self._labels(estimate) | {"mode": name}
                sizes = {n: np.abs(np.atleast_2d(responses[n])) for n in STORY_UNITS}
                if not stories:
                    rows.append(labels | columns | _peaks(sizes))
                    continue
                means = np.array([values.mean(axis=0) for values in sizes.values()])
                for story, values in enumerate(means.T, 1):
                    rows.append(labels | {"story": story} | dict(zip(sizes, values, strict=True)))
        units = {"story": "1"} | STORY_UNITS if stories else OSCILLATOR_UNITS | PEAK_UNITS
        frame = pd.DataFrame(rows, columns=[*self._labels(self.each[0]), "mode", *units])
        frame.attrs["units"] = self.parameters.units | units
        return frame

    def _labels(self, estimate: Estimate) -> dict[str, Any]:
        swept = {n: values[estimate.building] for n, values in self.parameters.columns.items()}
        return {
            "building": estimate.building,
            "model": estimate.model,
            **{
                n: value.decode() if isinstance(value, bytes) else value
                for n, value in swept.items()
            },
            "level": estimate.level,
            "spectrum": estimate.spectrum,
            "in_range": estimate.in_range,
        }


def _peaks(sizes: dict[str, Array]) -> dict[str, float]:
    """Over the stories first and then over the records, as `spinewall run` takes them."""
    return {
        column: float((sizes[name].max(axis=1) if story is None else sizes[name][:, story]).mean())
        for name, (column, story) in _PEAKS.items()
    }
