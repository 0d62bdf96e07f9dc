"""Where the mean spectrum of a fitted suite lies furthest under its target."""

import math
from typing import NamedTuple

FLOOR = 0.9  # as in Eurocode 8, and in ASCE 7 since 2016
FLOOR_TEXT = f"{100 * FLOOR:g} %"
FITTED_PERIODS = 50


class SpectrumDeficit(NamedTuple):
    """The lowest share of the target, and where it is. The least of several is the worst."""

    share: float
    period: float
    building: int

    def warning(self, buildings: int) -> str | None:
        if not self.share < FLOOR - 1e-9:
            return None
        whose = f" for building {self.building}" * (buildings > 1)
        return (
            f"The mean spectrum of the scaled records falls to {math.floor(100 * self.share)} % of "
            f"the target at {self.period:.3g} s{whose}, so the responses may be too low. "
            f'Set rules, or at_least = "{FLOOR_TEXT}" under [scaling].'
        )
