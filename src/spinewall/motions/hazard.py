"""A site's hazard curve, and the mean annual frequency that it gives with a fragility."""

import csv
import re
from itertools import dropwhile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from spinewall import units
from spinewall.errors import InputError, naming
from spinewall.files.text import read_text
from spinewall.units import Array

_LARGEST_FILE = 1_000_000  # bytes
_HIGHEST = 100 * units.GRAVITY
_EXAMPLE = '"Sa (g), annual rate"'
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}  # as East Asian keyboards type
_UNIT = re.compile(r"[(\[]([^()\[\]]+)[)\]]$")
_RATE = re.compile("rate|freq|lambda|λ", re.IGNORECASE)
_NO_ANNUAL_RATE = re.compile(r"prob|%|period|(?<!\d)(?!1\D)\d+[ _-]?y", re.IGNORECASE)
_NUMBER = re.compile(r"\+?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?")


class Hazard(NamedTuple):
    """How often a year each intensity is exceeded; straight between the rows on log-log axes."""

    intensities: Array
    rates: Array
    heading: str = ""  # of the intensities

    def annual_frequency(self, median: float, dispersion: float) -> tuple[float, float]:
        """λ = ∫ rate(x) dP(x), and the share of it that comes from beyond the rows.

        The first and last stretches are continued. Each is a power law, which has a closed form.
        """
        x, y = np.log(self.intensities / median), np.log(self.rates)
        slopes, beta = np.diff(y) / np.diff(x), max(dispersion, 1e-9)
        stretch = np.r_[0, : slopes.size, slopes.size - 1]
        k, edges = slopes[stretch], np.r_[-np.inf, x, np.inf]
        lower, upper = edges[:-1] / beta - k * beta, edges[1:] / beta - k * beta
        near, far = log_ndtr(np.minimum(upper, -lower)), log_ndtr(np.minimum(lower, -upper))
        parts = np.exp(y[stretch] - k * x[stretch] + (k * beta) ** 2 / 2 + near)
        parts *= -np.expm1(far - near)
        total = float(parts.sum())
        return total, float(parts[0] + parts[-1]) / total if total else 1.0


def read_hazard(path: Path) -> Hazard:
    """Two columns under a heading such as `Sa (g), annual rate`."""
    every = enumerate(read_text(path, _LARGEST_FILE).translate(_FULL_WIDTH).split("\n"), 1)
    filled = ((number, line.strip()) for number, line in every if line.strip(' \t,;"'))
    # Comments stand above the heading only: below it, "#DIV/0!" is a row that went wrong.
    lines = list(dropwhile(lambda line: line[1].lstrip('"').startswith(("#", "sep=")), filled))
    if len(lines) < 3:
        raise InputError(f"{path}: needs a heading such as {_EXAMPLE} and two or more rows.")
    # A row tells the separator, since a heading may have a comma in its words.
    mark = next((mark for mark in ";\t" if mark in lines[1][1]), ",")
    (first, heading), *body = ((n, _cells(path, n, line, mark)) for n, line in lines)
    with naming(f"{path}: line {first}"):
        factor = _factor(*heading)
    rows: list[tuple[float, float]] = []
    for number, cells in body:
        texts = [cell.replace(",", ".") if mark != "," else cell for cell in cells]
        if not all(map(_NUMBER.fullmatch, texts)):
            raise InputError(f"{path}: line {number}: write two plain numbers, neither negative.")
        intensity, rate = float(texts[0]) * factor, float(texts[1])
        if not (0 < intensity <= _HIGHEST and rate < 1e6):
            raise InputError(
                f"{path}: line {number}: an intensity is above 0 and at most 100 g, and a rate "
                "below a million a year. Check the unit and the order of the columns."
            )
        if rows and not (intensity > rows[-1][0] and rate <= rows[-1][1]):
            raise InputError(
                f"{path}: line {number}: intensities must rise from row to row, and rates fall. "
                "Check the order of the rows and columns."
            )
        rows.append((intensity, rate))
    rows = [row for row in rows if row[1] > 0]  # published curves often end in zeros
    if len(rows) < 2 or rows[-1][1] == rows[0][1]:
        raise InputError(f"{path}: needs two or more different rates above zero.")
    intensities, rates = np.array(rows).T
    return Hazard(intensities, rates, heading[0])


def _cells(path: Path, number: int, line: str, mark: str) -> list[str]:
    try:
        (cells,) = csv.reader([line.rstrip(f"{mark} ")], delimiter=mark, skipinitialspace=True)
    except csv.Error:
        cells = []
    if len(cells) != 2:
        raise InputError(
            f"{path}: line {number}: needs two columns, an intensity and its annual rate, with a "
            "comma, a semicolon or a tab between them."
        )
    return [cell.strip() for cell in cells]


def _factor(intensity: str, rate: str) -> float:
    if not (unit := _UNIT.search(intensity)):
        raise InputError(f"the intensity has no unit. Head the columns as in {_EXAMPLE}.")
    if not _RATE.search(rate) or _NO_ANNUAL_RATE.search(rate):
        raise InputError(
            f"the second column must be a mean annual rate, headed as in {_EXAMPLE}. "
            "A probability P in t years is a rate of −ln(1 − P)/t."
        )
    return units.unit_factor(unit[1], units.ACCELERATION)
