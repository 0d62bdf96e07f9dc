"""Matched and artificial motions. validation/fema_p695_records.py matches the whole set."""

import numpy as np
import pytest
from eqsig.sdof import pseudo_response_spectra
from scipy.integrate import cumulative_trapezoid

import spinewall
from spinewall import InputError, artificial_motion, design_spectrum, match_spectrum
from spinewall.motions.editing import subdivided
from spinewall.motions.intensity import arias_history

JAPAN = design_spectrum("japan", level=2, soil=2)
CHINA = design_spectrum("gb50011", intensity=7, level="frequent", site="III", group=1)


@pytest.fixture(scope="module")
def seed():
    return spinewall.load_suite("p695-far-field:NORTHR/LOS000")[0]


def misfit_by_eqsig(motion, target):
    periods, fine = np.geomspace(0.1, 5, 150), subdivided(motion, 3)
    psa = pseudo_response_spectra(fine.acceleration, fine.dt, periods, 0.05)[2]
    return np.abs(psa / target.acceleration(periods) - 1).max()


def assert_ends_at_rest(motion):
    velocity = cumulative_trapezoid(motion.acceleration, dx=motion.dt, initial=0)
    for history in (velocity, cumulative_trapezoid(velocity, dx=motion.dt)):
        assert abs(history[-1]) < 1e-9 * np.abs(history).max()


@pytest.mark.parametrize("target", [JAPAN, CHINA], ids=["japan", "gb50011"])
def test_a_record_is_matched_and_stays_itself(seed, target, caplog):
    matched = match_spectrum(seed, target)
    assert misfit_by_eqsig(matched, target) - 0.005 < matched.misfit < 0.1
    assert_ends_at_rest(matched)
    assert np.corrcoef(seed.acceleration, matched.acceleration)[0, 1] > 0.6
    assert (matched.name, matched.recording) == (seed.name, seed.recording)
    assert matched.normalization is None
    assert not caplog.records


def test_a_miss_is_said_also_when_it_comes_from_the_cache(seed, caplog, tmp_path):
    """No motion has a spectrum with a notch narrower than a resonance."""
    (table := tmp_path / "notch.csv").write_text("0.1,1\n0.5,1\n0.51,0.2\n0.52,1\n1,1\n")
    target = design_spectrum(table=table, units="g")
    for _ in range(2):
        caplog.clear()
        matched = match_spectrum(seed, target, (0.3, 0.8))
        assert matched.misfit > 0.1
        assert f"NORTHR/LOS000: misses notch.csv by up to {100 * matched.misfit:.1f}" in caplog.text
        assert f"within {100 * matched.misfit:.1f} %" in matched.source


def test_the_cache_changes_nothing(seed, empty_cache):
    def match(target=JAPAN):
        return match_spectrum(seed, target, (0.5, 1)).acceleration

    first = match()
    np.testing.assert_array_equal(match(), first)
    (kept,) = empty_cache.rglob("*.npz")
    kept.write_bytes(kept.read_bytes()[:500])
    np.testing.assert_array_equal(match(), first)
    np.testing.assert_allclose(match(JAPAN.scaled(0.5)), first / 2, atol=1e-6)


def test_an_artificial_motion_follows_its_target():
    motion = artificial_motion(JAPAN, 40, seed=3, rise=4, strong=10)
    assert motion.duration == pytest.approx(40)
    assert misfit_by_eqsig(motion, JAPAN) < 0.1
    assert_ends_at_rest(motion)


def test_an_artificial_motion_follows_its_envelope():
    """In the mean of eight seeds, since one motion's shares of energy scatter by 0.04."""
    keys = {"rise": 4, "strong": 10, "periods": (0.1, 0.3)}
    histories = [arias_history(artificial_motion(JAPAN, 40, seed, **keys)) for seed in range(1, 9)]
    shares = np.mean([history[[400, 1400]] / history[-1] for history in histories], axis=0)
    # The squared envelope integrates to 4/5 in the rise, 10 in the strong part and 5.59 after it.
    assert shares == pytest.approx([0.049, 0.659], abs=0.045)


def test_a_seed_gives_one_motion_and_others_are_independent(monkeypatch, tmp_path):
    def made(**keys):
        return artificial_motion(JAPAN, 30, periods=(0.1, 0.5), **keys).acceleration

    first = made(seed=1)
    monkeypatch.setenv("SPINEWALL_CACHE", str(tmp_path))
    np.testing.assert_array_equal(made(seed=1), first)
    for other in (made(seed=2), made(seed=1, second=True)):
        assert abs(np.corrcoef(first, other)[0, 1]) < 0.3


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda seed: match_spectrum(seed, JAPAN, (5, 0.1)), "must rise"),
        (lambda seed: match_spectrum(seed, JAPAN, (0.1, 15)), "needs 30 s of motion"),
        (lambda seed: match_spectrum(seed, CHINA, (0.1, 8)), "runs from 0 to 6 s"),
        (lambda _: artificial_motion(JAPAN, 20, rise=10, strong=15), "longer than its rise"),
        (lambda _: artificial_motion(JAPAN, 1e9), "to under 2000 s"),
    ],
)
def test_what_cannot_be_matched_is_refused(seed, make, cause):
    with pytest.raises(InputError, match=cause):
        make(seed)
