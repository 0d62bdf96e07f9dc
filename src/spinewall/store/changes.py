"""Finds results that are stale: older than an edit of their study, models, scripts or records."""

import hashlib
import json
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from spinewall.errors import InputError
from spinewall.files.text import read_text
from spinewall.files.toml import read_table
from spinewall.store.contents import Contents
from spinewall.store.layout import loaded
from spinewall.table import Table

_MOST_SCRIPT_BYTES = 100_000_000


def input_table(paths: Iterable[Path], results: Path) -> Table:
    """The other files that a study read, such as records, so that a later edit can be seen."""
    files = list(dict.fromkeys(path.absolute() for path in paths if path.is_file()))
    table = Table()
    table.put("path", np.array([_relative(path, results.parent) for path in files], str))
    table.put("modified", np.array([path.stat().st_mtime_ns for path in files], np.int64), "ns")
    table.put("sha256", np.array([_digest(path) for path in files], str))
    return table


def stale(contents: Contents, path: Path) -> Iterator[str]:
    """No code of a script is run. Results are often sent on alone, so a missing file is no edit."""
    attributes = contents.attributes
    if not (name := attributes.get("study_path", Path(attributes["study_name"]).name)):
        return  # the study was made in Python
    study = Path(os.path.normpath(path.parent / name))
    with suppress(InputError, OSError):
        if edited := next(_edited(contents, study, path.parent), None):
            yield (
                f"These results are stale: {edited.name} has changed since they were computed. "
                f"Run {study.name} again."
            )


def _edited(contents: Contents, study: Path, folder: Path) -> Iterator[Path]:
    table = json.loads(contents.attributes["study"])
    if _differs(study, [table], ()):
        yield study
    if study.is_file():
        yield from _edited_models(contents, table, study.parent)
    inputs = loaded(contents.tables.get("inputs") or Table()).columns
    for name, modified, digest in zip(*inputs.values(), strict=True):
        file = folder / name.decode()
        touched = file.is_file() and file.stat().st_mtime_ns != modified
        if touched and _digest(file) != digest.decode():
            yield file


def _edited_models(contents: Contents, study: Mapping[str, Any], folder: Path) -> Iterator[Path]:
    stored = contents.tables["buildings"].columns
    stems = np.array([name.decode().rpartition("/")[2] for name in stored["name"][...]])
    for model, swept in dict.fromkeys(_models(study, folder)):
        rows = np.flatnonzero(stems == model.stem)
        if _differs(model, (json.loads(stored["input"][row]) for row in rows), swept):
            yield model
        # An older file has no digest of the script, but has its text.
        if (
            "inputs" not in contents.tables
            and rows.size
            and model.is_file()
            and "script" not in swept
        ):
            name = read_table(model).get("script")
            if isinstance(name, str) and (script := model.parent / name).is_file():
                text = read_text(script, _MOST_SCRIPT_BYTES)
                sources = (json.loads(stored["resolved"][row]).get("source") for row in rows)
                if all(source not in (None, text) for source in sources):
                    yield script


def _models(study: Mapping[str, Any], folder: Path) -> Iterator[tuple[Path, tuple[str, ...]]]:
    """Each model file of each case, with the keys that the study sets in it."""
    for case in study.get("cases") or [{}]:
        own = {key: value for key, value in case.items() if key not in ("model", "sweep")}
        swept = (*_keys(own), *_keys(case.get("sweep", {})), *_keys(study.get("sweep", {})))
        models = case.get("model", study.get("model", []))
        for name in models if isinstance(models, list) else [models]:
            if isinstance(name, str):
                yield folder / Path(name.replace("\\", "/")).expanduser(), swept


def _differs(path: Path, stored: Iterable[Any], swept: tuple[str, ...]) -> bool:
    """Whether the file is like none of the stored tables, apart from the swept keys."""
    if not path.is_file():
        return False
    try:
        table = json.loads(json.dumps(read_table(path), default=str))
    except InputError:  # it could be read when the study ran
        return os.access(path, os.R_OK)
    now = dict(_leaves(table, "", swept))
    return all(dict(_leaves(then, "", swept)) != now for then in stored)


def _keys(table: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    for name, value in table.items():
        yield from _keys(value, f"{prefix}{name}.") if isinstance(value, dict) else [prefix + name]


def _leaves(value: Any, key: str, left_out: tuple[str, ...]) -> Iterator[tuple[str, Any]]:
    if key in left_out:
        return
    if isinstance(value, dict):
        for name, each in value.items():
            yield from _leaves(each, f"{key}.{name}" if key else name, left_out)
    elif isinstance(value, list):
        for number, each in enumerate(value, 1):
            yield from _leaves(each, f"{key}[{number}]", left_out)
    else:
        yield key, value


def _relative(path: Path, folder: Path) -> str:
    with suppress(ValueError):  # on Windows, two drives have no relative path
        return Path(os.path.relpath(path, folder)).as_posix()
    return path.as_posix()


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
