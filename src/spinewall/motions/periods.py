"""A range of periods in a study, in seconds or in multiples of the building's first period."""

import re
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import BeforeValidator

from spinewall import units
from spinewall.errors import InputError
from spinewall.units import Array


class PeriodRange(NamedTuple):
    shortest: float
    longest: float
    shortest_in_t1: bool = False
    longest_in_t1: bool = False

    def grid(self, count: int, t1: float) -> Array:
        """`count` periods in equal ratios, for a building whose first period is `t1`."""
        shortest = self.shortest * (t1 if self.shortest_in_t1 else 1)
        longest = self.longest * (t1 if self.longest_in_t1 else 1)
        if shortest >= longest:
            raise InputError(
                f"scaling.periods: with T1 = {t1:.3g} s the range runs backward, from "
                f"{shortest:.3g} to {longest:.3g} s. Widen it."
            )
        return np.geomspace(shortest, longest, count)


USUAL_RANGE = PeriodRange(0.2, 1.5, True, True)
SELECTION_RANGE = PeriodRange(0.2, 2.0, True, True)


def read_range(given: object) -> PeriodRange:
    if not isinstance(given, list | tuple) or len(given) != 2:
        raise ValueError('Give the two ends, as in ["0.1 s", "5 s"] or ["0.2 T1", "1.5 T1"].')
    (shortest, first_in_t1), (longest, last_in_t1) = map(_end, given)
    if min(shortest, longest) <= 0 or (first_in_t1 == last_in_t1 and shortest >= longest):
        raise ValueError("The periods must be positive, with the shorter one first.")
    return PeriodRange(shortest, longest, first_in_t1, last_in_t1)


def _end(given: object) -> tuple[float, bool]:
    if multiple := re.fullmatch(r"(.*?)\*? ?T1", str(given).strip(), re.IGNORECASE):
        return units.ratio(multiple[1] or "1"), True
    return units.quantity(str(given), units.TIME), False


Periods = Annotated[PeriodRange, BeforeValidator(read_range)]
