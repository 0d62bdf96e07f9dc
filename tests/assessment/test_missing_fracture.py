"""What a model cannot show is said, and so is a shear failure that did not end in a collapse."""

import shutil

import pytest
import tomli_w

import spinewall
from spinewall.assessment.missing_fracture import missing_fracture_warnings
from tests.systems.walls.buildings import HWBB, SPINE, TENDONS, WALLFRAME, changed

STRENGTHS = {"yield_moment": "90 MN*m", "shear_strength": "90 MN"}
FAILING = changed(HWBB, {"wall": HWBB["wall"] | STRENGTHS, "brb.fatigue": {}})
MODELS = [
    FAILING,
    changed(FAILING, {"tendons": TENDONS, "wall.hysteresis": "bilinear"}),
    changed(SPINE, {"spine.shear_strength": "100 kN"}),
    changed(WALLFRAME, {"walls.west": WALLFRAME["walls"]["west"] | STRENGTHS}),
]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("omissions")
    for number, model in enumerate(MODELS):
        (folder / f"{number}.toml").write_text(tomli_w.dumps(model), encoding="utf-8")
    study = {
        "cases": [{"model": f"{number}.toml"} for number in range(len(MODELS))],
        "records": {"suite": "p695-far-field", "only": ["KOBE/NIS000"], "duration": "1 s"},
        "scaling": {"measure": "pga", "levels": ["0.2 g"]},
        "analysis": {"free_vibration": "0 s"},
    }
    (folder / "study.toml").write_text(tomli_w.dumps(study), encoding="utf-8")
    return spinewall.run_study(folder / "study.toml")


def test_each_part_that_cannot_fail_is_named_with_its_building(results):
    assert {text.partition(", so")[0] for text in missing_fracture_warnings(results)} == {
        "The wall hinges of building 1 never lose strength",
        "The tendons of building 1 have no rupture_strain and cannot break",
        "The BRCs of building 2 have no fracture_strain and cannot break",
        "The spine of building 2 cannot yield",
        "The frame of building 2 cannot yield",
        "The BRBs of building 3 have no fracture_strain and cannot break",
        "The wall core of building 3 cannot yield or fail in shear",
    }


def test_a_shear_failure_beside_a_frame_that_stands_is_not_silent(results):
    rows = results.query(columns="status,shear_failures,collapse_mode")
    assert rows["status"].tolist() == ["ok"] * 4
    assert rows["collapse_mode"].tolist() == [""] * 4
    assert (rows["shear_failures"] > 0).tolist() == [False, False, True, False]
    assert any("failed in shear" in caveat for caveat in results.caveats)


def test_a_file_of_the_first_format_gets_the_warnings_too(root, tmp_path):
    path = shutil.copy(root / "tests" / "store" / "data" / "version-1" / "ida.h5", tmp_path)
    old = spinewall.open_results(path)
    assert any("cannot yield or fail in shear" in text for text in missing_fracture_warnings(old))
