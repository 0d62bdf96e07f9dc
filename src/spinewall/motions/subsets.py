"""The search for the set of records whose spectra, taken together, fit a target best."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from spinewall.units import Array

Places = NDArray[np.intp]

MOST_SETS_TRIED = 30_000  # up to this many, every set is tried
_BATCH = 200_000  # ordinates that are judged at once
_WORK = 15_000_000  # ordinates, after which no new start is made


@dataclass(frozen=True, eq=False)
class Fit:
    """How a set is judged. `ratios` has a row for each record: scaled Sa over the target."""

    ratios: Array
    logarithmic: bool = False  # compare the geometric mean, and not the arithmetic one
    dispersion: Array | None = None  # the standard deviation of ln Sa to compare with

    def terms(self) -> Array:
        """What each record adds to the sums from which a set's misfit follows."""
        if not self.logarithmic:
            return self.ratios
        logs = np.log(self.ratios)
        return logs if self.dispersion is None else np.hstack([logs, logs**2])

    def misfit(self, sums: Array, count: int) -> Array:
        """The root mean square of ln(mean/target), for each sum of `count` records' terms.

        With a dispersion, the square of its error is added at each period.
        """
        periods = self.ratios.shape[1]
        means = sums[..., :periods] / count
        errors = means if self.logarithmic else np.log(means)
        squares = np.einsum("...i,...i", errors, errors)
        if self.dispersion is not None:
            variances = (sums[..., periods:] - count * means**2) / max(count - 1, 1)
            errors = np.sqrt(np.maximum(variances, 0)) - self.dispersion
            squares = squares + np.einsum("...i,...i", errors, errors)
        return np.asarray(np.sqrt(squares / periods))


def best_set(fit: Fit, count: int, events: Places, per_event: int) -> tuple[Places, float]:
    """The places of `count` records, at most `per_event` of them from one event, and the misfit.

    Such a set must exist. The same input always gives the same set.
    """
    search = _Search(fit, count, events, per_event)
    few = math.comb(len(events), count) <= MOST_SETS_TRIED
    chosen, misfit = search.exhaustive() if few else search.by_swaps()
    return np.sort(chosen), misfit


class _Search:
    def __init__(self, fit: Fit, count: int, events: Places, per_event: int) -> None:
        self.fit, self.count, self.events, self.per_event = fit, count, events, per_event
        self.terms, self.work = fit.terms(), 0

    def exhaustive(self) -> tuple[Places, float]:
        sets = np.array(list(itertools.combinations(range(len(self.events)), self.count)))
        events = np.sort(self.events[sets], axis=1)
        sets = sets[(events[:, self.per_event :] != events[:, : -self.per_event]).all(axis=1)]
        sums = np.zeros((len(sets), self.terms.shape[1]))
        for column in sets.T:
            sums += self.terms[column]
        misfits = self.fit.misfit(sums, self.count)
        return sets[misfits.argmin()], float(misfits.min())

    def by_swaps(self) -> tuple[Places, float]:
        """Swaps records until no swap helps. Then it replaces some at random, and starts again."""
        random = np.random.default_rng(0)
        order = np.argsort(self.fit.misfit(self.terms, 1), kind="stable")
        best, least = self._improved(self._filled([], order))
        while self.work < _WORK:
            kept = random.permutation(best)[: random.integers(max(self.count - 1, 1))]
            start = self._filled(kept.tolist(), random.permutation(order))
            chosen, misfit = self._improved(start)
            if misfit < least:
                best, least = chosen, misfit
        return best, least

    def _filled(self, chosen: list[int], order: Places) -> Places:
        """`chosen`, completed by the first records in `order` that may join it."""
        taken = np.bincount(self.events[chosen], minlength=self.events.max() + 1)
        for place in order.tolist():
            if len(chosen) == self.count:
                break
            if place not in chosen and taken[self.events[place]] < self.per_event:
                taken[self.events[place]] += 1
                chosen.append(place)
        return np.array(chosen)

    def _improved(self, chosen: Places) -> tuple[Places, float]:
        batches = min(math.ceil(self.count * self.terms.size / _BATCH), self.count)
        seats = itertools.cycle(np.array_split(np.arange(self.count), batches))
        least, idle = float(self.fit.misfit(self.terms[chosen].sum(axis=0), self.count)), 0
        while idle < batches:
            own = next(seats)
            others = self.terms[chosen].sum(axis=0) - self.terms[chosen[own]]
            misfits = self.fit.misfit(others[:, None] + self.terms, self.count)
            taken = np.bincount(self.events[chosen], minlength=self.events.max() + 1)
            same_event = self.events[chosen[own], None] == self.events
            misfits[(taken[self.events] >= self.per_event) & ~same_event] = np.inf
            misfits[:, chosen] = np.inf
            seat, place = np.unravel_index(misfits.argmin(), misfits.shape)
            self.work += max(own.size * self.terms.size, 10_000)
            idle += 1
            if misfits[seat, place] < least - 1e-12:
                chosen[own[seat]], least, idle = place, float(misfits[seat, place]), 0
        return chosen, least
