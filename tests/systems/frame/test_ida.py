"""An IDA of the 4-story steel frame in OpenSees."""

import tomllib

import pytest
import tomli_w

import spinewall


@pytest.mark.long
def test_99_percent_of_the_analyses_end_ok_or_collapsed(root, tmp_path):
    """On every fourth far-field component, at full length."""
    study = tomllib.loads((root / "runs" / "frame-4-ida.toml").read_text(encoding="utf-8"))
    study["model"] = str(root / "models" / "frame-4-steel.toml")
    study["records"]["only"] = [each.name for each in spinewall.load_suite("p695-far-field")][::4]
    (path := tmp_path / "ida.toml").write_text(tomli_w.dumps(study), encoding="utf-8")
    rows = spinewall.run_study(path, engine="opensees").query()
    assert rows["status"].isin(["ok", "collapsed"]).mean() >= 0.99
    assert rows[rows["status"] == "collapsed"]["record"].nunique() == 11
    assert rows["energy_error"].max() < 0.01
