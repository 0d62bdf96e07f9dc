"""Yang, Wu and Alam (2020), and the independent model of their example."""

import pytest

from validation import yang, yang_designs, yang_tendons


@pytest.mark.parametrize(
    "part",
    [yang.periods, yang.design_example, yang.pushovers, yang.closed_forms, yang.strong_shaking],
)
def test_the_comparisons_hold(part):
    found = part()
    assert found
    assert [each for each in found if not each.holds] == []


def test_table_3_changes_above_intensity_8():
    """By hand at 9: 1/400 against 2/620 for objective 2, and 2/400 against 4/620 for 3."""
    levels = [yang.controlling(9, objective) for objective in (1, 2, 3, 4)]
    assert levels == ["rare", "moderate", "moderate", "frequent"]


@pytest.mark.long
def test_the_example_meets_its_limits_among_the_verified_designs():
    rows = yang_designs.verified(intensities=(7,)).set_index(["stories", "objective"])
    assert len(rows) == 12
    assert rows[["recorded", "matched"]].gt(0).all(axis=None)
    assert rows.loc[(12, 3), "recorded_meets"]  # the paper's Fig. 9


@pytest.mark.long
def test_the_papers_tendons_prevent_the_collapses():
    strongest = yang_tendons.swept().loc["620 gal", "collapsed"]
    assert strongest[0, 0, 0] > strongest[30000, 24, 48] == 0
