"""The buildings of a study: its models, times its list of cases, times its sweep."""

import itertools
import json
import math
import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from spinewall.errors import InputError, Mistakes
from spinewall.files.keys import changed_table, flattened, value_at
from spinewall.files.toml import check, read_table
from spinewall.model.model import Structure
from spinewall.study.progress import planning
from spinewall.systems import class_of
from spinewall.systems.building import Building

MOST_BUILDINGS = 20_000


@dataclass(frozen=True)
class Source:
    """A model of a study: the path of its file, or the name of a building made in Python."""

    path: Path
    building: Building | None = field(default=None, compare=False)

    def table(self) -> dict[str, Any]:
        return self.building.to_dict() if self.building else read_table(self.path)

    def checked(self, table: Mapping[str, Any], note: str) -> Building:
        """The building of `table`, which is this model with some keys changed."""
        if self.building and table.get("system") == self.building.system:
            schema = type(self.building)
        else:
            schema = class_of(table, f"{self.path}{note}")
        folder = self.building._written.folder if self.building else None
        return check(table, schema, self.path, note, folder)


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
        return f"{self.path}{note_of(self.parameters)}"

    @property
    def structure(self) -> Structure:
        return _structure(self)

    @cached_property
    def fingerprint(self) -> str:
        return self.structure.fingerprint


@lru_cache(maxsize=32)  # thousands of Models at once would take gigabytes
def _structure(variant: Variant) -> Structure:
    return variant.building.model()


def models_in(given: object, folder: Path = Path()) -> list[Source]:
    """The value of a `model` key: paths, or from Python the buildings by name."""
    if isinstance(given, dict) and all(isinstance(each, Building) for each in given.values()):
        models = [Source(Path(name), building) for name, building in given.items()]
    else:
        names = given if isinstance(given, list | tuple) else [given]
        paths = [name.replace("\\", "/") for name in names if name and isinstance(name, str)]
        complete = len(paths) == len(names)
        models = [Source(folder / Path(path).expanduser()) for path in paths if complete]
    if not models:
        raise InputError('needs a model, as in model = "../models/hwbb-12.toml".')
    return models


def variants_of(
    study: Mapping[str, Any], path: Path, folder: Path | None = None
) -> tuple[Variant, ...]:
    """`study` is the content of the file at `path`. Its paths start there, or at `folder`."""
    choices = list(_choices(study, path, folder or path.parent))
    mistakes, tables = Mistakes(), {}
    for model in dict.fromkeys(model for model, _ in choices):
        with mistakes.noting(f"{path}: model: "):
            tables[model] = model.table()
    mistakes.check()
    names = _names(list(tables))
    variants, seen = [], set()
    with planning("buildings checked", len(choices)) as advance:
        for model, parameters in choices:
            note = note_of(parameters)
            try:
                table = changed_table(tables[model], parameters, f"{model.path}{note}")
                building = model.checked(table, note)
                variants.append(Variant(names[model], model.path, parameters, table, building))
            except InputError as error:
                for line in str(error).split("\n"):  # a mistake that many share shows once
                    if (gist := line.replace(note, "")) not in seen:
                        seen.add(gist)
                        mistakes.add(line)
            advance(1)
    mistakes.check()
    return tuple(variants)


def sample_of(variants: Sequence[Variant], count: int) -> tuple[Variant, ...]:
    """About `count` of them, in order: the corners of the sweep, and others at random."""
    values: dict[tuple[str, str], list[float]] = {}
    numbers = [
        {
            (variant.name, key): _number(value_at(variant.building, key))
            for key in variant.parameters
        }
        for variant in variants
    ]
    for own in numbers:
        for key, number in own.items():
            values.setdefault(key, []).append(number)
    ends = {key: (min(found), max(found)) for key, found in values.items()}
    corners = [n for n, own in enumerate(numbers) if all(v in ends[k] for k, v in own.items())]
    seeded = random.Random(0)
    chosen = set(seeded.sample(corners, min(len(corners), count // 2)))
    chosen.update(seeded.sample(range(len(variants)), count - len(chosen)))
    return tuple(variants[place] for place in sorted(chosen))


def _number(value: object) -> float:
    """All text counts as the same number, so that each of its values is at a corner."""
    parts = value if isinstance(value, tuple) else (value,)
    return sum(each for each in parts if isinstance(each, int | float))


def _names(models: list[Source]) -> dict[Source, str]:
    own = {m: m.path.as_posix() if m.building else m.path.stem for m in models}
    taken = list(own.values())
    return {
        m: name if m.building or taken.count(name) == 1 else f"{m.path.parent.name}/{name}"
        for m, name in own.items()
    }


def _choices(
    study: Mapping[str, Any], path: Path, folder: Path
) -> Iterator[tuple[Source, dict[str, Any]]]:
    """Each building's model, with what is changed in it."""
    shared, seen = sweep_of(study, f"{path}: "), set[tuple[Source, str]]()
    for number, written in enumerate(study.get("cases") or [{}], 1):
        where = f"{path}: cases[{number}]" if study.get("cases") else str(path)
        try:
            models = models_in(written.get("model", study.get("model")), folder)
        except InputError as error:
            if "model" in study and "model" not in written:
                where = f"{path}: model"
            raise InputError(f"{where}: {error}") from None
        axes = {key: [value] for key, value in changes_of(written, where).items()}
        for sweep in (sweep_of(written, f"{where}."), shared):
            if both := sorted(axes.keys() & sweep.keys()):
                raise InputError(f"{where}: {both[0]} is swept too. Set it in one place.")
            axes |= sweep
        if len(seen) + len(models) * math.prod(map(len, axes.values())) > MOST_BUILDINGS:
            raise InputError(
                f"{path}: makes more buildings than the limit of {MOST_BUILDINGS:,}. "
                "Sweep fewer values, or split the study."
            )
        for model, *values in itertools.product(models, *axes.values()):
            parameters = dict(zip(axes, values, strict=True))
            if (same := (model, repr(sorted(parameters.items())))) in seen:
                raise InputError(
                    f"{where}: repeats {model.path.name}{note_of(parameters)}. List it once."
                )
            seen.add(same)
            yield model, parameters


def changes_of(case: Mapping[str, Any], where: str) -> dict[str, Any]:
    """The keys that one of the [[cases]] sets."""
    return flattened({k: v for k, v in case.items() if k not in ("model", "sweep")}, where)


def sweep_of(holder: Mapping[str, Any], prefix: str) -> dict[str, list[Any]]:
    """The values of each swept key of a study or of a case."""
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


_as_json = json.JSONEncoder(ensure_ascii=False, default=str).encode


def note_of(parameters: Mapping[str, Any]) -> str:
    values = (f"{key} = {_as_json(value)}" for key, value in parameters.items())
    return f" with {', '.join(values)}" if parameters else ""
