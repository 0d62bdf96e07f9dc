import pytest

from validation import walls


def test_the_fitted_backbone_gives_the_strength_of_wall_wsh6():
    if walls.measured() is None:
        pytest.skip("SPINEWALL_TEST_MEASUREMENTS does not name a folder with wall-wsh6.csv")
    force, _, energy = walls.comparisons()
    assert abs(force.difference) < 0.1
    assert energy.ours > energy.published > 0  # as the text of the findings says
