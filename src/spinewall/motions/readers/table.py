"""A text file cut into the words above its numbers, the numbers, and the names of its columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from spinewall.errors import InputError
from spinewall.motions.readers import numbers
from spinewall.motions.readers.channel import NoAccelerationError
from spinewall.motions.readers.header import plain
from spinewall.units import Array

_MOST_HEADER_LINES = 500
_MISSING = r"[+-]?(?:nan|inf|n/?a|null|none|#[a-z/0]+[!?]?|1\.#\w+|\*{5,20})"
_DAMAGED = re.compile(rf"(?:{numbers.NUMBER} +)*{_MISSING}(?: +(?:{numbers.NUMBER}|{_MISSING}))*")
COMMENT_MARKS = "#$%!;/*' \t"


@dataclass(frozen=True, eq=False)
class Table:
    header: list[str]
    values: Array
    widths: NDArray[np.int64]  # of each row
    lines: NDArray[np.int64]  # where each row stands in the file, from 1

    @property
    def width(self) -> int:
        """That of most rows."""
        rows = self.widths[-2000:-1] if self.widths.size > 3 else self.widths
        return int(np.bincount(rows).argmax())

    def below(self, rows: int) -> "Table":
        skipped = self.widths[:rows].sum()
        return Table(self.header, self.values[skipped:], self.widths[rows:], self.lines[rows:])

    def columns(self) -> Array:
        """One row for each column of the file."""
        if (odd := np.flatnonzero(self.widths != self.width)).size:
            last = odd[0] == self.widths.size - 1
            raise InputError(
                f"line {self.lines[odd[0]]} has {self.widths[odd[0]]} numbers, where the other "
                f"rows have {self.width}. {'The file is truncated. ' * bool(last)}"
                "Repair the line, or fetch the file again."
            )
        return self.values.reshape(-1, self.width).T

    def labels(self) -> tuple[list[str], list[str]]:
        """The name of each column with its unit, if there are any, and the rest of the header."""
        rows: list[list[str]] = []
        for line in self.header[:-3:-1]:
            if not (cells := _cells(line, self.width)):
                break
            rows.insert(0, cells)
            # A row of units belongs to the row of names above it.
            if not re.fullmatch(r"[(\[].*[)\]]|m?s|sec\w*|g|gal|\w+/s.*", cells[0], re.IGNORECASE):
                break
        names = [
            f"{column[0]} ({column[1].strip('()[]')})" if len(rows) == 2 else column[0]
            for column in zip(*rows, strict=True)
        ]
        return names, self.header[: len(self.header) - len(rows)]


def read_table(lines: Sequence[str]) -> Table:
    _refuse_prose(lines)
    spaced = numbers.separated(lines)
    rows = numbers.parse(spaced, numbers.field_width(spaced))
    filled = np.flatnonzero(rows.widths > 0)
    if filled.size == 0:
        raise InputError(
            f'has no line of numbers alone (the last is "{plain(lines[-1])[:60]}"). If it is '
            "truncated, fetch it again; else remove the columns that hold dates or text."
        )
    start, stop = _first_row(rows, spaced), filled[-1] + 1
    for index in range(stop, min(stop + 100, len(lines))):
        if re.match(r"\s*[+-]?\.?(\d|(?<=\S)$)", spaced[index]) or _is_damaged(spaced[index]):
            raise numbers.not_a_number(lines[index], index)
    skipped = np.maximum(rows.widths[:start], 0).sum()
    body = numbers.Rows(rows.values[skipped:], rows.widths[start:stop])
    numbers.check_numbers(body, lines[start:stop], start)
    header = [lines[index] for index in range(start) if rows.widths[index]]
    header[-2:] = [_without_empty_columns(line, lines[start]) for line in header[-2:]]
    header = [plain(line) for line in header]
    kept = np.flatnonzero(body.widths)
    words = [line for line in header if re.search(r"\w", line)]
    return Table(words, body.values, body.widths[kept], start + kept + 1)


def _first_row(rows: numbers.Rows, spaced: Sequence[str]) -> int:
    """The first row of values. A few whole numbers among the titles, such as a year, are not."""
    filled = np.flatnonzero(rows.widths > 0)
    start = int(filled[0])
    for passed in range(1, min(4, filled.size)):
        if "." in spaced[filled[passed - 1]] and not _is_count_and_step(spaced[filled[passed - 1]]):
            break
        if (rows.widths[filled[passed - 1] : filled[passed]] < 0).any():
            start = int(filled[passed])
    for index in range(max(start - 3, 0), start):
        # A first row that is broken must not pass for a title.
        broken = re.fullmatch(r"\s*(?:[+-]?\d*\.\d[^\s.]*|(?:0|\d*\.\d+)\s+\S+)\s*", spaced[index])
        if rows.widths[index] < 0 and (broken or _is_damaged(spaced[index])):
            return index
    if start and rows.widths[start] > 1 and rows.widths[start - 1] < 0:
        # Nor for the names of the columns: a whole row of decimals, with at most a word before it.
        row = rf"(?:[a-z~]+ )?(?:[+-]?\d*\.\d\S* ){{{rows.widths[start]}}}"
        if re.fullmatch(row, " ".join(plain(spaced[start - 1]).split()) + " "):
            return start - 1
    return start


def _without_empty_columns(line: str, first_row: str) -> str:
    """A line of names less those over empty cells, so that the others stay over their values."""
    for separator in "\t;,":
        names, cells = line.split(separator), first_row.split(separator)
        if len(names) == len(cells) > 1:
            kept = [name for name, cell in zip(names, cells, strict=True) if cell.strip(' "')]
            return separator.join(kept) if len(kept) > 1 and not re.search("[:=]", line) else line
    return line


def _is_count_and_step(line: str) -> bool:
    return bool(re.fullmatch(r"\s*[1-9]\d+\s+0?\.\d+\s*", line))


def _is_damaged(line: str) -> bool:
    cells = " ".join(line[:400].lower().split())
    return bool(_DAMAGED.fullmatch(cells)) and bool(cells.strip("* "))


def _refuse_prose(lines: Sequence[str]) -> None:
    head = "\n".join(line[:200] for line in lines[:_MOST_HEADER_LINES])
    if re.search("Summary of (PEER Ground Motion Database|Metadata)", head, re.IGNORECASE):
        raise NoAccelerationError("notes")
    digits, letters = len(re.findall(r"\d", head)), len(re.findall(r"[^\W\d]", head))
    rows = len(re.findall(r"^[^\w\n]*\d[\d \t.,;\"eEdD+−-]*$", head, re.MULTILINE))
    if letters > digits and rows < 2 and not re.search(r"NPTS\W+(\d|DT)", head[:1000]):
        raise NoAccelerationError("notes")


def _cells(line: str, width: int) -> list[str]:
    line = line.lstrip(COMMENT_MARKS).rstrip(",; \t")
    if width == 1:
        return [line.strip('"')] if len(line) < 40 and not re.search("[:=]", line) else []
    for separator in (r"\t+", ";", ",", r"\s{2,}", r"\s+(?![(\[])"):
        cells = [cell.strip(' "') for cell in re.split(separator, line)]
        if len(cells) == width and not re.search("[:=]", line):
            return cells
    return []
