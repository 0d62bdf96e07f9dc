"""Messages and progress, which go to standard error so that data can be piped."""

import codecs
import io
import logging
import sys
import time
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

_LINE_EVERY = 10.0  # seconds between lines where there is no terminal to redraw
_TELLING_SHARE = 0.002  # of the work; less says nothing of the time that is left
_SPELLED = "spinewall.spelled"  # the name of an error handler for encodings
_SIGNS = {"×": "x", "·": "*", "≤": "<=", "≥": ">=", "≈": "~", "±": "+-", "°": " deg", "…": "..."}
_SIGNS |= dict.fromkeys("−–—", "-") | {"√": "sqrt", "→": "->", "µ": "u", "∞": "inf"}


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def encodable(text: str) -> str:
    """The text as standard output will write it, so that a table can measure its columns."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text if text.isascii() else text.encode(encoding, _SPELLED).decode(encoding)


def spell_what_cannot_be_encoded() -> None:
    """A console in cp1252 or ASCII then shows "Delta" for Δ, and an escape for 天."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_SPELLED)


def _spelled(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    name = unicodedata.name(letter, "").split()
    if letter in _SIGNS:
        text = _SIGNS[letter]
    elif name[:1] == ["GREEK"] and name[2:3] == ["LETTER"] and len(name) == 4:
        text = name[3].replace("LAMDA", "LAMBDA")
        text = text.capitalize() if letter.isupper() else text.lower()
    elif name[:1] in (["SUPERSCRIPT"], ["SUBSCRIPT"]) and letter.isdigit():
        text = "^" * (name[0] == "SUPERSCRIPT") + str(unicodedata.digit(letter))
    else:
        text = letter.encode("ascii", "backslashreplace").decode()
    return text, error.start + 1


codecs.register_error(_SPELLED, _spelled)


class MessageHandler(logging.Handler):
    """Shows what the package logs, and each warning only once."""

    def __init__(self) -> None:
        super().__init__()
        self.shown: set[str] = set()
        self.held: list[str] | None = None

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno < logging.WARNING:
            say(record.getMessage())
        elif self.held is not None:
            self.held.append(record.getMessage())
        else:
            self.warn(record.getMessage())

    def warn(self, message: str) -> None:
        if message not in self.shown:
            self.shown.add(message)
            say(f"warning: {message}")


@contextmanager
def warnings_last() -> Iterator[None]:
    """Warnings wait until the rows are printed, so that they stand beside the verdict."""
    handlers = logging.getLogger("spinewall").handlers
    handler = next((each for each in handlers if isinstance(each, MessageHandler)), None)
    if handler is None or handler.held is not None:
        yield
        return
    held: list[str] = []
    handler.held = held
    try:
        yield
        sys.stdout.flush()
    finally:
        handler.held = None
        earlier = len(handler.shown.intersection(held))
        for message in held:
            handler.warn(message)
        if earlier:
            some = "the warning" if earlier == 1 else f"the {earlier} warnings"
            say(f"Before you use these results, read {some} above the table.")


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int, float], None]]:
    """Yields a function of analyses done, analyses in all, and the share of the work done."""
    if not sys.stderr.isatty():
        yield _progress_lines()
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.BarColumn(),
        progress.TextColumn("{task.description}"),
        progress.TimeElapsedColumn(),
        progress.TextColumn("elapsed,"),
        progress.TimeRemainingColumn(),
        progress.TextColumn("left"),
    )
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("starting", total=1.0)

        def show(done: int, total: int, share: float) -> None:
            bar.update(task, completed=share, description=f"{done:,}/{total:,} analyses")

        yield show


def _progress_lines() -> Callable[[int, int, float], None]:
    last = time.monotonic()
    first: tuple[float, float] | None = None  # the pace is taken from here, after the start-up

    def show(done: int, total: int, share: float) -> None:
        nonlocal first, last
        now = time.monotonic()
        first = first or (now, share)
        if now - last > _LINE_EVERY:
            last, left = now, ""
            if (gained := share - first[1]) > _TELLING_SHARE:
                left = f", {timedelta(seconds=round((now - first[0]) * (1 - share) / gained))} left"
            say(f"{done:,}/{total:,} analyses{left}")

    return show
