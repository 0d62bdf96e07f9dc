import pytest

from validation import sizing

pytestmark = pytest.mark.long


def test_the_search_is_as_good_as_a_fine_grid_in_a_fifth_of_its_analyses():
    assert [each for each in sizing.comparisons() if each.difference > 0.03] == []
    for keys in (sizing.WITH_TENDONS, sizing.WITH_WALL):
        assert sizing.searched(keys).analyses < sizing.grid(keys)["analyses"].sum() / 5
