"""The text of a record file, whose header may be in a code page of East Asia."""

import contextlib
import re
from pathlib import Path

from spinewall.errors import InputError
from spinewall.files.text import read_bytes, tidy, unicode_encoding
from spinewall.motions.readers.channel import NoAccelerationError

SIZE_LIMIT = 50_000_000
_MOST_LINES = 4_000_000

# Numbers are the same in every code page, so one is taken only if it yields words of the field.
_WORDS = {
    "gb18030": "时间|间隔|步长|单位|点数|加速度|速度|位移|地震|分量|南北|东西|竖向|周期|采样|峰值",
    "cp932": "時間|時刻|間隔|単位|加速度|速度|変位|地震|成分|南北|東西|上下|周期|観測|SITE CODE",
    "cp950": "時間|間隔|單位|點數|加速度|速度|位移|地震|南北|東西|垂直|週期",
}


def read_lines(path: Path) -> list[str]:
    data = read_bytes(path, SIZE_LIMIT)
    try:
        text = tidy(_decoded(data)).replace("\x1a", "").replace("\xa0", " ")
        if "\x00" in text[:4000]:
            raise NoAccelerationError("binary data", "Export the record as text or CSV.")
        if not text.strip():
            raise InputError("is empty. Fetch it again, or remove it.")
        if text.count("\n") > _MOST_LINES:
            raise InputError(f"has more than the limit of {_MOST_LINES:,} lines. Split it.")
    except InputError as error:
        raise located(error, path) from None
    return text.rstrip().split("\n")


def located(error: InputError, path: Path) -> InputError:
    """The same error, with the file's name before its text."""
    error.args = (f"{path}: {error}",)
    return error


def _decoded(data: bytes) -> str:
    encoding = unicode_encoding(data)
    with contextlib.suppress(UnicodeError):
        return data.decode(encoding)
    if encoding == "utf-8":
        encoding = next(
            (page for page, words in _WORDS.items() if re.search(words, _head(data, page))),
            "cp1252",
        )
    return data.decode(encoding, errors="replace")


def _head(data: bytes, page: str) -> str:
    return data[:20_000].decode(page, errors="replace")
