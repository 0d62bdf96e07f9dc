"""A study that is made in Python has the cases of the file with the same keys."""

import numpy as np
import pytest

import spinewall as sw
from spinewall.study.keys import keys_of
from spinewall.study.plan import load_plan

RECORDS = {"suite": "p695-far-field", "only": "NORTHR/MUL009", "duration": 2}
SCALING = {"measure": "pga", "levels": ["0.2 g"]}


@pytest.fixture(scope="module")
def wall(root):
    return sw.load_building(root / "models" / "hwbb-12.toml").changed({"stories": 3})


def pulse(name="pulse", period=1.0, **more):
    return sw.GroundMotion(name, 0.01, np.sin(np.arange(150) * 0.02 * np.pi / period), **more)


def keys(study):
    plan = load_plan(study, 1)
    return keys_of(plan, plan.cases(), "opensees").tolist()


def test_bare_numbers_are_si_in_every_table(root, small_study):
    filed = small_study(
        scaling={"measure": "pga", "levels": {"from": "100 gal", "to": "300 gal", "count": 3}},
        limits={"max_idr": "2 %", "max_floor_acceleration": "500 gal", "max_brb_force": "9 MN"},
        analysis={"free_vibration": "1 s", "max_step": "5 ms"},
        cases=[{"wall": {"length": "900 cm"}, "sweep": {"story_height": ["4 m", "350 cm"]}}],
        sweep={"brb.area": ["0.02 m^2", "0.03 m^2"]},
    )
    study = sw.Study(
        model=sw.load_building(root / "models" / "hwbb-12.toml"),
        records=sw.load_study(filed).to_dict()["records"] | {"duration": 3},
        scaling={"measure": "pga", "levels": {"from": 1, "to": np.float64(3), "count": 3}},
        limits={"max_idr": 0.02, "max_floor_acceleration": 5, "max_brb_force": 9e6},
        analysis={"free_vibration": 1, "max_step": 0.005},
        cases=[{"wall": {"length": 9}, "sweep": {"story_height": (4, 3.5)}}],
        sweep={"brb.area": np.array([0.02, 0.03])},
    )
    assert keys(study) == keys(filed)
    limits = {name: set(each.values()) for name, each in load_plan(study).limits.items()}
    assert limits == {"max_idr": {0.02}, "max_floor_acceleration": {5}, "max_brb_force": {9e6}}


def test_a_saved_study_has_the_same_cases_and_names(wall, root, tmp_path, monkeypatch):
    monkeypatch.chdir(root)
    script = sw.load_building("models/frame-3.toml")
    motions = [pulse("a/1"), pulse("b", 0.4), *sw.load_suite("p695-far-field:NORTHR/MUL009")]
    study = sw.Study(
        records={"suite": motions, "only": ["a/1", "NORTHR/MUL009"]},
        scaling={"measure": "factor", "levels": np.array([1, 2])},
        cases=[{"model": [wall, wall.changed({"stories": 2})]}, {"model": script}],
    )
    monkeypatch.chdir(tmp_path)
    path = study.save("deep/study.toml")
    assert keys(path) == keys(study)
    assert [each.name for each in load_plan(path).variants] == ["hwbb-1", "hwbb-2", "frame-3"]


def test_paths_keep_their_meaning_in_another_folder(root, tmp_path, monkeypatch):
    monkeypatch.chdir(root)
    study = sw.load_study("runs/hwbb-12.toml").changed({"records.only": "NORTHR/MUL009"})
    monkeypatch.chdir(tmp_path)
    assert keys(study.save("copy.toml")) == keys(study)


def test_the_default_free_vibration_stays_the_default(wall, tmp_path):
    study = sw.Study(model=wall, records=RECORDS, scaling=SCALING, analysis={"engine": "fast"})
    own = study.changed({"analysis.free_vibration": 10})
    found = [study.changed({"analysis": {"histories": True}}), study.save(tmp_path / "a.toml")]
    found += [own.changed({"analysis.free_vibration": None}), own, own.save(tmp_path / "b.toml")]
    assert [load_plan(each).settings(0).until_settled for each in found] == [1, 1, 1, 0, 0]


def test_none_in_a_case_removes_a_table(root):
    tied = sw.load_building(root / "models" / "hwbb-12-tendons.toml")
    study = sw.Study(model=tied, records=RECORDS, scaling=SCALING, cases=[{}, {"tendons": None}])
    assert [bool(each.building.tendons) for each in load_plan(study).variants] == [True, False]


@pytest.mark.long
def test_the_results_are_temporary_and_enough_for_a_report(wall, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    keys = {"model": {"<wall>": wall}, "records": [pulse()], "scaling": SCALING}
    results = sw.run_study(keys | {"analysis": {"free_vibration": 0}}, jobs=1)
    assert not list(tmp_path.iterdir())
    row = results.query().iloc[0]
    assert (row["model"], row["record"], row["status"]) == ("<wall>", "pulse", "ok")
    assert row["pga"] == pytest.approx(0.2 * 9.80665)
    # The velocity of a sine that starts from rest peaks at 2/ω.
    velocity = results.table("records").columns["peak_ground_velocity"][0]
    assert velocity == pytest.approx([1 / np.pi, 0], rel=1e-3)
    page = sw.write_report(results, "report.html").read_text(encoding="utf-8")
    assert "1 motion given in Python" in page
    assert "<wall>" not in page
    assert "stale" not in " ".join(results.caveats)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"model": None}, "needs a model"),
        ({"model": 3}, "model: Give a building"),
        ({"model": {"stories": 3}}, "system: is missing"),
        ({"model": "nowhere.toml"}, "no such file"),
        ({"records": np.ones(100)}, r"GroundMotion\(name"),
        ({"records": [pulse(), pulse()]}, "pulse twice"),
        ({"records": [pulse(vertical=True)]}, "only vertical"),
        ({"records": {"suite": [pulse()], "units": "g"}}, "Remove units"),
        ({"scaling": {"measure": "pga", "levels": [-1]}}, "greater than 0"),
        ({"scaling": [1]}, "scaling: must be a table"),
        ({"limits": {"max_drift": 0.02}}, "is not a response"),
        ({"limits": {"max_idr": 2}}, "a drift of 200%"),
        ({"sweep": {"brb.area": [0.02, -1]}}, "must be greater than 0"),
        ({"sweep": [1]}, "must be a table"),
        ({"cases": {"stories": 2}}, "cases: must be a list"),
        ({"analysis": {"engine": "quick"}}, "analysis.engine"),
        ({"scalling": {}}, 'Did you mean "scaling"'),
    ],
)
def test_bad_keys(wall, changes, words):
    with pytest.raises(sw.InputError, match=words):
        sw.Study(**{"model": wall, "records": RECORDS, "scaling": SCALING} | changes)


@pytest.mark.parametrize("given", [{}, {"stories": 8}, None, 3, [1], b"study.toml"])
@pytest.mark.parametrize(
    "name",
    [
        *("run_study", "count_cases", "load_study", "optimize", "design"),
        *("load_building", "natural_modes", "pushover", "export_script", "Continuum"),
    ],
)
def test_what_is_neither_a_path_nor_an_object_is_an_input_error(name, given):
    with pytest.raises(sw.InputError):
        getattr(sw, name)(given)


def test_a_building_and_a_study_are_not_taken_for_each_other(wall):
    with pytest.raises(sw.InputError, match=r"Study\(model=building"):
        sw.run_study(wall)
    with pytest.raises(sw.InputError, match="Give a building"):
        sw.natural_modes(sw.Study(model=wall, records=RECORDS, scaling=SCALING))
