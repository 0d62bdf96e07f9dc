"""Which stored results stand for the cases of a study.

A key says nothing of how an analysis ended (see `engines.settling`), so that is checked here.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import NDArray

from spinewall.analysis.capacity_curve import push_to_collapse
from spinewall.quantities import FINISHED
from spinewall.store.contents import Contents
from spinewall.store.selection import Selection, last_places
from spinewall.study.instability import drift_without_strength
from spinewall.study.plan import Cases, Plan
from spinewall.table import Column
from spinewall.units import Array

Mask = NDArray[np.bool_]

_NEAR = 0.9  # of the drift at which the strength is gone
_HARMLESS_DRIFT = 0.005  # gravity topples no building from less
_UNKNOWN_DRIFT = 0.02  # takes the place of a pushover across the main direction
_SWAYING = 1.5  # first periods of free vibration; with less, the residual drift says little
_COLUMNS = ("key", "status", "end_time", "falling", "residual_idr", "max_idr")


@dataclass
class Stored:
    """The last result of each key in a results file, and the keys that were run since."""

    columns: dict[str, Column] = field(default_factory=dict)
    histories: set[bytes] = field(default_factory=set)
    _new: set[bytes] = field(default_factory=set)
    _drifts: dict[int, float] = field(default_factory=dict)

    @classmethod
    def of(cls, contents: Contents) -> Self:
        rows: Selection = contents.every_result()
        present = [name for name in _COLUMNS if f"cases/{name}" in rows.units]
        columns = {name: np.full(len(rows), np.nan) for name in _COLUMNS}
        columns |= {name: rows.column(f"cases/{name}") for name in present}
        return cls(columns if len(rows) else {}, {key.encode() for key in contents.history_keys()})

    def add(self, keys: Column) -> None:
        self._new.update(keys.tolist())

    def has_history(self, keys: Column) -> Mask:
        return _among(keys, self.histories)

    def standing(self, plan: Plan, cases: Cases, keys: Column) -> Mask:
        """Whether each case has a result that need not be computed again."""
        stands = np.zeros(len(keys), bool)
        if self.columns:
            places = last_places(self.columns["key"], keys)
            rows = np.flatnonzero(places >= 0)
            stored = {name: column[places[rows]] for name, column in self.columns.items()}
            stands[rows] = self._ended_rightly(plan, cases[rows], stored)
            if plan.study.analysis.histories:
                stands &= self.has_history(keys)
        return stands | _among(keys, self._new)

    def _ended_rightly(self, plan: Plan, cases: Cases, stored: dict[str, Column]) -> Mask:
        finished = np.isin(stored["status"], np.array(FINISHED, "S"))
        settings = plan.settings(0)  # the end does not depend on the building's step
        ends = np.array([settings.steps(e) * settings.time_step(e) for e in plan.excitations])
        continued = stored["end_time"] > ends[cases.records] * (1 + 1e-7)
        # With the default free vibration, a row is `falling` only after all its continuations.
        wrong = (stored["falling"] == 1) & ~continued if settings.until_settled else continued
        unchecked = np.flatnonzero((stored["status"] == b"ok") & np.isnan(stored["falling"]))
        swaying = settings.free_vibration < _SWAYING * plan.periods[cases.buildings]
        drifts = np.where(swaying, stored["max_idr"], stored["residual_idr"])[unchecked]
        wrong[unchecked] |= self._may_have_been_falling(plan, cases[unchecked], drifts)
        return np.asarray(finished & ~wrong)

    def _may_have_been_falling(self, plan: Plan, cases: Cases, drifts: Array) -> Mask:
        """For rows of version 0.1.0, which did not check whether a building had settled."""
        planar = np.array([each.planar for each in plan.excitations])[cases.records]
        suspect = ~planar & (drifts > _UNKNOWN_DRIFT)
        for building in np.unique(cases.buildings[drifts > _HARMLESS_DRIFT]).tolist():
            near = drifts > max(_NEAR * self._critical_drift(plan, building), _HARMLESS_DRIFT)
            suspect |= (cases.buildings == building) & near
        return np.asarray(suspect)

    def _critical_drift(self, plan: Plan, building: int) -> float:
        if building not in self._drifts:
            variant, limit = plan.variants[building], plan.study.analysis.collapse_drift
            # Only a script can be weaker one way than the other.
            signs: Iterable[int] = (1, -1) if variant.building.system == "script" else (1,)
            self._drifts[building] = min(
                drift_without_strength(
                    push_to_collapse(
                        variant.structure, plan.modes[building], limit, variant.source, sign
                    )
                )
                for sign in signs
            )
        return self._drifts[building]


def _among(keys: Column, known: set[bytes]) -> Mask:
    if not known:
        return np.zeros(len(keys), bool)
    return np.fromiter((key in known for key in keys.tolist()), bool, len(keys))
