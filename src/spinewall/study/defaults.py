"""The keys that a study left out, with the values that were used for them."""

from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import BaseModel

from spinewall.motions.periods import PeriodRange
from spinewall.study.file import StudyFile
from spinewall.table import Table
from spinewall.units import GRAVITY

_TABLES = ("records", "scaling", "ida", "collapse", "analysis")
_UNITS = {
    **dict.fromkeys(("free_vibration", "time_limit", "periods"), ("s", 1.0)),
    **dict.fromkeys(("collapse_drift", "tolerance", "at_least"), ("%", 0.01)),
    "up_to": ("g", GRAVITY),
    "angle": ("rad", 1.0),
}
_IF_UNSET = {
    "analysis.max_step": "T1 / 50, and at most 0.01 s",
    "scaling.at_least": "none",
    "records.duration": "the whole record",
}
_ONLY_FOR_A_FIT = ("scaling.periods", "scaling.by", "scaling.at_least")


def defaults_table(study: StudyFile, written: Mapping[str, Any]) -> Table:
    found: dict[str, str] = {}
    for name in _TABLES:
        if section := getattr(study, name):
            found |= _defaults(section, written.get(name, {}), f"{name}.")
    unused = ["analysis.engine", *["scaling.pair_spectrum"] * (not study.records.pairs)]
    if study.scaling and study.scaling.measure != "spectrum":
        unused += _ONLY_FOR_A_FIT
    found = {key: value for key, value in found.items() if key not in unused}
    if "analysis.free_vibration" in found:
        found["analysis.free_vibration"] += ", and on until the building has settled"
    if study.rules and "scaling.periods" in found:
        found["scaling.periods"] = f"the period range of {study.rules}"
    table = Table()
    table.put("key", list(found))
    table.put("value", list(found.values()))
    return table


def _defaults(section: BaseModel, written: Any, prefix: str) -> Iterator[tuple[str, str]]:
    for name in type(section).model_fields:
        value, key = getattr(section, name), prefix + name
        given = written.get(name) if isinstance(written, Mapping) else None
        if isinstance(value, BaseModel):
            yield from _defaults(value, given, f"{key}.")
        elif given is not None or (name == "zone" and getattr(section, "code", "") != "japan"):
            continue
        elif value is None and key in _IF_UNSET:
            yield key, _IF_UNSET[key]
        elif name == "level" and hasattr(section, "level_names"):
            yield key, ", ".join(section.level_names)
        elif value not in (None, "", (), {}) and name != "levels":
            yield key, _text(value, name)


def _text(value: Any, name: str) -> str:
    if isinstance(value, PeriodRange):
        ends = zip(value[:2], value[2:], strict=True)
        return " to ".join(f"{end:g} {'T1' if multiple else 's'}" for end, multiple in ends)
    if isinstance(value, tuple):
        return ", ".join(_text(each, name) for each in value)
    if isinstance(value, float):
        unit, size = _UNITS.get(name, ("", 1.0))
        return f"{value / size:g} {unit}".strip()
    return str(value).lower() if isinstance(value, bool) else str(value)
