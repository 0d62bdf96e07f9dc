"""The [limits] table of a study, read in the units of the columns that it names."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from spinewall import units
from spinewall.engines.outcomes import Peaks, tabulate
from spinewall.errors import InputError, Mistakes, suggestion
from spinewall.model.model import Model
from spinewall.store.layout import STANDARD
from spinewall.study.file import StudyFile
from spinewall.study.variants import Variant

Limits = dict[str, dict[str, float]]


def response_units(variants: Sequence[Variant], names: Collection[str]) -> dict[str, str]:
    """The SI unit of each response. It looks at no more buildings once it has found `names`."""
    known = dict(STANDARD)
    for variant in variants:
        if all(f"cases/{name}" in known for name in names):
            break
        if isinstance(model := variant.structure, Model):
            known |= tabulate(model, Peaks(model, 1)).units
        else:
            known |= {f"cases/{each.peak.name}": each.unit for each in model.quantities}
    return {n.removeprefix("cases/"): u for n, u in known.items() if u and n[:6] == "cases/"}


def limits_of(study: StudyFile, variants: Sequence[Variant], path: Path) -> Limits:
    """By quantity and level. An IDA has no levels, so there the names are those of limit states."""
    columns = response_units(variants, study.limits)
    levels = study.scaling.level_names if study.scaling else ("limit",)
    limits: Limits = {}
    mistakes = Mistakes()
    for quantity, given in study.limits.items():
        where = f"{path}: limits.{quantity}"
        if quantity not in columns:
            mistakes.add(f"{where}: is not a response. {suggestion(quantity, columns)}")
        elif not isinstance(given, Mapping):
            with mistakes.noting(f"{where}: "):
                limits[quantity] = dict.fromkeys(levels, _value(given, quantity, columns[quantity]))
        else:
            for level, text in given.items():
                with mistakes.noting(f"{where}.{level}: "):
                    if study.scaling and level not in levels:
                        raise InputError(f"is not a level. {suggestion(level, levels)}")
                    value = _value(text, quantity, columns[quantity])
                    limits.setdefault(quantity, {})[level] = value
    mistakes.check()
    return limits


def _value(given: Any, quantity: str, unit: str) -> float:
    if not isinstance(given, str | int | float):
        raise InputError('Give one value, or one for each level, as in { rare = "1/100" }.')
    value = units.in_si(str(given), unit)
    if value < 0:
        raise InputError(f'"{given}" must not be negative.')
    # No drift limit comes near a quarter of the story, so the percent sign was forgotten.
    if quantity.endswith("idr") and value >= 0.25:
        raise InputError(f'{given} is a drift of {value:.0%}. Write it as in "2 %" or "1/50".')
    return value
