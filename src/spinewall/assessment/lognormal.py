"""A lognormal distribution by maximum likelihood, with bootstrap intervals (Baker 2015).

Every observation says that a capacity lies between two intensities. An IDA gives equal ends, or an
infinite upper end if it is censored. An analysis on a stripe gives one end, the other being zero or
infinite, which makes the binomial likelihood.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array
from scipy.special import log_ndtr, ndtr

from spinewall.errors import InputError
from spinewall.units import Array

RESAMPLES = 1000
CONFIDENCE = 0.95

_CHUNK = 500_000  # resamples times observations in memory at once
_MOST_ITERATIONS = 100


@dataclass(frozen=True)
class Fragility:
    """Values are NaN where the observations do not fix them. An interval may be unbounded."""

    median: float
    dispersion: float
    median_interval: tuple[float, float]
    dispersion_interval: tuple[float, float]

    def probability(self, intensities: ArrayLike) -> Array:
        """That the capacity is below each intensity."""
        with np.errstate(divide="ignore"):
            logs = np.log(np.asarray(intensities) / self.median)
        return np.asarray(ndtr(logs / max(self.dispersion, 1e-12)))


def fit_fragility(
    low: ArrayLike, high: ArrayLike | None = None, *, seed: int = 0, resamples: int = RESAMPLES
) -> Fragility:
    """Fit a lognormal distribution to capacities, by maximum likelihood.

    The 95 % intervals come from drawing whole records, since the stripes of one record are not
    independent.

    Args:
        low: Each record's capacity, or its lower bound, in any one unit of intensity. For stripes,
            a row for each record, in which NaN marks a missing analysis.
        high: The upper bounds, in the same shape; infinite where a record never reached the limit.
            By default the capacities are `low` itself.
        seed: The seed of the bootstrap.
        resamples: The number of bootstrap samples. With 0 there are no intervals.

    Returns:
        The `median`, in the unit of `low`, and the `dispersion`, with `median_interval` and
        `dispersion_interval`. Its `probability(intensities)` gives the fragility curve.

    Example:
        >>> import spinewall as sw
        >>> round(sw.fit_fragility([1.0, 2.0, 4.0]).median, 3)
        2.0
    """
    lows, highs = np.asarray(low, float), np.asarray(low if high is None else high, float)
    if lows.shape != highs.shape or lows.ndim not in (1, 2) or not lows.size:
        raise InputError("Give low and high in one shape, with a value or a row for each record.")
    if ((lows < 0) | (highs <= 0) | (lows > highs) | (lows == np.inf)).any():
        raise InputError("A capacity is positive and finite, and its low end is not the higher.")
    if seed < 0 or not 0 <= resamples <= 100_000:
        raise InputError("The seed must not be negative, and resamples go from 0 to 100,000.")
    telling = (lows <= highs) & ((lows > 0) | (highs < np.inf))
    _, records = np.unique(np.nonzero(telling)[0], return_inverse=True)
    unknown = (math.nan, math.nan)
    if not records.size:
        return Fragility(*unknown, unknown, unknown)
    pairs = np.column_stack([lows[telling], highs[telling]])
    ends, kinds = np.unique(pairs, axis=0, return_inverse=True)
    counts = csr_array((np.ones(records.size), (records, kinds.ravel())))
    size = counts.shape[0]

    whole = np.array([np.bincount(kinds.ravel())], dtype=np.float64)
    least, most = (bound[0] for bound in _estimates(ends, whole))
    median, dispersion = np.where(least == most, least, np.nan).tolist()
    if dispersion == 0 and (size == 1 or (ends[:, 0] < ends[:, 1]).any()):
        # Only capacities that are all known and all equal show that there is no scatter.
        median, dispersion = median if (ends[:, 0] == ends[:, 1]).any() else math.nan, math.nan
    if math.isnan(dispersion) or size == 1 or not resamples:
        return Fragility(median, dispersion, unknown, unknown)

    random, at_once = np.random.default_rng(seed), max(1, _CHUNK // max(len(ends), size))
    parts = [
        _estimates(ends, random.multinomial(size, np.full(size, 1 / size), count) @ counts)
        for count in np.diff([*range(0, resamples, at_once), resamples])
    ]
    least, most = (np.sort(np.vstack(bounds), axis=0) for bounds in zip(*parts, strict=True))
    tail = int((1 - CONFIDENCE) / 2 * resamples)
    of_median, of_dispersion = zip(least[tail].tolist(), most[-1 - tail].tolist(), strict=True)
    return Fragility(median, dispersion, of_median, of_dispersion)


def _estimates(ends: Array, weights: Array) -> tuple[Array, Array]:
    """The least and the most that (median, dispersion) can be, for each row of weights.

    They differ where the likelihood has no maximum, so that such a resample widens the interval.
    """
    floor = np.where(weights > 0, ends[:, 0], 0).max(axis=1)
    ceiling = np.where(weights > 0, ends[:, 1], np.inf).min(axis=1)
    # One capacity would fit all the observations of these rows: a step, if it is hemmed in.
    least = np.column_stack([floor, np.zeros(len(floor))])
    most = np.column_stack([ceiling, np.where((floor > 0) & (ceiling < np.inf), 0, np.inf)])
    if (scattered := floor > ceiling).any():
        with np.errstate(all="ignore"):
            fitted = _maximise(np.log(ends), weights[scattered])
        least[scattered] = np.where(np.isnan(fitted), 0, fitted)
        most[scattered] = np.where(np.isnan(fitted), np.inf, fitted)
    return least, most


def _maximise(logs: Array, weights: Array) -> Array:
    """Newton's method on z = a·ln x − b, in which the log-likelihood is concave."""
    centre, scale = logs[np.isfinite(logs)].mean(), logs[np.isfinite(logs)].std() or 1.0
    ends = (logs - centre) / scale
    guess = np.tile([1.0, 0.0], (len(weights), 1))
    active = np.arange(len(weights))
    for _ in range(_MOST_ITERATIONS):
        value, (ga, gb, haa, hab, hbb) = _likelihood(ends, weights[active], guess[active])
        step = np.column_stack([hab * gb - hbb * ga, hab * ga - haa * gb])
        step /= (haa * hbb - hab**2)[:, None]
        guess[active[~np.isfinite(step).all(axis=1)]] = np.nan
        going = np.abs(step).max(axis=1) > 1e-8 * np.abs(guess[active]).max(axis=1)
        active, step, value = active[going], step[going], value[going]
        if not active.size:
            break
        worse = np.arange(active.size)
        for _ in range(40):
            rows = active[worse]
            reached = _likelihood(ends, weights[rows], guess[rows] + step[worse], False)[0]
            if not (worse := worse[~(reached >= value[worse] - 1e-9)]).size:
                break
            step[worse] /= 2
        guess[active] += step
    guess[active] = np.nan
    slope = np.where(guess[:, 0] > 1e-6, guess[:, 0], np.nan)  # a fragility rises
    return np.column_stack([np.exp(centre + scale * guess[:, 1] / slope), scale / slope])


def _likelihood(
    ends: Array, weights: Array, guess: Array, derivatives: bool = True
) -> tuple[Array, list[Array]]:
    """The log-likelihood, then its derivatives by a, b, aa, ab and bb."""
    a, b = guess[:, :1], guess[:, 1:]
    exact = ends[:, 0] == ends[:, 1]

    def total(of_exact: Array, of_others: Array) -> Array:
        parts = ((weights[:, exact], of_exact), (weights[:, ~exact], of_others))
        return np.asarray(sum(np.where(w > 0, w * terms, 0).sum(axis=1) for w, terms in parts))

    y = ends[exact, 0]
    z = a * y - b
    lower, upper = (np.where(np.isinf(end), end, a * end - b) for end in ends[~exact].T)
    # Φ(upper) − Φ(lower), taken in the left tail, where it keeps its digits.
    near, far = log_ndtr(np.minimum(upper, -lower)), log_ndtr(np.minimum(lower, -upper))
    log_mass = near + np.log1p(-np.exp(far - near))
    value = total(np.log(a) - z**2 / 2, log_mass)
    if not derivatives:
        return value, []
    ga, gb, haa, hab, hbb = np.zeros((5, *log_mass.shape))
    for sign, at, end in zip((-1, 1), (lower, upper), ends[~exact].T, strict=True):
        rate = sign * np.exp(-(at**2) / 2 - log_mass) / math.sqrt(2 * math.pi)
        bend, end = np.where(np.isinf(end), 0, -at * rate), np.where(np.isinf(end), 0, end)
        ga, gb = ga + rate * end, gb - rate
        haa, hab, hbb = haa + bend * end**2, hab - bend * end, hbb + bend
    return value, [
        total(1 / a - z * y, ga),
        total(z, gb),
        total(-1 / a**2 - y**2, haa - ga**2),
        total(y, hab - ga * gb),
        total(-np.ones_like(y), hbb - gb**2),
    ]
