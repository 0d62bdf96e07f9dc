"""The text of a record file, whose header may be in a code page of East Asia."""

import contextlib
import re
from pathlib import Path

from spinewall.errors import InputError
from spinewall.files.text import read_bytes, tidy, unicode_encoding
from spinewall.motions.readers.channel import NoAccelerationError
from spinewall.motions.readers.workbook import is_workbook, sheets_of

SIZE_LIMIT = 50_000_000
_MOST_LINES = 4_000_000

# Numbers are the same in every code page, so one is taken only if it yields words of the field.
_WORDS = {
    "gb18030": "时间|间隔|步长|单位|点数|加速度|速度|位移|地震|分量|南北|东西|竖向|周期|采样|峰值",
    "cp932": "時間|時刻|間隔|単位|加速度|速度|変位|地震|成分|南北|東西|上下|周期|観測|SITE CODE",
    "cp950": "時間|間隔|單位|點數|加速度|速度|位移|地震|南北|東西|垂直|週期",
}
_BINARY = {  # by the first bytes of a file: what it is, and what to do
    b"PK\x03\x04": ("a zip archive", "Name it *.zip and give it as a suite, or unpack it."),
    b"\xd0\xcf\x11\xe0": ("an old or locked Office document", "Save it as .xlsx or CSV."),
    b"\x1f\x8b": ("a gzip archive", "Unpack it."),
    b"Rar!": ("a RAR archive", "Unpack it."),
    b"7z\xbc\xaf": ("a 7z archive", "Unpack it."),
}


def read_lines(path: Path) -> list[str]:
    """The lines of a text file, or of the only table in a workbook."""
    data = read_bytes(path, SIZE_LIMIT)
    try:
        if not is_workbook(data):
            return lines_of(data)
        if len(sheets := sheets_of(data)) != 1:
            raise InputError(f"has {len(sheets)} sheets of numbers. Give a workbook with one.")
        return next(iter(sheets.values()))
    except InputError as error:
        raise located(error, path) from None


def lines_of(data: bytes) -> list[str]:
    for mark, (holds, cure) in _BINARY.items():
        if data.startswith(mark):
            raise NoAccelerationError(holds, cure)
    text = tidy(decoded(data)).replace("\x1a", "").replace("\xa0", " ")
    if "\x00" in text[:4000]:
        raise NoAccelerationError("binary data", "Export the record as text or CSV.")
    if not text.strip():
        raise InputError("is empty. Fetch it again, or remove it.")
    if text.count("\n") > _MOST_LINES:
        raise InputError(f"has more than the limit of {_MOST_LINES:,} lines. Split it.")
    lines = text.split("\n")
    while not lines[-1].strip():
        lines.pop()
    return lines


def located(error: InputError, path: Path) -> InputError:
    """The same error, with the file's name before its text."""
    error.args = (f"{path}: {error}",)
    return error


def decoded(data: bytes, otherwise: str = "cp1252") -> str:
    """The text in Unicode, or in the code page that yields words of the field."""
    encoding = unicode_encoding(data)
    with contextlib.suppress(UnicodeError):
        return data.decode(encoding)
    if encoding == "utf-8":
        encoding = next(
            (page for page, words in _WORDS.items() if re.search(words, _head(data, page))),
            otherwise,
        )
    return data.decode(encoding, errors="replace")


def _head(data: bytes, page: str) -> str:
    return data[:20_000].decode(page, errors="replace")
