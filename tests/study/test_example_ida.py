import pytest

import spinewall


@pytest.mark.long
def test_the_example_with_shear_failures_passes_its_audit(root, tmp_path):
    """Its search ends on both sides of a brittle failure."""
    results = spinewall.run_study(root / "runs" / "hwbb-12-ida.toml", out=tmp_path / "ida.h5")
    assert results.table("audit").columns["passed"].all()
    assert results.query()["status"].isin(["ok", "collapsed"]).all()
