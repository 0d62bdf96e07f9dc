"""Errors whose text is written for the user. The command line prints them without a traceback."""

import difflib
import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

_MOST_SHOWN = 60


class SpinewallError(Exception):
    """The base of every error that spinewall raises on purpose."""


class InputError(SpinewallError, ValueError):
    """A file, a flag or an argument is wrong. Exit status 2."""


class AnalysisError(SpinewallError):
    """An analysis failed, or the engines disagree. Exit status 1."""


class StorageError(SpinewallError):
    """Results could not be written. Exit status 1."""


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Puts `source`, unless it is None, before each line of an InputError."""
    try:
        yield
    except InputError as error:
        lines = str(error).split("\n")
        named = lines if source is None else [f"{source}: {line}" for line in lines]
        raise InputError("\n".join(named)) from None


class Mistakes:
    """Gathers what is wrong with an input, so that the user sees all of it at once."""

    def __init__(self) -> None:
        self._lines: list[str] = []

    def add(self, line: str) -> None:
        self._lines.append(line)

    @contextmanager
    def noting(self, prefix: str = "") -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._lines += [prefix + line for line in str(error).split("\n")]

    def check(self) -> None:
        if lines := list(dict.fromkeys(self._lines)):
            more = [f"And {len(lines) - _MOST_SHOWN:,} more."] * (len(lines) > _MOST_SHOWN)
            raise InputError("\n".join(lines[:_MOST_SHOWN] + more))


class _Repeats(logging.Filter):
    """Lets each of its `messages` through once."""

    def __init__(self) -> None:
        super().__init__()
        self.messages: dict[str, bool] = {}  # whether each has been shown

    def filter(self, record: logging.LogRecord) -> bool:
        if (message := record.getMessage()) not in self.messages:
            return True
        shown, self.messages[message] = self.messages[message], True
        return not shown


_REPEATS = _Repeats()


def warn_once(message: str) -> None:
    """Show a warning once in a Python session, though a loop makes many buildings that earn it.

    It is logged each time and dropped by a filter, so every study still has it as a caveat.
    """
    log = logging.getLogger("spinewall")
    _REPEATS.messages.setdefault(message, False)
    log.addFilter(_REPEATS)
    log.warning(message)


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the known name nearest to `word`, or else lists the known ones."""
    names = list(known)
    folded = {name.casefold(): name for name in names}
    if nearest := difflib.get_close_matches(word.casefold(), folded, n=1):
        return f'Did you mean "{folded[nearest[0]]}"?'
    more = f" and {len(names) - 30} more" if len(names) > 30 else ""
    return f"Choose from: {', '.join(names[:30])}{more}."
