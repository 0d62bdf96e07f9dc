"""The periods over which a study's records are fitted to their target, for each building."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from spinewall.codes.rules import rules_named
from spinewall.codes.rules.rule import Range, Vibration
from spinewall.engines.modes import Modes
from spinewall.study.file import StudyFile


def fitted_range(study: StudyFile, written: Mapping[str, Any], modes: Modes) -> Range | None:
    """None if the records are neither scaled to the shape of a spectrum nor matched to one."""
    scaling = study.scaling
    if scaling is None or scaling.measure != "spectrum":
        return study.records.match.periods if study.records.match else None
    needed = rules_named(study.rules).period_range if study.rules else None
    if needed is None or "periods" in written["scaling"]:
        shortest, longest = scaling.periods.grid(2, modes.fundamental_period).tolist()
        return shortest, longest
    shortest, longest = needed(vibration_of(modes))
    # A code's spectrum may end before its own range does. The rule is then listed as not checked.
    for level in scaling.level_names[: 1 if scaling.levels else None]:
        if target := scaling.target(level):
            first, last = target.period_range
            if first < longest and last > shortest:
                shortest, longest = max(shortest, first), min(longest, last)
    return shortest, longest


def vibration_of(modes: Modes) -> Vibration:
    ratios = [modes.mass_ratios]
    if modes.across_shapes is not None:
        parts = (modes.shapes, modes.across_shapes, modes.twist_shapes)
        modal = sum(part**2 for part in parts if part is not None) @ modes.floor_masses
        moved = (modes.across_shapes @ modes.floor_masses) ** 2 / modes.floor_masses.sum()
        ratios.append(np.divide(moved, modal, out=np.zeros_like(moved), where=modal > 0))
    return Vibration(
        modes.fundamental_period, modes.periods, np.array(ratios), modes.damping_ratios
    )
