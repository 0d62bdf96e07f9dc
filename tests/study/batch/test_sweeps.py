"""The forms of a sweep that the manual lists, each against the same edit made by hand."""

import tomllib

import pytest

from spinewall.study.variants import variants_of
from spinewall.systems import building_from


@pytest.mark.parametrize(
    ("model", "key", "value", "old", "new"),
    [
        ("wallframe-hwbb", "walls.east.x", "21 m", 'x = "15 m"', 'x = "21 m"'),
        ("spine-20-sgt2", "spine.joints[1]", 8, "joints = [10]", "joints = [8]"),
        ("spine-20-sgt2", "spine.joints", [10, 15], "joints = [10]", "joints = [10, 15]"),
        ("spine-10-members", "frame.planes[1].count", 4, "count = 5", "count = 4"),
    ],
)
def test_a_swept_key_gives_the_edited_model(root, model, key, value, old, new):
    path = root / f"models/{model}.toml"
    (variant,) = variants_of({"model": str(path), "sweep": {key: [value]}}, path)
    edited = building_from(tomllib.loads(path.read_text("utf-8").replace(old, new)), path, "")
    assert variant.fingerprint == edited.model().fingerprint
    assert variant.fingerprint != variants_of({"model": str(path)}, path)[0].fingerprint


def test_cases_have_their_own_sweeps_and_models_and_share_the_studys(root):
    cases = [
        {"tendons": False},
        {"sweep": {"tendons.gap": ["0 mm", "12 mm"]}},
        {"model": ["spine-10-cnt.toml", "spine-10-sw.toml"]},
    ]
    study = {"model": "hwbb-12-tendons.toml", "cases": cases, "sweep": {"damping.ratio": [0, 0.1]}}
    variants = variants_of(study, root / "models/study.toml")
    assert [each.building.damping.ratio for each in variants] == [0, 0.1] * 5
    bare, closed, gapped, *spines = variants[::2]
    assert bare.building.tendons is None
    assert [closed.building.tendons.gap, gapped.building.tendons.gap] == [0, 0.012]
    assert [each.name for each in spines] == ["spine-10-cnt", "spine-10-sw"]
