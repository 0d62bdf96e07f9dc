"""Against FEMA P695, eqsig and the codes, as validation/fema_p695_records.py describes."""

import pytest

from validation import fema_p695_records as records


def missed(comparisons):
    assert comparisons
    return [each for each in comparisons if not each.holds]


def test_median_spectra_of_the_normalized_sets():
    assert missed(records.medians()) == []


@pytest.mark.parametrize(
    ("every", "damping"), [(22, 0.02), (43, 0.2), pytest.param(1, 0.05, marks=pytest.mark.long)]
)
def test_spectra_agree_with_eqsig(every, damping):
    assert missed(records.against_eqsig(every, damping)) == []


@pytest.mark.long
@pytest.mark.parametrize("code", records.TARGETS)
def test_the_far_field_set_is_matched_without_drift(code, tmp_path, monkeypatch):
    monkeypatch.setenv("SPINEWALL_CACHE", str(tmp_path))
    assert missed(records.matching(code)) == []
