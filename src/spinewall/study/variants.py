"""The buildings of a study: its models, times its list of cases, times its sweep."""

import itertools
import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any

from spinewall.errors import InputError, Mistakes
from spinewall.files.keys import changed_table, flattened
from spinewall.files.toml import read_table
from spinewall.model.model import Structure
from spinewall.systems import building_from
from spinewall.systems.building import Building

MOST_BUILDINGS = 20_000


@dataclass(frozen=True, eq=False)
class Variant:
    name: str
    path: Path
    parameters: dict[str, Any]  # the swept keys, with their values as they were written
    table: dict[str, Any]  # the model file with those values in it
    building: Building

    @property
    def source(self) -> str:
        """For messages."""
        return f"{self.path}{_note(self.parameters)}"

    @property
    def structure(self) -> Structure:
        return _structure(self)

    @cached_property
    def fingerprint(self) -> str:
        return self.structure.fingerprint


@lru_cache(maxsize=32)  # thousands of Models at once would take gigabytes
def _structure(variant: Variant) -> Structure:
    return variant.building.model()


def variants_of(study: Mapping[str, Any], path: Path) -> tuple[Variant, ...]:
    """`study` is the content of the file at `path`."""
    choices = list(_choices(study, path))
    mistakes, tables = Mistakes(), {}
    for model in dict.fromkeys(model for model, _ in choices):
        with mistakes.noting(f"{path}: model: "):
            tables[model] = read_table(model)
    mistakes.check()
    stems = [model.stem for model in tables]
    variants, seen = [], set()
    for model, parameters in choices:
        name = model.stem if stems.count(model.stem) == 1 else f"{model.parent.name}/{model.stem}"
        note = _note(parameters)
        try:
            table = changed_table(tables[model], parameters, f"{model}{note}")
            building = building_from(table, model, note)
            variants.append(Variant(name, model, parameters, table, building))
        except InputError as error:
            for line in str(error).split("\n"):  # a mistake that many buildings share shows once
                if (gist := line.replace(note, "")) not in seen:
                    seen.add(gist)
                    mistakes.add(line)
    mistakes.check()
    return tuple(variants)


def model_tables(study: Mapping[str, Any], path: Path) -> Iterator[tuple[Path, dict[str, Any]]]:
    """Each building's model file, and its content with the swept values, unchecked."""
    read = cache(read_table)
    for model, parameters in _choices(study, path):
        yield model, changed_table(read(model), parameters, str(model))


def _choices(study: Mapping[str, Any], path: Path) -> Iterator[tuple[Path, dict[str, Any]]]:
    """Each building's model file, with what is changed in it."""
    shared, seen = _sweep(study, f"{path}: "), set[str]()
    for number, written in enumerate(study.get("cases") or [{}], 1):
        where = f"{path}: cases[{number}]" if study.get("cases") else str(path)
        case = flattened({k: v for k, v in written.items() if k != "sweep"}, where)
        models = case.pop("model", study.get("model", []))
        models = models if isinstance(models, list) else [models]
        if not models or not all(isinstance(name, str) and name for name in models):
            raise InputError(f'{where}: needs a model, as in model = "../models/hwbb-12.toml".')
        axes = {key: [value] for key, value in case.items()}
        for sweep in (_sweep(written, f"{where}."), shared):
            if both := sorted(axes.keys() & sweep.keys()):
                raise InputError(f"{where}: {both[0]} is swept too. Set it in one place.")
            axes |= sweep
        if len(seen) + len(models) * math.prod(map(len, axes.values())) > MOST_BUILDINGS:
            raise InputError(
                f"{path}: makes more buildings than the limit of {MOST_BUILDINGS:,}. "
                "Sweep fewer values, or split the study."
            )
        for name, *values in itertools.product(models, *axes.values()):
            model = path.parent / Path(name.replace("\\", "/")).expanduser()
            parameters = dict(zip(axes, values, strict=True))
            if (same := repr((model, sorted(parameters.items())))) in seen:
                raise InputError(f"{where}: repeats {name}{_note(parameters)}. List it once.")
            seen.add(same)
            yield model, parameters


def _sweep(holder: Mapping[str, Any], prefix: str) -> dict[str, list[Any]]:
    where, table = f"{prefix}sweep", holder.get("sweep", {})
    if not isinstance(table, dict):
        raise InputError(f'{where}: must be a table, as in {{ "brb.area" = ["200 cm^2"] }}.')
    sweep = {k: v if isinstance(v, list) else [v] for k, v in flattened(table, where).items()}
    if "model" in sweep:
        raise InputError(f'{where}.model: list the models outside it: model = ["a", "b"].')
    for key, values in sweep.items():
        if not values:
            raise InputError(f"{where}.{key}: is empty. List its values.")
    return sweep


def _note(parameters: Mapping[str, Any]) -> str:
    values = (
        f"{k} = {json.dumps(v, ensure_ascii=False, default=str)}" for k, v in parameters.items()
    )
    return f" with {', '.join(values)}" if parameters else ""
