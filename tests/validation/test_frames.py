import pytest

from validation import frames, frames_beam


@pytest.mark.parametrize(
    "compare",
    [
        frames.mechanisms,
        frames.sac_frequencies,
        pytest.param(lambda: frames.public_model(4), id="SMF4B"),
        pytest.param(lambda: frames.public_model(8), id="SMF8B", marks=pytest.mark.long),
    ],
)
def test_frames_agree_with_their_references(compare):
    found = compare()
    assert found
    assert [each for each in found if not each.holds] == []


def test_beam_dc2_is_predicted_as_the_findings_say():
    if frames_beam.measured() is None:
        pytest.skip("SPINEWALL_TEST_MEASUREMENTS does not name a folder with steel-beam-dc2.csv")
    force, _, energy = frames_beam.comparisons()
    assert abs(force.difference) < 0.2  # the scatter of the regression's strength is about that
    assert energy.ours > energy.published > 0
