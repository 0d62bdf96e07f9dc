"""Record selection: the records of a pool whose scaled mean spectrum fits a target best."""

import hashlib
import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from spinewall.errors import InputError
from spinewall.motions.cache import cached_array
from spinewall.motions.fitting import fitted_periods, raised, record_factors
from spinewall.motions.intensity import excitation_spectra
from spinewall.motions.motion import Excitation, GroundMotion
from spinewall.motions.pairing import as_excitations, listed
from spinewall.motions.periods import SELECTION_RANGE
from spinewall.motions.subsets import Fit, Places, best_set
from spinewall.motions.tables import event_columns, with_units
from spinewall.motions.target import DesignSpectrum
from spinewall.units import Array

logger = logging.getLogger("spinewall")

MOST_RECORDS = 500
_SPECTRA_METHOD = 1  # raise it with any change to the spectra: it retires the cached ones


@dataclass(frozen=True)
class Criteria:
    """What a selection must meet. `select_records` describes each."""

    count: int
    scale_factors: tuple[float, float] | None = None
    per_event: int | None = None
    dispersion: bool = False
    at_least: float | None = None
    pair_spectrum: str = "geomean"

    def __post_init__(self) -> None:
        for name, value in (("count", self.count), ("per_event", self.per_event)):
            if value is not None and not (isinstance(value, int | np.integer) and value >= 1):
                raise InputError(f"{name}: must be a whole number of 1 or more, not {value!r}.")
        if self.count > MOST_RECORDS:
            raise InputError(f"count: {self.count:,} is over the limit of {MOST_RECORDS} records.")
        limits = np.array((0, 1) if self.scale_factors is None else self.scale_factors)
        if limits.shape != (2,) or limits.dtype.kind not in "if" or not 0 <= limits[0] < limits[1]:
            raise InputError("scale_factors: give the lowest and the highest, such as 0.25 and 4.")
        if self.at_least is not None and not 0 < self.at_least <= 2:
            raise InputError('at_least: give a share of the target, such as 0.9 or "90 %".')


class Selection(NamedTuple):
    places: Places  # in the pool
    factors: Array
    misfit: float  # before `at_least` raises the factors
    shares: Array  # the mean scaled spectrum over the target, at each period


def select(
    pool: Sequence[Excitation], target: DesignSpectrum, periods: Array, criteria: Criteria
) -> Selection:
    """The best set of the pool, judged at these periods."""
    every = np.append(periods, target.conditioning_period or [])
    wanted = target.acceleration(every)
    dispersion = target.dispersion(periods) if criteria.dispersion else None
    events = _events(pool, criteria)
    if len(pool) < criteria.count:
        raise InputError(
            f"{criteria.count} records are asked for, and the pool has {len(pool)}. Add records "
            "to it, or lower the count."
        )
    with np.errstate(divide="ignore", invalid="ignore"):  # a motion of zeros is left out below
        ratios = pool_spectra(pool, every, criteria.pair_spectrum) / wanted
        factors = record_factors(ratios, target)
        scaled = factors[:, None] * ratios[:, : periods.size]
    lowest, highest = criteria.scale_factors or (0, math.inf)
    allowed = np.isfinite(factors) & (factors >= lowest) & (factors <= highest)
    while True:
        places = np.flatnonzero(allowed)
        _check_enough(events[places], len(pool), criteria)
        fit = Fit(scaled[places], target.conditioning_period is not None, dispersion)
        most = min(criteria.per_event or criteria.count, criteria.count)
        chosen, misfit = best_set(fit, criteria.count, events[places], most)
        chosen = places[chosen]
        means = scaled[chosen].mean(axis=0)
        rise = float(raised(means, criteria.at_least))
        if (factors[chosen] * rise <= highest).all():
            return Selection(chosen, factors[chosen] * rise, misfit, means * rise)
        # The floor has raised a factor past its limit. The search is repeated with room for that.
        allowed &= factors * rise <= highest


def pool_spectra(pool: Sequence[Excitation], periods: Array, pair_spectrum: str) -> Array:
    """The 5 % spectra of a pool, which are kept in the cache."""
    digest = hashlib.sha256("".join(each.fingerprint for each in pool).encode())
    key = ("spectra", _SPECTRA_METHOD, digest.hexdigest(), periods.tolist(), pair_spectrum)
    return cached_array(key, lambda: excitation_spectra(pool, periods, pair_spectrum=pair_spectrum))


def _events(pool: Sequence[Excitation], criteria: Criteria) -> Places:
    """A number for the event of each record."""
    names = [each.components[0].event for each in pool]
    unknown = [each.name for each, name in zip(pool, names, strict=True) if not name]
    if criteria.per_event and unknown:
        raise InputError(
            f"the event of {listed(unknown)} is not known, so the records of one event cannot be "
            'limited. In a suite file, give each record its event = "...".'
        )
    return np.unique(names, return_inverse=True)[1]


def _check_enough(events: Places, pool: int, criteria: Criteria) -> None:
    most = int(np.minimum(np.bincount(events), criteria.per_event or pool).sum())
    if most >= criteria.count:
        return
    limits = [f"at most {criteria.per_event} from one event"] * bool(criteria.per_event)
    if criteria.scale_factors:
        limits.append("a scale factor from {:g} to {:g}".format(*criteria.scale_factors))
    raise InputError(
        f"{criteria.count} records are asked for, but only {most} of the pool's {pool} can be "
        f"used with {' and '.join(limits) or 'a finite scale factor'}. Widen the limits, add "
        "records, or lower the count."
    )


def selection_table(
    pool: Sequence[Excitation],
    target: DesignSpectrum,
    ends: tuple[float, float],
    criteria: Criteria,
) -> pd.DataFrame:
    """A row for each selected record, with its place in the pool as the index."""
    periods = fitted_periods(*ends)
    found = select(pool, target, periods, criteria)
    chosen = [pool[place] for place in found.places]
    rows = pd.DataFrame(
        {
            "name": [each.name for each in chosen],
            "scale_factor": found.factors,
            **event_columns([each.components for each in chosen]),
        },
        index=found.places,
    )
    low = int(found.shares.argmin())
    rows.attrs |= {"misfit": found.misfit, "lowest_share": float(found.shares[low])}
    logger.info(
        f"Selected {len(chosen)} of {len(pool):,} for {target.name}, from {ends[0]:.3g} to "
        f"{ends[1]:.3g} s. Their mean lies between {100 * found.shares[low]:.0f} % of the target "
        f"(at {periods[low]:.3g} s) and {100 * found.shares.max():.0f} %."
    )
    return with_units(rows)


def select_records(
    pool: Sequence[GroundMotion],
    target: DesignSpectrum,
    period: float | tuple[float, float],
    count: int,
    *,
    pair_spectrum: str | None = None,
    scale_factors: tuple[float, float] | None = None,
    per_event: int | None = None,
    dispersion: bool = False,
    at_least: float | None = None,
) -> pd.DataFrame:
    """Choose the records whose mean spectrum, once each is scaled, fits a target best.

    Args:
        pool: The motions to choose from, as `load_suite` gives them.
        target: The spectrum to fit, from `design_spectrum`.
        period: The building's first period T1 in s, to fit from 0.2 to 2 T1. Or the shortest and
            the longest period to fit, s.
        count: How many records or pairs to choose.
        pair_spectrum: "geomean", "srss", "rotd50" or "rotd100", to choose pairs by that spectrum.
        scale_factors: The lowest and the highest scale factor that a record may have.
        per_event: The most records or pairs from one earthquake.
        dispersion: Also fit the standard deviation of a conditional spectrum.
        at_least: Raise all factors until the mean is nowhere under this share of the target.

    Returns:
        One row for each record or pair: `name`, `scale_factor`, `event`, `magnitude` and
        `distance` (m). `attrs["misfit"]` is the root mean square of ln(mean/target), and
        `attrs["lowest_share"]` the lowest ratio of the mean to the target.

    Example:
        >>> import spinewall as sw
        >>> target = sw.design_spectrum("eurocode8", ag="0.3 g", ground="C", type=1)
        >>> rows = sw.select_records(sw.load_suite("p695-far-field"), target, 1.5, 3, per_event=1)
        >>> len(rows), rows["event"].nunique()
        (3, 3)
    """
    if isinstance(pool, str) or not all(isinstance(motion, GroundMotion) for motion in pool):
        raise InputError("pool: give ground motions, as load_suite returns them.")
    ends = (
        np.multiply(SELECTION_RANGE[:2], period)
        if np.ndim(period) == 0
        else np.array(period, float)
    )
    if ends.shape != (2,) or not 0 < ends[0] < ends[1]:
        raise InputError(
            "period: give a positive T1, or the shortest and the longest period, in s."
        )
    kind = pair_spectrum or "geomean"
    criteria = Criteria(count, scale_factors, per_event, dispersion, at_least, kind)
    records = as_excitations(pool, pair_spectrum is not None)
    return selection_table(records, target, (ends[0], ends[1]), criteria).reset_index(drop=True)
