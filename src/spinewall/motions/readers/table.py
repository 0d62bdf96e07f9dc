"""A text file cut into the words above its numbers, the numbers, and the names of its columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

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
MOST_HEADER_ROWS, MOST_HEADER_NUMBERS = 8, 12  # of the lines in a header that hold only numbers


class NumberLine(NamedTuple):
    """A line of the header that holds only numbers."""

    line: int  # from 1
    numbers: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Table:
    header: list[str]
    values: Array
    widths: NDArray[np.int64]  # of each row
    lines: NDArray[np.int64]  # where each row stands in the file, from 1
    text: Sequence[str]  # all the file's lines, with spaces between their cells
    above: tuple[NumberLine, ...] = ()  # the lines of numbers among the words of the header
    footer: Sequence[str] = ()
    # The columns, if some end before the others. NaN stands for their empty cells.
    ragged: Array | None = None

    @property
    def width(self) -> int:
        """That of most rows."""
        if self.ragged is not None:
            return len(self.ragged)
        rows = self.widths[-2000:-1] if self.widths.size > 3 else self.widths
        return int(np.bincount(rows).argmax())

    def below(self, rows: int) -> "Table":
        skipped = self.widths[:rows].sum()
        return replace(
            self, values=self.values[skipped:], widths=self.widths[rows:], lines=self.lines[rows:]
        )

    def row(self, index: int) -> NumberLine:
        first = self.widths[:index].sum()
        numbers = self.values[first : first + self.widths[index]]
        return NumberLine(int(self.lines[index]), tuple(numbers.tolist()))

    def written(self, index: int) -> str:
        """A row as it is written."""
        return self.text[int(self.lines[index]) - 1].rstrip()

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


def read_table(lines: Sequence[str], numbers_in_header: bool = False) -> Table:
    """`numbers_in_header` promises that the caller checks the table's `above`."""
    _refuse_prose(lines)
    spaced = numbers.separated(lines)
    rows = numbers.parse(spaced, numbers.field_width(spaced))
    filled = np.flatnonzero(rows.widths > 0)
    if filled.size == 0:
        raise InputError(
            f'has no line of numbers alone (the last is "{plain(lines[-1])[:60]}"). If it is '
            "truncated, fetch it again; else remove the columns that hold dates or text."
        )
    start, stop = _first_row(rows, spaced, numbers_in_header), filled[-1] + 1
    for index in range(stop, min(stop + 100, len(lines))):
        if re.match(r"\s*[+-]?\.?(\d|(?<=\S)$)", spaced[index]) or _is_damaged(spaced[index]):
            raise numbers.not_a_number(lines[index], index)
    skipped = np.maximum(rows.widths[:start], 0).sum()
    body = numbers.Rows(rows.values[skipped:], rows.widths[start:stop])
    numbers.check_numbers(body, lines[start:stop], start)
    header = [lines[index] for index in range(start) if rows.widths[index] < 0]
    above = tuple(
        NumberLine(index + 1, tuple(numbers.parse([spaced[index]]).values.tolist()))
        for index in filled[filled < start].tolist()
    )
    header[-2:] = [_without_empty_columns(line, lines[start]) for line in header[-2:]]
    header = [plain(line) for line in header]
    kept = np.flatnonzero(body.widths)
    words = [line for line in header if re.search(r"\w", line)]
    footer = [plain(line) for line in lines[stop : stop + 100]]
    table = Table(words, body.values, body.widths[kept], start + kept + 1, spaced, above, footer)
    return replace(table, ragged=_ragged_columns(table, lines))


def _ragged_columns(table: Table, lines: Sequence[str]) -> Array | None:
    """The columns of a table in which some end early, if it is clear which those are."""
    full = int(table.widths[0])
    short = np.flatnonzero(table.widths < full)
    if short.size == 0 or short[0] < 3 or (np.diff(table.widths) > 0).any():
        return None
    rows = [lines[line - 1] for line in table.lines[short[0] - 1 :].tolist()]
    separator = next((mark for mark in "\t;," if rows[0].count(mark) >= full - 1), None)
    named = replace(table, widths=table.widths[:1]).labels()[0]
    # One short row may also be the end of a series that runs across, or of a truncated file.
    if short.size == 1 and not (named and separator and rows[1].count(separator) >= full - 1):
        return None
    places = {place: column for column, place in enumerate(_places(rows[0], separator))}
    filled = np.zeros((table.widths.size, full), dtype=bool)
    filled[: short[0]] = True
    if len(places) != full or filled.size > 10 * table.values.size + 10**6:
        return None
    for index, row in enumerate(rows[1:], int(short[0])):
        held = [places.get(place, -1) for place in _places(row, separator)]
        if -1 in held or len(held) != table.widths[index]:
            return None
        filled[index, held] = True
    if (filled[1:] > filled[:-1]).any():
        return None  # a column with a gap
    grid = np.full(filled.shape, np.nan)
    grid[filled] = table.values
    return grid.T


def _places(row: str, separator: str | None) -> list[int]:
    """Which cells of a row are filled. Without a separator, where each of its numbers ends."""
    if separator:
        cells = re.sub(r'"[^"]+"', "0", row).split(separator)
        return [place for place, cell in enumerate(cells) if cell.strip(' "')]
    # Single spaces leave no room for an empty cell, so they cannot show which column has ended.
    aligned = "  " in row or row.startswith(" ")
    return [cell.end() for cell in re.finditer(r"\S+", row)] if aligned else []


def _first_row(rows: numbers.Rows, spaced: Sequence[str], numbers_in_header: bool) -> int:
    """The first row of values. A few whole numbers among the titles, such as a year, are not."""
    filled = np.flatnonzero(rows.widths > 0)
    start = int(filled[0])
    for passed in range(1, min(4, filled.size)):
        if "." in spaced[filled[passed - 1]] and not _is_count_and_step(spaced[filled[passed - 1]]):
            break
        if (rows.widths[filled[passed - 1] : filled[passed]] < 0).any():
            start = int(filled[passed])
    for passed in range(1, min(MOST_HEADER_ROWS + 1, filled.size) if numbers_in_header else 0):
        between = spaced[filled[passed - 1] + 1 : filled[passed]]
        if _are_header([spaced[index] for index in filled[:passed]], between):
            start = max(start, int(filled[passed]))
    for index in range(max(start - 3, 0), start):
        # A first row that is broken must not pass for a title.
        broken = re.fullmatch(r"\s*(?:[+-]?\d*\.\d[^\s.]*|(?:0|\d*\.\d+)\s+\S+)\s*", spaced[index])
        broken = None if re.search(r"\s(?:dt|multiplier)\s*$", spaced[index], re.I) else broken
        if rows.widths[index] < 0 and (broken or _is_damaged(spaced[index])):
            return index
    if start and rows.widths[start - 1] < 0 and _is_row(spaced[start - 1], rows.widths[start]):
        return start - 1
    return start


def _is_row(line: str, width: int) -> bool:
    """Whether the line above the values is a row of them, with a word before it or a note after."""
    first = r"(?:0|[+-]?\d*\.\d\S*)"
    if width == 1:
        is_named = re.search(r"\b(?:dt|step|multiplier|factor)\b", line, re.I)
        return bool(re.match(rf"\s*{first}(?:\t|  )", line)) and not is_named
    row = rf"(?:[a-z~]+ )?{first} (?:[+-]?\.?\d\S* ){{{width - 1}}}"
    return bool(re.match(row, " ".join(plain(line).split()) + " "))


def _are_header(rows: Sequence[str], between: Sequence[str]) -> bool:
    """Whether the first rows of numbers, and the lines between them and the next, are header."""
    words = [line for line in between if line.strip()]
    cells = " ".join(row[:400] for row in rows).split()
    if not words or len(cells) > MOST_HEADER_NUMBERS or any(map(_is_damaged, words)):
        return False
    has_count = any(re.fullmatch(r"[1-9]\d+", cell) for cell in cells)
    lone = len(cells) == len(rows) and all(re.search("[1-9]", cell) for cell in cells)
    return has_count or (lone and not any(re.fullmatch(r"[^a-z]*", w, re.I) for w in words))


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
