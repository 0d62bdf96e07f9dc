"""Messages and progress, which go to standard error so that data can be piped."""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

_LINE_EVERY = 10.0  # seconds between lines where there is no terminal to redraw
_TELLING_SHARE = 0.002  # of the work; less says nothing of the time that is left


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


class MessageHandler(logging.Handler):
    """Shows what the package logs."""

    def emit(self, record: logging.LogRecord) -> None:
        say(("warning: " if record.levelno >= logging.WARNING else "") + record.getMessage())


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
