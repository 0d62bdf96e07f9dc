"""Laws that share one deformation, and whose forces add up: OpenSees's Parallel."""

import math
from dataclasses import dataclass

from spinewall.model.laws.law import (
    Event,
    Law,
    Threshold,
    fracture_of,
    initial_stiffness,
    text_of,
    threshold_of,
)


@dataclass(frozen=True)
class Parallel:
    inner: tuple[Law, ...]
    factors: tuple[float, ...]  # on the force of each

    @property
    def _parts(self) -> list[tuple[Law, float]]:
        """Those that carry force."""
        return [(law, f) for law, f in zip(self.inner, self.factors, strict=True) if f != 0]

    @property
    def stiffness(self) -> float:
        return sum(factor * law.stiffness for law, factor in self._parts)

    @property
    def initial_stiffness(self) -> float:
        return sum(factor * initial_stiffness(law) for law, factor in self._parts)

    @property
    def strength(self) -> float:
        """The elastic force at which the first part yields, as if every gap were closed."""
        first = threshold_of(self, "yield")
        if first is None:
            return math.inf
        return self.stiffness * (first.positive if first.positive < math.inf else -first.negative)

    def thresholds(self) -> tuple[Threshold, ...]:
        """It yields or caps with its first part, and breaks with its last."""
        laws, found = [law for law, _ in self._parts], []
        events: tuple[Event, ...] = ("gap closure", "yield", "cap")
        for event in events:
            each = [at for law in laws if (at := threshold_of(law, event))]
            if each and (event != "gap closure" or len(each) == len(laws)):
                _, positive, negative = zip(*each, strict=True)
                found.append(Threshold(event, min(positive), max(negative)))
        limits = [fracture_of(law) for law in laws]
        positive_limit = max((limit.positive for limit in limits), default=math.inf)
        negative_limit = min((limit.negative for limit in limits), default=-math.inf)
        if math.isfinite(positive_limit) or math.isfinite(negative_limit):
            found.append(Threshold("fracture", positive_limit, negative_limit))
        return tuple(found)

    def text(self) -> str:
        return text_of("Parallel", *(law.text() for law in self.inner), *self.factors)
