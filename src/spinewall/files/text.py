"""The one place where a user's file becomes text."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from spinewall.errors import InputError

UNREADABLE = "\ufffd"

# The end of mm², m³ or 30° as Windows saves it. In no other code page would that byte make sense.
_LEGACY_SIGN = re.compile(rb"(?<=[mnst])[\xb2\xb3](?=[\"'/*])|(?<=[0-9 ])\xb0(?=[\"'])")

# UTF-32 first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_READ: ContextVar[list[Path] | None] = ContextVar("read", default=None)


@contextmanager
def files_read() -> Iterator[list[Path]]:
    """Gathers the paths of the files that are read meanwhile."""
    paths: list[Path] = []
    token = _READ.set(paths)
    try:
        yield paths
    finally:
        _READ.reset(token)


def note_read(path: Path) -> None:
    """Tells `files_read` of a file, for code that opens it without `read_bytes`."""
    if (paths := _READ.get()) is not None:
        paths.append(path)


def read_bytes(path: Path, limit: int) -> bytes:
    """The file's content, refused unread if it is longer than `limit` bytes."""
    note_read(path)
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: is a folder or a device. Name a file.")
        if (size := path.stat().st_size) > limit:
            raise InputError(
                f"{path}: is {size / 1e6:,.1f} MB, over the limit of {limit / 1e6:g} MB for this "
                "kind of file. Check that it is the right file."
            )
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the path.") from None
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{path}: cannot be read ({error}). Check the path.") from None


def unicode_encoding(data: bytes) -> str:
    """The Unicode encoding that `data` marks or shows; UTF-8 where it shows none."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def tidy(text: str) -> str:
    """Text with plain line ends, and without a byte-order mark or a closing Ctrl-Z."""
    return re.sub(r"\r+\n|\r", "\n", text.lstrip("\ufeff")).rstrip("\x1a\x00")


def read_text(path: Path, limit: int) -> str:
    """The file as text. Bytes of a legacy code page become `UNREADABLE`, and are not guessed."""
    data = read_bytes(path, limit)
    if (encoding := unicode_encoding(data)) == "utf-8":
        data = _LEGACY_SIGN.sub(lambda sign: sign[0].decode("latin-1").encode(), data)
    return tidy(data.decode(encoding, errors="replace"))


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 with plain line ends."""
    try:
        path.write_text(text, encoding="utf-8", newline="\n")
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). Choose another place."
        ) from None
