"""A study as a Python object."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from spinewall import units
from spinewall.errors import InputError, naming
from spinewall.files.keys import flattened, place_of, plain, value_at, with_unit, with_units
from spinewall.files.paths import path_of
from spinewall.files.toml import check, read_table
from spinewall.motions.motion import GroundMotion
from spinewall.study.file import StudyFile
from spinewall.study.limits import limits_of, response_units
from spinewall.study.optimize_settings import CHOICES
from spinewall.study.saving import files_of
from spinewall.study.variants import Source, changes_of, models_in, sweep_of, variants_of
from spinewall.systems import class_of, load_building
from spinewall.systems.building import Building

NAME = Path("Study")  # in messages, in the place of a file's path

_FREE_TABLES = ("limits", "sweep", "cases")


class Study(StudyFile):
    """Which buildings to analyse, under which records, how strong, and what must hold.

    It takes the keys of a study file. A bare number is in SI, and text carries its unit. Paths
    start at the current folder. The records are read when the study is run.

    Args:
        model: A building or the path of a model file, a list of them, or a dict of them by name.
        rules: The design code whose rules are checked: "asce7-10", "asce7-16", "asce7-22",
            "eurocode8" or "gb50011". It also sets the defaults of `scaling`.
        records: The [records] table, as in `{"suite": "p695-far-field"}`. Its `suite` may be a
            list of `GroundMotion`. The name or the list alone stands for the table.
        scaling: The [scaling] table: `measure`, and `levels` (m/s², or plain factors) or a
            `spectrum`.
        ida: The [ida] table, in the place of `scaling`.
        collapse: The [collapse] table, which judges an IDA by FEMA P695.
        limits: The limit on each response, in that response's SI unit: one value, or a dict with
            one for each level.
        analysis: The [analysis] table: `engine`, `histories`, `free_vibration` (s) and others.
        sweep: The values of each swept key of the buildings, as in `{"brb.area": [0.02, 0.03]}`.
        cases: A list of dicts. Each makes a building by setting some keys.
        optimize: The [optimize] table, which `optimize` reads.

    Example:
        >>> import spinewall as sw
        >>> study = sw.Study(
        ...     model=sw.load_building("models/hwbb-12.toml"),
        ...     records={"suite": "p695-far-field", "only": ["NORTHR/MUL"]},
        ...     scaling={"measure": "pga", "levels": ["0.2 g", "0.4 g"]},
        ...     sweep={"brb.area": [0.02, 0.03, 0.04]},
        ... )
        >>> sw.count_cases(study).cases
        12
    """

    @classmethod
    def _plain(cls, keys: Mapping[str, Any]) -> dict[str, Any]:
        given = plain(keys, keep=(Building, GroundMotion))
        for key in given.keys() & {"sweep", "cases"}:
            given[key] = given[key] and _none_as_false(given[key])
        return dict(given)

    @classmethod
    def _in_file_form(cls, keys: dict[str, Any], folder: Path) -> dict[str, Any]:
        if not isinstance(keys.get("records", {}), dict):
            keys["records"] = {"suite": keys["records"]}
        if isinstance(scaling := keys.get("scaling"), dict):
            keys["scaling"] = _scaling_with_units(scaling)
        cases = keys.get("cases", [])
        if isinstance(cases, list) and all(isinstance(case, dict) for case in cases):
            with naming(NAME):
                _name_buildings([keys, *cases], folder)
                _put_units_on_changes(keys, cases, folder)
        return super()._in_file_form(keys, folder)

    @classmethod
    def _from_python(cls, keys: Mapping[str, Any], folder: Path) -> Self:
        study = super()._from_python(keys, folder)
        keys = study.to_dict()
        variants = variants_of(keys, NAME, folder)
        if study.limits:  # the responses, and so their units, depend on the buildings
            known = response_units(variants, study.limits)
            keys["limits"] = {n: with_unit(v, known.get(n, "")) for n, v in study.limits.items()}
            study = check(keys, cls, NAME, folder=folder)
            limits_of(study, variants, NAME)
        return study

    def _as_written(self) -> Mapping[str, Any]:
        # These attributes are dicts, which the user may have edited in place.
        edited = {key: getattr(self, key) for key in _FREE_TABLES if getattr(self, key)}
        return {k: v for k, v in self._written.keys.items() if k not in _FREE_TABLES} | edited

    def _flattened(self, changes: dict[str, Any]) -> dict[str, Any]:
        """A table is merged with the old one, but each of its values is replaced whole."""
        flat: dict[str, Any] = {}
        for key, value in changes.items():
            if key.startswith("sweep."):
                raise InputError(
                    f'{NAME}: {key}: give the whole sweep, as in {{"sweep": {{"brb.area": ...}}}}.'
                )
            if key.startswith(("model.", "model[")) and not self._names_a_model(key, value):
                raise InputError(
                    f"{NAME}: {key}: a study does not change the keys of its buildings. Give it a "
                    'changed building, as in {"model": building.changed({"brb.area": 0.02})}, or '
                    'a sweep, as in {"sweep": {"brb.area": [0.02]}}.'
                )
            merged = isinstance(value, dict) and key not in ("model", "sweep") and "." not in key
            flat |= {f"{key}.{n}": each for n, each in value.items()} if merged else {key: value}
        flattened(dict.fromkeys(flat), str(NAME))  # it refuses what is not a key
        return flat

    def _names_a_model(self, key: str, value: Any) -> bool:
        """Whether a change such as "model.stronger" sets or removes one of the buildings."""
        if len(place_of(key)) != 2:
            return False
        if value is None or value is False:
            return value_at(self._written.keys, key) is not None
        if isinstance(value, str):
            return key.endswith("]") or value.lower().endswith(".toml")
        return isinstance(value, Building) or (isinstance(value, dict) and "system" in value)

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_"):
            raise InputError(
                f"{name}: cannot be set. Make a copy with another value, as in "
                f'study.changed({{"{name}": ...}}).'
            )
        super().__setattr__(name, value)

    def _files(self, path: Path) -> dict[Path, str]:
        return files_of(self.to_dict(), self.records, self._written.folder, path)

    def _shown(self) -> dict[str, Any]:
        return described(self.to_dict())


def described(keys: dict[str, Any]) -> dict[str, Any]:
    """The keys of a study, with names in the place of its buildings and motions."""
    shown = dict(keys)
    if isinstance(keys.get("model"), dict):
        shown["model"] = list(keys["model"])
    if "cases" in keys:
        shown["cases"] = [described(case) for case in keys["cases"]]
    if "records" in keys and not isinstance(suite := keys["records"].get("suite", ""), str):
        count = len(suite) if isinstance(suite, list) else 1
        words = f"{count} motion{'s' * (count > 1)} given in Python"
        shown["records"] = keys["records"] | {"suite": words}
    return shown


def load_study(path: str | Path) -> Study:
    """Read and check a study file.

    Args:
        path: The file. The models and records that it names are read when the study is run.

    Returns:
        The study, which can be changed, saved and run.

    Example:
        >>> import spinewall as sw
        >>> study = sw.load_study("runs/hwbb-12.toml")
        >>> study.changed({"analysis.engine": "fast"}).analysis.engine
        'fast'
    """
    given = study_or_path(path)
    return given if isinstance(given, Study) else check(read_study(given), Study, given)


def study_or_path(given: object) -> Study | Path:
    """What a user passed for a study. A dict has the keys of a `Study`."""
    if isinstance(given, Study):
        return given
    if isinstance(given, Building) or (isinstance(given, Mapping) and "system" in given):
        raise InputError(
            "This is a building, and a study is needed: "
            "Study(model=building, records=..., scaling=...)."
        )
    if isinstance(given, Mapping):
        return Study(**{str(key): value for key, value in given.items()})
    return path_of(given, "a Study, or the path of a study file")


def read_study(path: Path) -> dict[str, Any]:
    if "system" in (table := read_table(path)):
        raise InputError(f"{path}: is a model. Name a study, which has a model and [records].")
    return table


def _none_as_false(value: Any) -> Any:
    """TOML has no None. In a sweep or a case, false removes a table."""
    if isinstance(value, dict):
        return {name: False if v is None else _none_as_false(v) for name, v in value.items()}
    if isinstance(value, list):
        return [False if each is None else _none_as_false(each) for each in value]
    return value


def _scaling_with_units(scaling: dict[str, Any]) -> dict[str, Any]:
    scaling = dict(scaling)
    if "periods" in scaling:
        scaling["periods"] = with_unit(scaling["periods"], units.TIME.si)
    if "levels" in scaling and scaling.get("measure", "spectrum") not in ("factor", "spectrum"):
        levels = scaling["levels"]
        scaling["levels"] = with_unit(levels, units.ACCELERATION.si)
        if isinstance(levels, dict) and "count" in levels:
            scaling["levels"]["count"] = levels["count"]
    return scaling


def _name_buildings(holders: list[dict[str, Any]], folder: Path) -> None:
    """Make each `model` that is not only paths a dict of buildings by name."""
    groups = []
    for holder in holders:
        given = holder.get("model", [])
        if isinstance(given, dict) and "system" not in given and "stories" not in given:
            groups.append((holder, [(name, _building(v, folder)) for name, v in given.items()]))
        elif not all(isinstance(each, str) for each in _listed(given)):
            groups.append((holder, [("", _building(each, folder)) for each in _listed(given)]))
    unnamed = {id(b): _usual_name(b) for _, group in groups for name, b in group if not name}
    counts, seen = Counter(unnamed.values()), Counter[str]()
    for key, name in unnamed.items():
        seen[name] += 1
        unnamed[key] = name if counts[name] == 1 else f"{name}-{seen[name]}"
    known: dict[str, Building] = {}
    for holder, group in groups:
        holder["model"] = {name or unnamed[id(building)]: building for name, building in group}
        if len(holder["model"]) < len(group):
            raise InputError("model: has one building twice. List it once.")
        for name, building in holder["model"].items():
            if known.setdefault(Path(name).as_posix(), building) is not building:
                raise InputError(f'model: two buildings are named "{name}". Rename one.')


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _building(given: Any, folder: Path) -> Building:
    with naming("model"):
        return load_building(folder / given if isinstance(given, str) else given)


def _usual_name(building: Building) -> str:
    return file.stem if (file := building._written.file) else building.system


def _put_units_on_changes(keys: dict[str, Any], cases: list[dict[str, Any]], folder: Path) -> None:
    """The keys of sweeps and cases are those of the buildings, which know their units."""
    asked = keys.get("optimize")
    varying = isinstance(asked, dict) and isinstance(asked.get("vary"), dict)
    if not (cases or varying or "sweep" in keys):
        return
    sources = {m for each in (keys, *cases) if "model" in each for m in _models(each, folder)}
    schemas = [
        type(m.building) if m.building else class_of(m.table(), str(m.path)) for m in sources
    ]
    schemas = sorted(set(schemas), key=str)

    def converted(changes: dict[str, Any]) -> dict[str, Any]:
        for key, value in changes.items():
            for schema in schemas:
                value = changes[key] = with_units(
                    value, schema, place_of(key.removesuffix(CHOICES))
                )
        return changes

    if varying:
        vary = flattened(keys["optimize"]["vary"], "optimize.vary")
        keys["optimize"]["vary"] = converted(_none_as_false(vary))
    for holder in (keys, *cases):
        if "sweep" in holder:
            holder["sweep"] = converted(sweep_of(holder, ""))
    for number, case in enumerate(cases):
        own = {key: case[key] for key in ("model", "sweep") if key in case}
        cases[number] = own | converted(changes_of(case, f"cases[{number + 1}]"))


def _models(holder: dict[str, Any], folder: Path) -> list[Source]:
    with naming("model"):
        return models_in(holder["model"], folder)
