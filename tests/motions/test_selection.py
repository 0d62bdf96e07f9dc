"""Selection against trying every set, and the spectra of pairs against pyrotd and closed forms."""

import itertools

import numpy as np
import pytest

from benchmarks.spectra import import_pyrotd
from spinewall import GroundMotion, InputError, design_spectrum, load_suite, spectrum_table
from spinewall.motions import selection, subsets
from spinewall.motions.pairing import pairs
from spinewall.motions.selection import select_records
from spinewall.motions.spectra import pseudo_accelerations
from tests.motions.formats import shaking

PERIODS = np.geomspace(0.3, 3, 50)  # 0.2 to 2 T1
EUROCODE = {"code": "eurocode8", "ag": "0.3 g", "ground": "C", "type": 1}
SCENARIO = {"magnitude": 7, "distance": "15 km", "vs30": "400 m/s", "period": "1.5 s"}
CONDITIONAL = {"code": "conditional", "sa": "0.4 g", **SCENARIO}


@pytest.fixture(scope="module")
def pool():
    return load_suite("p695-far-field")


def psa(motions, periods, kind):
    return spectrum_table(motions, periods, pair_spectrum=kind)["psa"].to_numpy()


@pytest.mark.parametrize("name", ["KOBE/NIS", "NORTHR/MUL"])
def test_rotd_agrees_with_pyrotd(name):
    """pyrotd works by FFT, so it gets zeros to swing out in, and finer samples."""
    pair, periods = load_suite(f"p695-far-field:{name}"), np.array([0.05, 0.1, 0.3, 1, 3, 6])
    times = np.arange(0, 160, pair[0].dt / 4)
    x, y = (
        np.interp(times, m.dt * np.arange(m.acceleration.size), m.acceleration, 0, 0) for m in pair
    )
    theirs = import_pyrotd().calc_rotated_spec_accels(times[1], x, y, 1 / periods, 0.05, [50, 100])
    for percentile in (50, 100):
        expected = theirs.spec_accel[theirs.percentile == percentile]
        np.testing.assert_allclose(psa(pair, periods, f"rotd{percentile}"), expected, rtol=0.01)


def test_a_motion_along_one_line():
    """At 30°, its largest direction has the whole motion, and the median one has cos 45° of it."""
    values, periods = shaking(150) / 100, [0, 0.03, 0.5, 8]
    whole = pseudo_accelerations([GroundMotion("a", 0.01, values)], periods)[0]
    shares = {"x": np.cos(np.pi / 6), "y": 0.5}
    pair = [
        GroundMotion(name, 0.01, share * values, recording="a") for name, share in shares.items()
    ]
    expected = {"rotd100": 1, "srss": 1, "rotd50": 0.5**0.5, "geomean": (0.5 * shares["x"]) ** 0.5}
    for kind, share in expected.items():
        np.testing.assert_allclose(psa(pair, periods, kind), share * whole, rtol=0.002)


def test_a_pair_with_two_steps_takes_the_finer():
    coarse, fine = (GroundMotion(f"{dt}", dt, shaking(), recording="a") for dt in (0.02, 0.01))
    ((first, second),) = pairs([coarse, fine])
    assert (first.dt, first.duration, second.dt) == (0.01, coarse.duration, 0.01)
    np.testing.assert_array_equal(first.acceleration[::2], coarse.acceleration)


def misfits(motions, target, count, dispersion):
    """Of every set, written out from the definition in the manual."""
    ratios = pseudo_accelerations(motions, PERIODS) / target.acceleration(PERIODS)
    sets = np.array(list(itertools.combinations(range(len(motions)), count)))
    if not target.conditioning_period:
        ratios /= np.exp(np.log(ratios).mean(axis=1, keepdims=True))
        return sets, np.sqrt((np.log(ratios[sets].mean(axis=1)) ** 2).mean(axis=1))
    logs = np.log(ratios * target.acceleration(1.5) / pseudo_accelerations(motions, [1.5]))[sets]
    spread = (logs.std(axis=1, ddof=1) - target.dispersion(PERIODS)) * dispersion
    return sets, np.sqrt((logs.mean(axis=1) ** 2 + spread**2).mean(axis=1))


@pytest.mark.parametrize("most_sets", [0, subsets.MOST_SETS_TRIED], ids=["swaps", "every set"])
@pytest.mark.parametrize(
    ("keys", "dispersion", "per_event"),
    [
        (EUROCODE, False, None),
        (EUROCODE, False, 1),
        (CONDITIONAL, False, 2),
        (CONDITIONAL, True, None),
    ],
)
def test_the_choice_is_within_5_percent_of_the_best_set(
    pool, monkeypatch, most_sets, keys, dispersion, per_event
):
    monkeypatch.setattr(subsets, "MOST_SETS_TRIED", most_sets)
    motions, target = pool[::2], design_spectrum(**keys)
    rows = select_records(motions, target, 1.5, 5, dispersion=dispersion, per_event=per_event)
    sets, every = misfits(motions, target, 5, dispersion)
    events = np.unique([motion.event for motion in motions], return_inverse=True)[1][sets]
    allowed = (events[:, :, None] == events[:, None]).sum(axis=2).max(axis=1) <= (per_event or 5)
    places = [[motion.name for motion in motions].index(name) for name in rows["name"]]
    ours = (sets == places).all(axis=1)
    assert allowed[ours].all()
    assert rows.attrs["misfit"] == pytest.approx(every[ours][0])
    assert rows.attrs["misfit"] <= 1.05 * every[allowed].min()


def test_the_factors_keep_their_limits_and_the_mean_its_floor(pool):
    target = design_spectrum(**EUROCODE)
    rows = select_records(pool, target, 1.5, 7, scale_factors=(1, 2.2), at_least=1.0)
    assert rows["scale_factor"].between(1, 2.2).all()
    chosen = [motion for motion in pool if motion.name in set(rows["name"])]
    mean = rows["scale_factor"].to_numpy() @ pseudo_accelerations(chosen, PERIODS) / 7
    assert (mean / target.acceleration(PERIODS)).min() == pytest.approx(1)


def test_the_spectra_of_a_pool_are_computed_once(pool, monkeypatch):
    first = select_records(pool, design_spectrum(**EUROCODE), 1.5, 3)
    monkeypatch.delattr(selection, "excitation_spectra")
    second = select_records(pool, design_spectrum(**EUROCODE | {"ag": "0.6 g"}), 1.5, 3)
    np.testing.assert_allclose(second["scale_factor"], 2 * first["scale_factor"])


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"count": 45}, "the pool has 44"),
        ({"count": 0}, "whole number of 1 or more"),
        ({"count": 15, "per_event": 1}, "only 14 .* at most 1 from one event"),
        ({"scale_factors": (0.01, 0.02)}, "only 0 .* from 0.01 to 0.02"),
        ({"scale_factors": (4, 1)}, "the lowest and the highest"),
        ({"dispersion": True}, "has no dispersion"),
        ({"period": 2.5}, "runs from 0 to 4 s"),
        ({"pair_spectrum": "rotd"}, 'Did you mean "rotd'),
    ],
)
def test_what_cannot_be_selected(pool, keys, cause):
    with pytest.raises(InputError, match=cause):
        select_records(pool, design_spectrum(**EUROCODE), **{"period": 1.5, "count": 3} | keys)


def test_a_limit_for_each_event_needs_the_events():
    unknown = [GroundMotion(f"{seed}", 0.01, shaking(seed=seed) / 100) for seed in range(3)]
    with pytest.raises(InputError, match="event of 0, 1, 2 is not known"):
        select_records(unknown, design_spectrum(**EUROCODE), 1, 2, per_event=1)
