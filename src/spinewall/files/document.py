"""The content of a whole file as an object, which can also be made in Python and saved."""

import html
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Self

import tomli_w

from spinewall.errors import InputError, naming
from spinewall.files.keys import changed_table, flattened, plain, with_units, without_none
from spinewall.files.paths import path_of
from spinewall.files.schema import Section
from spinewall.files.text import write_text
from spinewall.files.toml import check

_MOST_ITEMS = 12  # of a list in a notebook


class Document(Section):
    """Python's values are first written as a file would have them, and then checked as a file is.

    So there is one set of checks, and `save` writes what was checked.
    """

    def __init__(self, /, *unnamed: object, **keys: Any) -> None:
        name = type(self).__name__
        if unnamed:
            raise InputError(f"{name}: takes its keys by name. For a dict, write {name}(**keys).")
        made = self._from_python(self._with_defaults(keys), Path.cwd())
        self.__setstate__(made.__getstate__())

    # Without this mark pydantic would call __init__ for a file too, and accept its bare numbers.
    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    @classmethod
    def _with_defaults(cls, keys: dict[str, Any]) -> dict[str, Any]:
        """The arguments of the class, with the keys that only a file has to give."""
        return keys

    @classmethod
    def _from_python(cls, keys: Mapping[str, Any], folder: Path) -> Self:
        with naming(cls.__name__):
            given = without_none(cls._plain(keys))
        return check(cls._in_file_form(given, folder), cls, Path(cls.__name__), folder=folder)

    @classmethod
    def _plain(cls, keys: Mapping[str, Any]) -> dict[str, Any]:
        return dict(plain(keys))

    @classmethod
    def _in_file_form(cls, keys: dict[str, Any], folder: Path) -> dict[str, Any]:
        """`keys` with a unit on each bare number that has a dimension."""
        return dict(with_units(keys, cls))

    def to_dict(self) -> dict[str, Any]:
        """The keys that were given, as the file has them.

        Returns:
            A new dict. Each value that has a dimension is text with its unit.

        Example:
            >>> import spinewall as sw
            >>> sw.load_building("models/hwbb-12.toml").to_dict()["wall"]["length"]
            '8.6 m'
        """
        return dict(with_units(without_none(self._plain(self._as_written())), type(self)))

    def _as_written(self) -> Mapping[str, Any]:
        return self._written.keys

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """A checked copy with other values at some keys.

        Args:
            changes: The new value of each key, named as in a sweep: "brb.area", or "plan.x[2]"
                for the second item of a list. A bare number is in SI, and text carries its
                unit. None removes a key or a table. A dict is merged with the old table, whose
                other keys stay. To replace a table, remove it and set its new keys in one call:
                `{"records": None, "records.suite": "p695-far-field"}`. The `model` and the `sweep`
                of a study are replaced whole.

        Returns:
            The copy. This object stays as it is.

        Example:
            >>> import spinewall as sw
            >>> building = sw.load_building("models/hwbb-12.toml")
            >>> building.changed({"brb.area": "30000 mm^2"}).brb.area
            0.03
        """
        name = type(self).__name__
        if not isinstance(changes, Mapping):
            raise InputError(f'{name}: give the changes as a dict, as in {{"brb.area": 0.02}}.')
        with naming(name):
            given = self._plain(changes)
        keys = changed_table(self.to_dict(), self._flattened(given), name)
        return self._from_python(keys, self._written.folder)

    def _flattened(self, changes: dict[str, Any]) -> dict[str, Any]:
        return flattened(changes, type(self).__name__)

    def save(self, path: str | Path, *, overwrite: bool = False) -> Path:
        """Write the object as its TOML file, which the command line reads.

        The buildings and motions of a study that have no file are written to a folder beside it.

        Args:
            path: The file to write. Its name ends in ".toml".
            overwrite: Whether a file with other content may be replaced.

        Returns:
            The path of the file.

        Example:
            >>> import spinewall as sw
            >>> building = sw.load_building("models/hwbb-12.toml").changed({"brb.area": 0.03})
            >>> sw.load_building(building.save("stronger.toml")) == building
            True
        """
        path = path_of(path, 'the path of a file, as in "building.toml"')
        if path.suffix.lower() != ".toml":
            raise InputError(f"{path}: the file is TOML. End its name in .toml.")
        files = self._files(path)
        try:
            for file, text in files.items():
                if not overwrite and file.exists() and file.read_bytes() != text.encode():
                    raise InputError(
                        f"{file}: exists, with other content. Choose another name, or pass "
                        "overwrite=True."
                    )
            for file in files:
                file.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"{path}: cannot be written ({error.strerror}). Choose another place."
            ) from None
        for file, text in files.items():
            write_text(file, text)
        return path

    def _files(self, path: Path) -> dict[Path, str]:
        """The text of each file that `save` writes."""
        return {path: toml_text(self.to_dict())}

    def _shown(self) -> dict[str, Any]:
        """The keys for a display."""
        return self.to_dict()

    def __repr__(self) -> str:
        keys = ", ".join(f"{name}={value!r}" for name, value in self._shown().items())
        return f"{type(self).__name__}({keys})"

    __str__ = __repr__

    def _repr_html_(self) -> str:
        cell = '<{0} style="text-align: left">{1}</{0}>'.format
        rows = "".join(
            f"<tr>{cell('th', html.escape(key))}{cell('td', html.escape(text))}</tr>"
            for key, text in _rows(self._shown())
        )
        return f"<table><caption>{type(self).__name__}</caption>{rows}</table>"


def _rows(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for name, each in value.items():
            yield from _rows(each, f"{key}.{name}" if key else name)
    elif not isinstance(value, list):
        yield key, str(value)
    elif len(value) <= _MOST_ITEMS and any(isinstance(each, dict) for each in value):
        for number, each in enumerate(value, 1):
            yield from _rows(each, f"{key}[{number}]")
    else:
        more = f", ... ({len(value):,} in all)" if len(value) > _MOST_ITEMS else ""
        yield key, ", ".join(map(str, value[:_MOST_ITEMS])) + more


def toml_text(keys: Mapping[str, Any]) -> str:
    try:
        return tomli_w.dumps(keys)
    except TypeError as error:
        raise InputError(f"{error}. Give numbers, text, lists and dicts only.") from None
