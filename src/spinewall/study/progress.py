"""Progress of long work: a bar in a notebook, and lines in the log while a study is planned."""

import html
import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from spinewall.errors import InputError

Progress = Callable[[int, int, float], None]  # analyses done, in all, and the share of the work

_REDRAW_EVERY = 0.2  # s
_LINE_EVERY = 2.0  # s


@contextmanager
def shown(progress: Progress | None) -> Iterator[Progress]:
    """The user's function. Without one, a bar in a notebook, and nothing elsewhere."""
    if progress is not None:
        if not callable(progress):
            raise InputError("progress: give a function of (done, total, share), or leave it out.")
        yield progress
        return
    with _notebook_bar() as draw:
        yield lambda done, total, share: draw(f"{done:,} of {total:,} analyses", share)


@contextmanager
def planning(what: str, total: int) -> Iterator[Callable[[int], None]]:
    """Yields a function that is told how many more are done. Quick work shows nothing."""
    done, start = 0, time.monotonic()
    last = start
    with _notebook_bar() as draw:

        def advance(count: int) -> None:
            nonlocal done, last
            done, now = done + count, time.monotonic()
            if now - start > _LINE_EVERY:
                text = f"Planning: {done:,} of {total:,} {what}"
                draw(text, done / total)
                if now - last > _LINE_EVERY and done < total:
                    last = now
                    logging.getLogger("spinewall").info(text)

        yield advance


@contextmanager
def _notebook_bar() -> Iterator[Callable[[str, float], None]]:
    """It is plain HTML, so it needs no widgets. It goes away when the work ends."""
    ipython: Any = sys.modules.get("IPython")
    if not hasattr(ipython and ipython.get_ipython(), "kernel"):
        yield lambda text, share: None
        return
    handle: Any = None
    last = 0.0

    def draw(text: str, share: float) -> None:
        nonlocal handle, last
        if handle and time.monotonic() - last < _REDRAW_EVERY:
            return
        last = time.monotonic()
        bar = f'<progress value="{share:.3f}"></progress> {html.escape(text)}'
        content = {"text/html": bar, "text/plain": text}
        if handle:
            handle.update(content, raw=True)
        else:
            handle = ipython.display.display(content, raw=True, display_id=True)

    try:
        yield draw
    finally:
        if handle:
            handle.update({"text/html": "", "text/plain": ""}, raw=True)
