"""Hunt, bracket and fill: where one record's next analyses go (Vamvatsikos and Cornell 2002).

Intensities are rungs of one ladder, 1 g · 1.02^rung, and gaps are halved. So a study that is run
again, with a finer tolerance or in the other engine asks for the intensities that it had before.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from spinewall.study.ida_settings import LOWEST
from spinewall.units import GRAVITY

MOST_FAILURES = 6  # of one record, after which the search leaves the place where they happen

_RUNG = math.log(1.02)
_STEPS = (8, 16, 32)  # of the hunt, in rungs: 17, 37 and 88 %
_AIM = 0.7  # the share of the critical drift at which a step of the hunt is aimed
_FAILURES_TO_STEP_OVER = 3


class Point(NamedTuple):
    """One analysis. A failed one has neither collapsed nor survived."""

    failed: bool
    collapsed: bool
    responses: Mapping[str, float]


def intensity_at(rung: float) -> float:
    return GRAVITY * math.exp(rung * _RUNG)


def rung_of(intensity: float) -> float:
    return math.log(intensity / GRAVITY) / _RUNG


@dataclass
class Search:
    """Put the outcome of each rung from `next_rungs` into `points`, until it asks for none."""

    start: float  # intensities
    highest: float
    tolerance: float
    fill: int
    critical_drift: float  # near which collapse is expected
    limits: Sequence[tuple[str, float]] = ()  # responses whose first crossing is bracketed too
    points: dict[float, Point] = field(default_factory=dict)
    _filled: int = 0

    def next_rungs(self) -> list[float]:
        if not self.points:
            nearest = round(rung_of(max(self.start, LOWEST)) / _STEPS[0]) * _STEPS[0]
            return [min(nearest, rung_of(self.highest))]
        # Collapse comes first each time, since a later analysis may have found a lower one.
        if (rung := self._closer(None)) is not None:
            return [rung]
        return self._fills() or sorted({r for r in map(self._closer, self.limits) if r is not None})

    def _split(self, limit: tuple[str, float] | None) -> tuple[list[float], list[float], float]:
        """The rungs that held, those that failed above them, and the first that did not hold."""
        held: list[float] = []
        failed: list[float] = []
        for rung, point in sorted(self.points.items()):
            if point.failed:
                failed.append(rung)
            elif point.collapsed or (limit and point.responses[limit[0]] > limit[1]):
                return held, failed, rung
            else:
                held.append(rung)
                failed.clear()
        return held, failed, math.inf

    def _closer(self, limit: tuple[str, float] | None) -> float | None:
        """A rung that narrows the place of the first collapse, or first crossing of `limit`."""
        held, failed, beyond = self._split(limit)
        if failed and self._given_up():
            return None
        if not held:
            lower = min([*failed, beyond]) - _STEPS[-1]
            return lower if intensity_at(lower) >= LOWEST else None
        top, tried = rung_of(self.highest), max([held[-1], *failed])
        if beyond == math.inf and tried < top and len(failed) < _FAILURES_TO_STEP_OVER:
            return min(tried + (_STEPS[1] if failed else self._step(tried)), top)
        if beyond - held[-1] <= self._width or (beyond == math.inf and not failed):
            return None
        gaps = [(held[-1], failed[0]), (failed[-1], beyond)] if failed else [(held[-1], beyond)]
        low, high = max(gaps, key=lambda gap: gap[1] - gap[0] if gap[1] < math.inf else 0)
        return (low + high) / 2 if high - low > self._width / 2 else None

    def _step(self, rung: float) -> int:
        """Short where the drift is already large, so as not to leap over a first collapse."""
        wanted = math.log(_AIM / max(self._severity(rung), 1e-9)) / _RUNG
        return min(_STEPS, key=lambda step: abs(math.log(step / max(wanted, 1))))

    def _fills(self) -> list[float]:
        """Two of three look for a collapse between survivals, and the third shapes the curve."""
        held = self._split(None)[0]
        if not held or self._given_up():
            return []
        rungs = sorted(rung for rung in self.points if rung <= held[-1])
        risks, spans = {}, {}
        for low, high in pairwise(rungs):
            if high - low > self._width and not self.points[low].failed:
                risks[(low + high) / 2] = (high - low) * self._severity(low) ** 2
                spans[(low + high) / 2] = intensity_at(high) - intensity_at(low)
        if intensity_at(lower := rungs[0] - _STEPS[-1]) >= LOWEST:
            risks[lower] = _STEPS[-1] * (self._severity(held[0]) / 2) ** 2
            spans[lower] = intensity_at(rungs[0])
        chosen = []
        # Few at a time, since each tells where the next is of most use.
        for _ in range(min(math.ceil((self.fill - self._filled) / 3), len(risks))):
            self._filled += 1
            merits = risks if self._filled % 3 else spans
            chosen.append(best := max(merits, key=merits.__getitem__))
            del risks[best], spans[best]
        return chosen

    def _severity(self, rung: float) -> float:
        return min(self.points[rung].responses["max_idr"] / self.critical_drift, 1.0)

    def _given_up(self) -> bool:
        return sum(point.failed for point in self.points.values()) >= MOST_FAILURES

    @property
    def _width(self) -> float:
        return math.log1p(self.tolerance) / _RUNG + 1e-9
