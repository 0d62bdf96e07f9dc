"""Chen, Takeuchi and Matsui (2018), and the independent model of their benchmarks."""

import math

import numpy as np
import pandas as pd
import pytest

from spinewall.methods.estimates.linearization import Capacity, Peak
from spinewall.motions.motion import Excitation, GroundMotion
from validation import chen, chen_estimates, chen_study
from validation import chen_claims as claims
from validation.chen_errors import DAMPING, shaken_peaks


@pytest.mark.parametrize(
    "part", [chen.benchmarks, chen.misprints, pytest.param(chen.members, marks=pytest.mark.long)]
)
def test_the_comparisons_hold(part):
    found = part()
    assert found
    assert [each for each in found if not each.holds] == []


def test_eq_11b_as_printed_misses_the_pushover():
    assert chen.misprints()[-1].difference < -0.25


def test_oscillators_under_a_sudden_load_reach_their_closed_forms():
    """Elastic: 1 + exp(-πζ) times the static. Yielding at F_y = 4F/3: F_y/(2(F_y - F)) = 2 D_y."""
    held = np.interp(np.arange(6000), [0, 1, 1000, 5999], [0, 1, 1, 0])
    motion = Excitation("step", (GroundMotion("step", 0.002, held),))
    stiffness = (2 * math.pi) ** 2
    yielding = 4 / 3 / stiffness
    plastic = Capacity(np.array([0, yielding]), np.array([0, stiffness * yielding]), 0.0)
    oscillators = [
        Peak(Capacity.elastic(stiffness), 1.0, 1.0, 1.0, 1.0, DAMPING),
        Peak(plastic, 2 * yielding, 2.0, 1.0, 1.0, DAMPING),
    ]
    elastic, yielded = shaken_peaks([motion], oscillators)
    assert elastic * stiffness == pytest.approx(1 + math.exp(-math.pi * DAMPING), rel=1e-3)
    assert 0.85 * 2 < yielded / yielding < 2  # the closed form is undamped


@pytest.mark.long
def test_the_papers_main_conclusions_hold():
    """The validation page also has the remarks that we do not confirm."""
    studies = chen_study.studies()
    assert all(len(study.buildings) >= 564 for study in studies)
    main = {
        "Cnt has less base shear than SW",
        "and less drift,",
        "Its drift is more even",
        "Drift falls as K_s/K_f rises,",
        "Drift falls as K_d/K_f rises to 2,",
        "Base shear falls too,",
        "Its base shear is less,",
        "Its spine's forces are much less",
        "The best Sgt3 has a similar drift to Sgt2",
    }
    every = claims.WALLS + claims.SPINES + claims.DAMPERS + claims.TWO_SEGMENTS
    held = {claim.words for claim in every + claims.THREE_SEGMENTS if all(claim.met(studies))}
    assert main - held == set()


@pytest.mark.long
def test_estimates_with_small_brcs_are_within_a_quarter_of_the_time_histories():
    """Buildings without BRCs can miss that, and the validation page shows why."""
    found = chen_estimates.all_errors(chen_study.studies(), chen_study.estimates())
    small = pd.concat(found.values()).query("0 < kd <= 1")
    assert len(small) > 200
    assert chen_estimates.misses(small).empty
