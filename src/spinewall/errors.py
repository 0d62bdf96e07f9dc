"""Errors whose text is written for the user. The command line prints them without a traceback."""

import difflib
from collections.abc import Iterable


class SpinewallError(Exception):
    """The base of every error that spinewall raises on purpose."""


class InputError(SpinewallError, ValueError):
    """A file, a flag or an argument is wrong. Exit status 2."""


class AnalysisError(SpinewallError):
    """An analysis failed, or the engines disagree. Exit status 1."""


class StorageError(SpinewallError):
    """Results could not be written. Exit status 1."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the known name nearest to `word`, or else lists the known ones."""
    names = list(known)
    folded = {name.casefold(): name for name in names}
    if nearest := difflib.get_close_matches(word.casefold(), folded, n=1):
        return f'Did you mean "{folded[nearest[0]]}"?'
    more = f" and {len(names) - 30} more" if len(names) > 30 else ""
    return f"Choose from: {', '.join(names[:30])}{more}."
