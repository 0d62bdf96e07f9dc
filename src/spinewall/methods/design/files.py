"""The model file and the study that a design writes, in the units of its brief."""

import copy
import math
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from spinewall import units
from spinewall.files.keys import changed_table
from spinewall.files.toml import Table, check, read_table
from spinewall.methods.design.brief import Brief, Demands, SpineBrief, with_recommended_ratios
from spinewall.study.file import StudyFile
from spinewall.study.saving import rebase
from spinewall.systems import building_from
from spinewall.systems.building import Building

Kind = TypeVar("Kind", Brief, SpineBrief)

_RULES = {"asce7": "asce7-16", "eurocode8": "eurocode8", "gb50011": "gb50011"}  # by spectrum
_DIGITS = 4  # of an area, which is rounded up


@dataclass(frozen=True)
class BriefFile(Generic[Kind]):
    """A brief, as it was written and as it was understood."""

    path: Path
    table: Table
    brief: Kind

    @staticmethod
    def read(path: Path) -> "BriefFile[Any]":
        table = read_table(path)
        source: BriefFile[Any]
        if table.get("system") == "spine":
            table = with_recommended_ratios(table)
            source = BriefFile(path, table, check(table, SpineBrief, path))
        else:
            source = BriefFile(path, table, check(table, Brief, path))
        records = source.check.records
        if "records" in table and records.suite:  # a wrong folder shows now, not at the check
            records.model_copy(update={"match": None, "artificial": None}).load(path)
        return source

    @property
    def check(self) -> StudyFile:
        return check(self.study("model", self.path.parent), StudyFile, self.path)

    @property
    def in_us_units(self) -> bool:
        table = self.table
        length = table["wall"]["length"] if "wall" in table else table["brc"]["spacing"]
        return bool(re.match("f|in", _unit_of(length), re.IGNORECASE))

    def area_text(self, area: float) -> str:
        unit = "in^2" if self.in_us_units else "mm^2"
        number = area / units.unit_factor(unit, units.AREA)
        last = 10.0 ** (math.floor(math.log10(number)) + 1 - _DIGITS)
        return f"{math.ceil(number / last - 1e-6) * last:.10g} {unit}"

    def model(self, sizes: dict[str, Any]) -> Table:
        """The model file with `sizes` at their keys. A wall has its share of the floors."""
        own = {"walls", *Demands.model_fields}
        table = {"system": "hwbb"} | {k: v for k, v in self.table.items() if k not in own}
        walls = self.table.get("walls", 1)
        for key, dimension in (("floor_mass", units.MASS), ("floor_gravity", units.FORCE)):
            if key in table and walls > 1:
                table[key] = _share(table[key], dimension, walls)
        return changed_table(table, sizes, str(self.path))

    def building(self, sizes: dict[str, Any]) -> Building:
        return building_from(self.model(sizes), self.path)

    def study(self, model: str, folder: Path) -> Table:
        """The check of `model`, for a file in `folder`."""
        given = copy.deepcopy(self.table)
        spectrum, limits = given["spectrum"], self.brief.limits
        if tuple(limits) != self.brief.spectrum.level_names:
            spectrum["level"] = list(limits)
        records = given.get("records", {"suite": "p695-far-field"})
        # GB 50011 states a PGA for each level, and the paper scales to it.
        measure = "pga" if self.brief.spectrum.code == "gb50011" else "spectrum"
        scaling = {"measure": measure, **given.get("scaling", {})}
        rules = self.brief.rules or _RULES.get(self.brief.spectrum.code)
        study = {
            "records": records,
            "scaling": {**scaling, "spectrum": spectrum},
            "limits": {"max_idr": {name: _ratio_text(limit) for name, limit in limits.items()}},
            **({"analysis": given["analysis"]} if "analysis" in given else {}),
        }
        rebase(study, self.path.parent, folder)
        return {**({"rules": rules} if rules else {}), "model": model, **study}


def _unit_of(text: str) -> str:
    return unicodedata.normalize("NFKC", text).strip().lstrip(" +-.0123456789eE")


def _share(given: Any, dimension: units.Dimension, walls: int) -> Any:
    if isinstance(given, list):
        return [_share(each, dimension, walls) for each in given]
    unit = _unit_of(given)
    number = units.quantity(given, dimension) / units.unit_factor(unit, dimension)
    return f"{number / walls:.10g} {unit}"


def _ratio_text(ratio: float) -> str:
    if math.isclose(percent := round(100 * ratio, 3), 100 * ratio):
        return f"{percent:g} %"
    for above in range(1, 5):
        if math.isclose(below := round(above / ratio), above / ratio):
            return f"{above}/{below}"
    return f"{100 * ratio:.10g} %"
