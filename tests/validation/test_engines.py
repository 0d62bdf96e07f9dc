"""The fast engine against OpenSees: peaks within 0.1 %, and residual drift within 0.1 % of them."""

import pytest

from validation import engines


@pytest.mark.long
def test_the_main_job(main_job, main_job_in_opensees):
    pairs = engines.paired(main_job.path, main_job_in_opensees.path)
    assert len(pairs) == 132
    assert [each for each in engines.worst("Main job", pairs) if not each.holds] == []


@pytest.mark.long
def test_random_buildings_up_to_collapse():
    pairs = engines.random_cases()
    assert [each for each in engines.worst("Random buildings", pairs) if not each.holds] == []
    assert sum(bool(pair.excuse) for pair in pairs) <= len(pairs) / 20
    assert sum(pair.opensees["cases/status"] == b"collapsed" for pair in pairs) >= 20
    assert sum(pair.opensees["links/fractured"].any() for pair in pairs) >= 20
