"""Notices that a results file holds another study than when it was opened."""

import json

from spinewall.errors import InputError
from spinewall.store.contents import Contents
from spinewall.table import Column

_NAMING = ("cases/building", "cases/level", "cases/key")


class OpenedStudy:
    """The study that a file held when it was opened.

    A later run may add buildings, records, levels and limits. If it changes or removes one, the
    same call would give other numbers under the same names.
    """

    def __init__(self, contents: Contents) -> None:
        self._revision = contents.attributes.get("revision")
        self._buildings = _buildings(contents)
        self._limits = _limits(contents)
        self._cases = _cases(contents)

    def check(self, contents: Contents) -> None:
        """Refuse a file that has lost a part of this study."""
        if (revision := contents.attributes.get("revision")) == self._revision:
            return
        if not (
            _buildings(contents)[: len(self._buildings)] == self._buildings
            and self._limits <= _limits(contents)
            and _rows(self._cases) <= _rows(_cases(contents))
        ):
            raise InputError(
                f"{contents.path}: a changed study has been run into this file since these results "
                f'were opened. Open it again with open_results("{contents.path.as_posix()}"). To '
                "compare two studies, give each its own file with `out`."
            )
        self._revision = revision  # so that the cases are compared only once


def _buildings(contents: Contents) -> list[bytes]:
    return list(contents.tables["buildings"].columns["fingerprint"][...].tolist())


def _limits(contents: Contents) -> set[tuple[str, str, float]]:
    limits = json.loads(contents.attributes["limits"])
    return {(name, *each) for name, by_level in limits.items() for each in by_level.items()}


def _cases(contents: Contents) -> list[list[Column]]:
    """Those that are done, and those that are pending. Arrays take less memory than a set."""
    return [[part.column(name) for name in _NAMING] for part in (contents, contents.pending)]


def _rows(parts: list[list[Column]]) -> set[tuple[object, ...]]:
    return {row for part in parts for row in zip(*(each.tolist() for each in part), strict=True)}
