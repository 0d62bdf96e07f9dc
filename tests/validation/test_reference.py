"""Against the independent model that validation/reference.py describes."""

import pytest

from validation.reference import comparisons


@pytest.mark.parametrize("every", [22, pytest.param(1, marks=pytest.mark.long)])
def test_every_drift_is_within_one_percent(every):
    found = comparisons(every)
    assert len(found) == 7
    assert [each for each in found if not each.holds] == []
