"""Numbers as Fortran, spreadsheets and people write them."""

import csv
import re
from array import array
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinewall.errors import InputError
from spinewall.units import Array

NUMBER = r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?"
# A number without its sign in a header in lower case, where it may have a decimal comma.
WRITTEN = r"((?:\d+(?:[.,]\d+|\.)?|\.\d+)(?:[ed][+-]?\d+)?)"
_JOINED = re.compile(r"(?<=[\d.])(?=[+-]\d*\.)")
_FORTRAN = str.maketrans("dD−", "ee-")


class Rows(NamedTuple):
    """The numbers of some lines, end to end."""

    values: Array
    widths: NDArray[np.int64]  # how many each line holds; −1 for a line of text


def written(text: str) -> float:
    """The value of a match of `WRITTEN`."""
    return float(text.replace(",", ".").replace("d", "e"))


def separated(lines: Sequence[str]) -> list[str]:
    """The lines with spaces between their cells and points for decimals."""
    sample = [line for line in lines[len(lines) // 2 :][:2000] if not re.search("[a-cf-z]", line)]
    if any('"' in line for line in sample) and not any(re.search("[;\t]", s) for s in sample):
        lines, sample = [_unquoted(line) for line in lines], [_unquoted(line) for line in sample]
    marks = str.maketrans(',;"', ".  " if _has_decimal_commas("\n".join(sample)) else "   ")
    return "\n".join(lines).translate(marks).split("\n")


def _unquoted(line: str) -> str:
    try:
        return ";".join(next(csv.reader([line], skipinitialspace=True), []))
    except csv.Error:
        return line


def _has_decimal_commas(text: str) -> bool:
    # A comma between cells is sooner or later followed by a sign, a space or another comma.
    between_cells = re.search(r",\D|,\d+,|\d\.\d", text)
    return not between_cells and bool(re.search(r",\d", text))


def parse(lines: Sequence[str], width: int = 0) -> Rows:
    """Lines of numbers between spaces. `width` is that of a field, where numbers can touch."""
    values, widths = array("d"), array("q")
    for line in lines:
        row = _floats(line.split()) if "_" not in line else None
        if row is None:
            row = _touching(line.translate(_FORTRAN).rstrip(), width)
        widths.append(-1 if row is None else len(row))
        values.extend(row or ())
    return Rows(np.array(values), np.array(widths, dtype=np.int64))


def _floats(cells: Sequence[str]) -> list[float] | None:
    try:
        return list(map(float, cells))
    except ValueError:
        return None


def _touching(line: str, width: int) -> list[float] | None:
    if re.search(r"[^\d\s.eE+-]", line):
        return None
    row = _floats(_JOINED.sub(" ", line).split())
    if row is None and width and not line[: len(line) % width].strip():
        return _floats([line[at : at + width] for at in range(len(line) % width, len(line), width)])
    return row


def field_width(lines: Sequence[str]) -> int:
    """The width of the fields, if the numbers of these lines stand in equal ones; else 0."""
    found = set()
    for line in lines[len(lines) // 2 :][:200]:
        points = [match.start() for match in re.finditer(r"\.", line[:400])]
        found |= set(np.diff(points).tolist())
    return found.pop() if len(found) == 1 else 0


def block(lines: Sequence[str], start: int, stop: int | None = None, width: int = 0) -> Array:
    """The values of lines[start:stop], which must hold nothing else."""
    rows = parse(lines[start:stop], width)
    check_numbers(rows, lines[start:stop], start)
    return rows.values


def check_numbers(rows: Rows, lines: Sequence[str], start: int) -> None:
    """Refuses text, NaN and a last number that is cut short. `start` lines come before these."""
    wrong = np.flatnonzero(rows.widths < 0).tolist()
    if not np.isfinite(rows.values).all():
        first = np.argmin(np.isfinite(rows.values))
        wrong.append(int(np.searchsorted(np.maximum(rows.widths, 0).cumsum(), first, "right")))
    if wrong:
        raise not_a_number(lines[min(wrong)], start + min(wrong))
    filled = np.flatnonzero(rows.widths)[-9:]
    tail = _JOINED.sub(" ", " ".join(lines[line][-200:] for line in filled)).split()[-9:]
    shapes = [re.sub(r"\d", "0", cell.partition(".")[2]).replace("-", "+") for cell in tail]
    uniform = len(shapes) == 9 and len(set(shapes[:-1])) == 1 and "+" in shapes[0]
    # Without the end of its exponent, the last number would be a spike.
    if uniform and rows.values[-1] and shapes[0][:-1].startswith(shapes[-1]):
        raise InputError(
            f'line {start + filled[-1] + 1}: the last number, "{tail[-1]}", is cut short. '
            "The file is truncated. Fetch it again."
        )


def not_a_number(line: str, index: int) -> InputError:
    shown = "".join(letter if letter.isprintable() else " " for letter in line.strip()[:90])
    return InputError(
        f'line {index + 1}: "{shown}" holds NaN, text or a broken number among the values. '
        "Repair the line, or fetch the file again."
    )
