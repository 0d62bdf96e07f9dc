"""Lognormal fits, against the parameters that made the data and against SciPy's likelihood."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from spinewall import InputError, fit_fragility

MEDIAN, DISPERSION = 8.0, 0.4
STRIPES = np.array([3.0, 5, 7, 9, 12, 18])


def drawn(count, seed=1):
    return MEDIAN * np.exp(DISPERSION * np.random.default_rng(seed).standard_normal(count))


def censored(values, at):
    return np.minimum(values, at), np.where(values > at, np.inf, values)


def striped(values):
    fallen = values[:, None] <= STRIPES
    return np.where(fallen, 0, STRIPES), np.where(fallen, STRIPES, np.inf)


def best(likelihood):
    found = optimize.minimize(
        lambda logs: -likelihood(*np.exp(logs)),
        np.log([MEDIAN, DISPERSION]),
        method="Nelder-Mead",
        options={"xatol": 1e-8, "fatol": 1e-12},
    )
    return pytest.approx(np.exp(found.x), rel=1e-6)


def parameters(*ends):
    fit = fit_fragility(*ends, resamples=0)
    return fit.median, fit.dispersion


@pytest.mark.parametrize(
    "observe",
    [lambda x: (x,), lambda x: censored(x, 10.0), lambda x: censored(x, 7.0), striped],
    ids=["whole", "29 % censored", "63 % censored", "stripes"],
)
def test_known_parameters_are_recovered(observe):
    # Of 20,000 records, the standard errors are at most 0.5 and 1 %.
    median, dispersion = parameters(*observe(drawn(20_000)))
    assert median == pytest.approx(MEDIAN, rel=0.015)
    assert dispersion == pytest.approx(DISPERSION, rel=0.03)


@given(st.lists(st.floats(-6, 6).map(lambda x: round(x, 3)), min_size=2, max_size=50))
def test_without_censoring_it_is_the_mean_and_deviation_of_the_logarithms(logs):
    expected = math.exp(np.mean(logs)), np.std(logs)
    assert parameters(np.exp(logs)) == pytest.approx(expected, rel=1e-6, abs=1e-12)


@pytest.mark.parametrize("at", [6.0, 10.0])
def test_censored_and_bracketed_records_agree_with_scipy(at):
    low, high = censored(drawn(44), at)
    low[:5] *= 0.7
    exact = low == high

    def likelihood(median, dispersion):
        law = {"s": dispersion, "scale": median}
        mass = stats.lognorm.sf(low[~exact], **law) - stats.lognorm.sf(high[~exact], **law)
        return stats.lognorm.logpdf(low[exact], **law).sum() + np.log(mass).sum()

    assert parameters(low, high) == best(likelihood)


def test_stripes_with_missing_analyses_agree_with_the_binomial_likelihood_of_scipy():
    low, high = striped(drawn(44))
    low[:7, 3] = high[:7, 3] = np.nan
    counts, fallen = (~np.isnan(low)).sum(axis=0), (low == 0).sum(axis=0)

    def likelihood(median, dispersion):
        shares = stats.lognorm.cdf(STRIPES, dispersion, scale=median)
        return stats.binom.logpmf(fallen, counts, shares).sum()

    assert parameters(low, high) == best(likelihood)


def test_the_intervals_agree_with_the_bootstrap_of_scipy():
    values = drawn(44)
    fit = fit_fragility(values, resamples=5000)
    for ours, statistic in (
        (np.log(fit.median_interval), np.mean),
        (fit.dispersion_interval, np.std),
    ):
        theirs = stats.bootstrap([np.log(values)], statistic, method="percentile", random_state=0)
        assert ours == pytest.approx(tuple(theirs.confidence_interval), abs=0.01)


def test_the_seed_fixes_the_intervals():
    first, again, other = (fit_fragility(drawn(20), seed=seed) for seed in (3, 3, 4))
    assert first == again
    assert first.median == other.median
    assert first.median_interval != other.median_interval


def test_repeating_a_record_s_stripes_does_not_narrow_the_interval():
    ends = striped(drawn(44))
    once, thrice = fit_fragility(*ends), fit_fragility(*(np.tile(end, 3) for end in ends))
    assert thrice.median_interval == pytest.approx(once.median_interval)


@pytest.mark.parametrize(
    ("low", "high"),
    [
        ([5, 5, 5], [np.inf] * 3),
        ([0, 0, 0], [5, 5, 5]),
        ([[3, 0]] * 4, [[np.inf, 9]] * 4),
        ([[0, 9], [0, 9], [3, 0]], [[3, np.inf], [3, np.inf], [np.inf, 9]]),
        ([0, 0], [np.inf, np.inf]),
    ],
    ids=["none fell", "all fell", "all between two stripes", "fewer fell higher up", "all unknown"],
)
def test_data_that_fix_nothing_give_no_numbers(low, high):
    assert np.isnan(parameters(low, high)).all()


def test_one_record_has_no_dispersion():
    assert parameters([4.0]) == pytest.approx((4.0, math.nan), nan_ok=True)


def test_an_interval_is_open_if_resamples_may_have_no_collapse():
    fit = fit_fragility([4, 5, *[6] * 10], [4, 5, *[np.inf] * 10])
    assert fit.median_interval[1] == np.inf


@pytest.mark.parametrize(
    "ends", [([],), ([-1, 2],), ([2], [1]), ([1, 2], [3]), ([np.inf],), ([0],)]
)
def test_impossible_capacities_are_refused(ends):
    with pytest.raises(InputError):
        fit_fragility(*ends)
