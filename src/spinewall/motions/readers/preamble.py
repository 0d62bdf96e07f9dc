"""Lines of bare numbers above a record's samples, such as a count, a time step or a peak.

They are found by how they differ from the samples. Each must then be explained, or the file is
refused: a number that is left unexplained could be a multiplier.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from spinewall.errors import InputError
from spinewall.motions.readers.header import Header
from spinewall.motions.readers.table import MOST_HEADER_NUMBERS, MOST_HEADER_ROWS, NumberLine, Table
from spinewall.motions.readers.timing import LONGEST_STEP, is_rising
from spinewall.units import Array

_USUAL_STEPS = (0.001, 0.002, 0.0025, 0.004, 0.005, 0.008, 0.01, 0.02, 0.025, 0.04, 0.05)
_UNIT_FACTORS = (9.81, 98.1, 981, 9810, 386.1, 32.2)  # the values of g that a multiplier may be
_FEWEST_ROWS = 20  # with fewer, a sample cannot be told from a header by its size or its format


def without_preamble(table: Table, header: Header) -> tuple[Table, Header, tuple[str, ...]]:
    """The samples, the header with what the numbers above them state, and any warnings."""
    rows = _header_rows(table, header) if table.ragged is None else 0
    lines = [*table.above, *(table.row(index) for index in range(rows))]
    if rows and set(table.values[: table.widths[:rows].sum()]) <= {0, 1}:
        raise _unexplained(lines[-1], lines[-1].numbers[0], table.below(rows))
    samples, doubts = table.below(rows), []
    if not any(_holds(samples, number) for line in lines for number in line.numbers):
        # Whole numbers between the titles are dates and serial numbers more often than not.
        titles = [line for line in table.above if _is_title(line, samples)]
        lines = [line for line in lines if line not in titles]
        doubts = [
            f"{_shown(line)} is not read. If it is the number of samples, the file is truncated."
            for line in titles
            if len(line.numbers) == 1 and not 1900 <= line.numbers[0] <= 2100
        ]
    header, unknown = _explained(lines, samples, header)
    for line, number in unknown:
        if len(line.numbers) > 3 or not set(line.numbers) & set(header.steps) or header.count:
            raise _unexplained(line, number, samples)
        if _is_multiplier(number) or number.is_integer():
            raise _unexplained(line, number, samples)
        doubts.append(f"{_shown(line)} repeats the time step and is read as header.")
    return samples, header, tuple(doubts)


def first_column(table: Table) -> Array:
    return np.asarray(table.values[table.widths.cumsum() - table.widths])


def _header_rows(table: Table, header: Header) -> int:
    """How many of the first rows are not samples."""
    few = int(np.searchsorted(table.widths[:MOST_HEADER_ROWS].cumsum(), MOST_HEADER_NUMBERS + 1))
    most = min(few, table.widths.size - 2)
    if most < 1:
        return 0
    body = table.below(most)
    timed = table.width > 1 and is_rising(first_column(body))
    sized = body.widths.size >= _FEWEST_ROWS and not timed
    written, length = _format(body) if sized else (None, None)
    is_counted = header.count in (table.values.size, table.widths.size)
    rows = 0
    for index in range(most):
        numbers, after = table.row(index).numbers, table.below(index + 1)
        if (
            len(numbers) != table.width
            or (timed and numbers[0] > after.values[0])
            or (written and _is_written_otherwise(table.written(index).split(), written))
            or (length and len(table.written(index)) != length and any(numbers))
            or (sized and not is_counted and _stands_out(numbers, after))
        ):
            rows = index + 1
    if is_counted:
        return rows
    whole = not (body.values % 1).any()
    for count in range(max(rows, 1), most + 1):
        lines, rest = [table.row(index) for index in range(count)], table.below(count)
        sizes = [number for line in lines for number in line.numbers if _holds(rest, number)]
        if count > rows and set(lines[-1].numbers) <= {0, 1}:
            continue  # a first sample, under a count that is one too small
        understood = sizes and not _explained(lines, rest, header)[1]
        has_step = any(0 < number <= LONGEST_STEP for line in lines for number in line.numbers)
        # Among samples that are whole numbers, one may equal the count by chance.
        is_count = understood or (sizes and not whole and (count == rows or not rows))
        if is_count and (sizes[0] > 20 or has_step or rows):
            return count
    while 0 < rows < most and table.width == 1 and table.row(rows).numbers[0] in _USUAL_STEPS:
        rows += 1
    return rows


def _shape(cell: str) -> tuple[int, bool]:
    """The number of decimals, and whether there is an exponent."""
    digits, *exponent = re.split("[eEdD]", cell)
    return len(digits.partition(".")[2]), bool(exponent)


def _format(body: Table) -> tuple[tuple[int, bool] | None, int | None]:
    """The shape of the samples and the length of their lines, each if all of them share it."""
    size = body.widths.size - 1
    rows = [*range(min(size, 50)), *range(50, size, max(size // 400, 1))]
    lines = [body.written(index) for index in rows]
    shapes = {_shape(cell) for line in lines for cell in line.split()}
    lengths = {len(line) for line in lines}
    aligned = len(lengths) == 1 and all(line.startswith(" ") for line in lines)
    return shapes.pop() if len(shapes) == 1 else None, lengths.pop() if aligned else None


def _is_written_otherwise(cells: Sequence[str], written: tuple[int, bool]) -> bool:
    return any(_shape(cell) != written and re.search("[1-9]", cell) for cell in cells)


def _stands_out(numbers: Sequence[float], after: Table) -> bool:
    """Whether a row is too large, or too far from the next, to be the samples before these."""
    top, sizes = max(numbers, key=abs), np.abs(after.values)
    peak, near = sizes.max(), sizes[: 20 * after.width].max()
    if peak == 0 or top == 0:
        return False
    if abs(top) > 1.5 * peak and abs(top) > 3 * near:
        return True
    if abs(top) > 8 * near and (abs(top) > peak / 4 or top in _USUAL_STEPS):
        return True
    # The rest are judged by the leap to the next sample, along a line or down a column.
    values, width = after.values, after.width
    leap = np.abs(values[:width] - top).min()
    changes = min(
        (np.abs(values[apart:] - values[:-apart]) for apart in (1, width)), key=lambda d: d.mean()
    )
    if width > 2 or leap <= 2 * changes[:5].max():
        return False
    whole = abs(top) >= 10 and top.is_integer() and (values[sizes > 0] % 1 != 0).mean() > 0.5
    if whole and (abs(top) > peak or abs(top - values.size) <= 0.02 * values.size + 2):
        return True
    if whole or math.isclose(abs(top), peak, rel_tol=0.005):
        return bool(leap > changes.max())
    return bool(leap > max(2 * changes.max(), peak / 4))


def _holds(table: Table, count: float) -> bool:
    return count > 2 and count in (table.values.size, table.widths.size)


def _is_title(line: NumberLine, samples: Table) -> bool:
    if not all(number.is_integer() for number in line.numbers):
        return False
    number, sizes = line.numbers[0], (samples.values.size, samples.widths.size)
    if len(line.numbers) > 1 or (1900 <= number <= 2100 and number != 2000):
        return True
    return not _is_multiplier(number) and all(abs(number / size - 1) > 0.1 for size in sizes)


def _is_multiplier(number: float) -> bool:
    size = abs(number)
    factors = (*_UNIT_FACTORS, *(1 / factor for factor in _UNIT_FACTORS))
    power_of_ten = size not in (0, 1) and math.isclose(size, 10 ** round(math.log10(size)))
    return power_of_ten or any(math.isclose(size, factor, rel_tol=0.003) for factor in factors)


def _explained(
    lines: Sequence[NumberLine], samples: Table, header: Header
) -> tuple[Header, list[tuple[NumberLine, float]]]:
    """The header with what these lines state, and the numbers in them that have no explanation."""
    left = [(line, number) for line in lines for number in line.numbers if number not in (0, 1)]
    if not left:
        return header, []
    times = first_column(samples)
    timed = samples.width > 1 and is_rising(times)
    values = np.delete(samples.values, samples.widths.cumsum() - samples.widths if timed else [])
    highest, lowest = float(values.max()), float(values.min())
    known = [*header.steps, *([float(times[1] - times[0])] if timed else [])]
    count = next((number for _, number in left if _holds(samples, number)), None)
    left = [pair for pair in left if pair[1] != count]
    left = [pair for pair in left if not _is_near(abs(pair[1]), (highest, -lowest), 0.005)]
    steps = {number for _, number in left if _is_step(number, alone=len(left) == 1)}
    if count and len(steps) == 1:
        known += steps
        header = replace(header, steps=(*header.steps, *steps))
    if count:
        header = replace(header, count=header.count or int(count))
    size = count or samples.widths.size
    meanings = [each for dt in known if dt > 0 for each in (dt, 1 / dt, size * dt, (size - 1) * dt)]
    left = [pair for pair in left if not _is_near(pair[1], meanings, 1e-4)]
    return header, left


def _is_near(number: float, others: Sequence[float], tolerance: float) -> bool:
    return any(math.isclose(number, other, rel_tol=tolerance) for other in others)


def _is_step(number: float, alone: bool) -> bool:
    if not 0 < number <= (LONGEST_STEP if alone else _USUAL_STEPS[-1]):
        return False
    return float(f"{number:.2g}") == number or _is_near(1 / number, [round(1 / number)], 2e-3)


def _shown(line: NumberLine) -> str:
    return f'line {line.line}, "{" ".join(f"{number:.10g}" for number in line.numbers)}",'


def _unexplained(line: NumberLine, number: float, samples: Table) -> InputError:
    size = samples.values.size
    if samples.width > 1 and is_rising(first_column(samples)):
        size = samples.widths.size
    if number.is_integer() and number > 20 and 0.9 < number / size < 1.1:
        return InputError(
            f"{_shown(line)} announces {number:,.0f} values, but there are {size:,}. The file is "
            "truncated, or the count is wrong. Fetch it again, or correct the count."
        )
    return InputError(
        f"{_shown(line)} does not look like the {size:,} samples under it, and the file does not "
        f'say what {number:.10g} is. Write its name before it, as in "NPTS =", "dt =", "PGA =" or '
        '"multiplier =". If it is a sample, add a first line: "NPTS = " and the number of samples.'
    )
