"""Each mistake gets its file, its key and its cause, exit status 2, and no results file."""

import codecs

import pytest


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def refusal(cli, study, *flags):
    finished = cli("run", study, *flags)
    assert (finished.status, finished.out) == (2, "")
    assert not study.with_suffix(".h5").exists()
    return finished.err


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"8.6 m"', "8.6", 'wall.length: "8.6" has no unit'),
        ('"8.6 m"', '"8.6 kN"', 'wall.length: "kN" is not a unit of length'),
        ('"8.6 m"', '"8,6 m"', 'wall.length: "8,6 m" has a comma'),
        ('"8.6 m"', "8.6 m", "line 9"),
        ('"8.6 m"', "“8.6 m”", "straight quotes"),
        ('"40522.5 mm^2"', '"-40522.5 mm^2"', "brb.area: must be greater than 0"),
        ("thickness", "thicknes", 'wall.thicknes: unknown key. Did you mean "thickness"?'),
        ("stories = 12", "stories = 12\nwalls = 2", "Only a design brief has it"),
        ('"hwbb"', '"hwb"', 'Did you mean "hwbb"?'),
        ("stories = 12", "stories = 100000", "stories: must be at most 200"),
        ('"580 t"', '["580 t", "500 t"]', "floor_mass: has 2 values for 12 stories"),
        ("ratio = 0.05", "ratio = 5", "damping.ratio: must be less than 1"),
        ('"40522.5 mm^2"', '"500 mm^2"', "unstable under gravity"),
    ],
)
def test_a_mistake_in_the_model(cli, small_study, old, new, message):
    study = small_study()
    edit(model := study.with_name("model.toml"), old, new)
    for error in (refusal(cli, study), cli("modes", model).err, cli("export", model).err):
        assert "model.toml" in error
        assert message in error


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"records": {"suite": "p695-far-field", "only": "NORTHR/MUL09"}}, '"NORTHR/MUL009"?'),
        ({"records": {"suite": "p695-farfield"}}, "p695-far-field"),
        ({"records": {"suite": "p695-far-field", "pairs": True}}, "moves in one"),
        ({"model": "absent.toml"}, "absent.toml: no such file"),
        ({"model": None}, "needs a model"),
        ({"model": 3}, "model"),
        ({"scaling": None}, "scaling: is missing"),
        ({"scaling": {"measure": "pga", "levels": [0.2]}}, "has no unit"),
        ({"limits": {"max_idr": {"hihg": "1 %"}}}, 'Did you mean "high"?'),
        ({"limits": {"max_idr": 2}}, "is a drift of 200%"),
        ({"limits": {"max_drift": "1 %"}}, 'Did you mean "max_idr"?'),
        ({"limits": {"base_shear": 4000}}, "has no unit"),
        ({"analysis": {"max_step": "1e-9 s"}}, "over the limit"),
        ({"analysis": {"engine": "quick"}}, "analysis.engine"),
        ({"sweep": {"brb.aera": ["1 m^2"]}}, 'Did you mean "area"?'),
        ({"sweep": {"brb.area": []}}, "is empty"),
        ({"sweep": {"stories.x": [1]}}, "no such place"),
        ({"sweep": {"a b": [1]}}, "is not a key"),
        ({"sweep": {"stories": [3, 3]}}, "repeats"),
        ({"sweep": {"stories": list(range(200)), "damping.ratio": list(range(200))}}, "limit"),
        ({"sweep": {"brb.area": ["1 m^2", "5 cm^2"]}}, '"5 cm^2": the building is unstable'),
        ({"sweep": 3, "cases": [3]}, "sweep: must be a table"),
        ({"cases": [{"stories": 3}], "sweep": {"stories": [4]}}, "swept too"),
    ],
)
def test_a_mistake_in_the_study(cli, small_study, changes, message):
    error = refusal(cli, small_study(**changes))
    assert ".toml" in error
    assert message in error


def test_all_mistakes_are_listed_at_once(cli, small_study):
    study = small_study(analysis={"max_step": 0.01, "historys": True})
    edit(study.with_name("model.toml"), '"8.6 m"', "8.6")
    edit(study.with_name("model.toml"), '"200 MPa"', '"200 m"')
    error = refusal(cli, study)
    for key in ("analysis.max_step", "analysis.historys", "wall.length", "brb.yield_stress"):
        assert key in error


def test_a_mistake_in_the_flags(cli, small_study):
    study = small_study()
    assert "jobs" in refusal(cli, study, "--jobs", "0")
    assert 'Did you mean "fast"?' in refusal(cli, study, "--engine", "fats")
    assert "folder" in refusal(cli, study, "--out", study.parent / "absent" / "a.h5")
    assert "is a model" in refusal(cli, study.with_name("model.toml"))
    assert "looks like a study" in cli("modes", study).err


@pytest.mark.parametrize(
    "save",
    [
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace("mm^2", "mm²").encode("cp1252", "replace"),
    ],
    ids=["byte-order mark", "Windows", "old Mac", "UTF-16", "Windows-1252"],
)
def test_a_file_reads_the_same_however_it_was_saved(cli, small_study, save):
    study = small_study(records={"suite": "p695-far-field:KOBE/NIS000", "duration": "1 s"})
    clean = cli("run", study, "--format", "json").rows
    for path in (study, study.with_name("model.toml")):
        path.write_bytes(save(path.read_text(encoding="utf-8")))
    again = cli("run", study, "--format", "json")
    assert again.rows == clean
    assert "of which 0 were run" in again.err
