"""One line of the validation page."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Comparison:
    """A published value beside ours, both in `unit`.

    `inputs` is "fitted" if any input was fitted to this value, else "assumed" if any was assumed.
    `tolerance` is relative, or in `unit` where `absolute`; None marks a value shown for interest.
    """

    source: str  # the table or section
    quantity: str
    unit: str
    published: float
    ours: float
    inputs: Literal["published", "assumed", "fitted"]
    tolerance: float | None
    absolute: bool = False

    @property
    def difference(self) -> float:
        return self.ours - self.published if self.absolute else self.ours / self.published - 1

    @property
    def holds(self) -> bool:
        return self.tolerance is None or abs(self.difference) <= self.tolerance
