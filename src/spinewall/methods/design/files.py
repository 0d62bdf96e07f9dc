"""The model file and the study that a design writes, in the units of its brief."""

import copy
import hashlib
import math
import os
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomli_w

from spinewall import units
from spinewall.errors import InputError
from spinewall.files.text import read_text, write_text
from spinewall.files.toml import SIZE_LIMIT, Table, check, read_table
from spinewall.methods.design.brief import Brief
from spinewall.motions.p695 import SUITES
from spinewall.motions.spectrum_deficit import FLOOR_TEXT
from spinewall.study.file import Study
from spinewall.systems.hwbb.model import Hwbb

_DIGITS = 4  # of an area, which is rounded up


@dataclass(frozen=True)
class BriefFile:
    """A brief, as it was written and as it was understood."""

    path: Path
    table: Table
    brief: Brief

    @classmethod
    def read(cls, path: Path) -> "BriefFile":
        table = read_table(path)
        source = cls(path, table, check(table, Brief, path))
        records = source.check.records
        if "records" in table and records.suite:  # a wrong folder shows now, not at the check
            records.model_copy(update={"match": None, "artificial": None}).load(path)
        return source

    @property
    def check(self) -> Study:
        return check(self.study("model", self.path.parent), Study, self.path)

    @property
    def in_us_units(self) -> bool:
        return bool(re.match("f|in", _unit_of(self.table["wall"]["length"]), re.IGNORECASE))

    def area_text(self, area: float) -> str:
        unit = "in^2" if self.in_us_units else "mm^2"
        number = area / units.unit_factor(unit, units.AREA)
        last = 10.0 ** (math.floor(math.log10(number)) + 1 - _DIGITS)
        return f"{math.ceil(number / last - 1e-6) * last:.10g} {unit}"

    def model(self, area: float) -> Table:
        """One wall with its share of the floors."""
        table = {key: value for key, value in self.table.items() if key in Hwbb.model_fields}
        table = {"system": "hwbb", **table, "brb": {"area": self.area_text(area), **table["brb"]}}
        for key, dimension in (("floor_mass", units.MASS), ("floor_gravity", units.FORCE)):
            if key in table and self.brief.walls > 1:
                table[key] = _share(table[key], dimension, self.brief.walls)
        return table

    def building(self, area: float) -> Hwbb:
        return check(self.model(area), Hwbb, self.path)

    def study(self, model: str, folder: Path) -> Table:
        """The check of `model`, for a file in `folder`."""
        given = copy.deepcopy(self.table)
        spectrum, limits = given["spectrum"], self.brief.limits
        if tuple(limits) != self.brief.spectrum.level_names:
            spectrum["level"] = list(limits)
        records = given.get("records", {"suite": "p695-far-field"})
        matched = records.get("match", {}).get("spectrum", {})
        for holder, key in ((records, "suite"), (spectrum, "table"), (matched, "table")):
            if holder.get(key):
                holder[key] = self._seen_from(folder, holder[key])
        # GB 50011 states a PGA for each level, and the paper scales to it.
        measure = "pga" if self.brief.spectrum.code == "gb50011" else "spectrum"
        scaling = {"measure": measure, **given.get("scaling", {})}
        if self.brief.spectrum.code == "asce7" and scaling["measure"] == "spectrum":
            scaling.setdefault("at_least", FLOOR_TEXT)
        return {
            "model": model,
            "records": records,
            "scaling": {**scaling, "spectrum": spectrum},
            "limits": {"max_idr": {name: _ratio_text(limit) for name, limit in limits.items()}},
            **({"analysis": given["analysis"]} if "analysis" in given else {}),
        }

    def _seen_from(self, folder: Path, name: str) -> str:
        path, home = Path(name.replace("\\", "/")).expanduser(), self.path.parent.resolve()
        if name.partition(":")[0] in SUITES or path.is_absolute() or folder.resolve() == home:
            return name
        try:
            return Path(os.path.relpath(home / path, folder.resolve())).as_posix()
        except ValueError:  # on another drive
            return (home / path).as_posix()


def targets(brief: Path, out: str | Path | None) -> tuple[Path, Path]:
    """The model file and the study, once it is sure that writing them loses nothing."""
    name = f"{re.sub('[-_]brief$', '', brief.stem)}-designed.toml"
    model = brief.with_name(name) if out is None else Path(out)
    if model.suffix.lower() != ".toml":
        raise InputError(f"{model}: a model file is TOML. End its name in .toml.")
    study = model.with_name(f"{model.stem}-check.toml")
    try:
        if not model.parent.is_dir():
            raise InputError(f"{model}: there is no folder {model.parent}. Create it first.")
        present = [path for path in (model, study) if path.exists()]
    except OSError as error:
        raise InputError(f"{model}: cannot be written ({error.strerror}). Rename it.") from None
    for path in present:
        first, _, body = read_text(path, SIZE_LIMIT).partition("\n")
        if first != _heading(brief, body):
            raise InputError(
                f"{path}: was edited, or was not made from {brief.name}, and is left as it is. "
                "Move it, or name another model file with --out."
            )
    return model, study


def write(path: Path, table: Table, brief: Path, remark: str) -> None:
    body = f"# {remark}\n{tomli_w.dumps(table)}"
    write_text(path, f"{_heading(brief, body)}\n{body}")


def _heading(brief: Path, body: str) -> str:
    """Its checksum tells a later design that the file is its own, and that nobody has edited it."""
    mark = hashlib.sha256(body.encode()).hexdigest()[:8]
    name = "".join(letter if letter.isprintable() else "?" for letter in brief.name)
    return f"# Designed from {name}. The next design replaces it, unless it is edited ({mark})."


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
