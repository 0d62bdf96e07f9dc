"""The design's steps against hand calculation, its files, and briefs that cannot be met."""

import math
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import spinewall
from spinewall import units
from spinewall.codes.table import TabulatedSpectrum
from spinewall.files.toml import check, read_table
from spinewall.methods.design.brief import Brief
from spinewall.methods.design.sizing import period_at, size
from validation.yang_files import BRIEF, PLAIN, edited, saved

ASCE = {"code": "asce7", "sds": "1 g", "sd1": "0.6 g", "tl": "8 s"}
US = {
    "stories": 8,
    "story_height": ["15 ft", *["13 ft"] * 7],
    "floor_mass": "2400 kip/g",
    "walls": 2,
    "wall": {"length": "30 ft", "thickness": "16 in", "modulus": "4400 ksi"},
    "brb": {"length": "15 ft", "modulus": "29000 ksi", "yield_stress": "42 ksi"},
    "spectrum": ASCE,
    "objective": {"max_idr": {"design": "1.5 %"}},
}


@pytest.fixture
def brief(tmp_path):
    """Saves the example with tables updated, or with those in `whole` replaced."""

    def save(whole=None, **changes):
        return saved(edited(BRIEF, **changes) | (whole or {}), tmp_path / "a-brief.toml")

    return save


def test_the_example_gives_the_papers_numbers_and_files_that_run(cli, brief, tmp_path):
    done = cli("design", brief(), "--format", "json")
    (row,) = done.rows
    names = ["equivalent_mass", "equivalent_height", "design_displacement", "period", "stiffness"]
    paper = [5428.8e3, 33.3, 0.242, 2.9, 2.546e7]
    assert [row[name] for name in names] == pytest.approx(paper, rel=0.005)
    assert "6. Area of each BRB" in done.err
    assert "warning" not in done.err
    assert spinewall.load_building(tmp_path / "a-designed.toml").brb.area == row["brb_area"]
    assert spinewall.count_cases(tmp_path / "a-designed-check.toml").cases == 132


def test_a_brief_in_us_units_matches_a_hand_calculation_in_kips_and_inches(tmp_path):
    z = 12.0 * np.cumsum([15, *[13] * 7])
    mass, height = 1200 / 386.0886 * z.sum() ** 2 / (z @ z), z @ z / z.sum()
    period = 0.015 * height * 4 * math.pi**2 / (0.6 * 386.0886)  # where Sd = SD1 T / 4π²
    stiffness = mass * 4 * math.pi**2 / period**2
    base = height**2 / (1 / stiffness - height**3 / (3 * 4400 * 16 * 360**3 / 12))
    area = 2 * 180 * base / (29000 * 360**2)

    found = spinewall.design(saved(US, tmp_path / "us.toml"))
    model = read_table(found.model)
    number, unit = model["brb"]["area"].split()
    assert (float(number), unit) == (pytest.approx(area, rel=1e-3), "in^2")
    assert float(number) >= area
    assert model["floor_mass"] == "1200 kip/g"
    assert f"{stiffness:.4g} kip/in" in found.steps[4]
    assert read_table(found.study)["scaling"]["spectrum"]["level"] == ["design"]


def test_one_story_has_the_period_that_was_designed(brief):
    """Its straight mode is exact, and OpenSees finds the period that Eqs. 3 and 9 aimed at."""
    found = spinewall.design(brief(stories=1, floor_gravity="0 kN", brb={"spacing": "3 m"}))
    rigid = math.sqrt(1 - found.sizing.wall_share)  # beside the BRBs the model does not bend
    assert found.model_period == pytest.approx(rigid * found.sizing.demand.period, rel=1e-4)


@given(
    st.lists(st.tuples(st.floats(2.5, 6), st.floats(100, 900)), min_size=1, max_size=30),
    st.sampled_from([6, 7, 7.5, 8, 8.5, 9]),
    st.integers(1, 4),
    st.sampled_from(["I0", "II", "IV"]),
)
def test_the_equivalent_system_meets_every_level_and_eq_8(floors, intensity, objective, site):
    table = edited(BRIEF, stories=len(floors), objective={"performance": objective})
    table["story_height"] = [f"{height} m" for height, _ in floors]
    table["floor_mass"] = [f"{mass} t" for _, mass in floors]
    table["spectrum"] = {"code": "gb50011", "intensity": intensity, "site": site, "group": 1}
    table["brb"]["length"], table["wall"]["length"] = "2 m", "300 m"
    brief = check(table, Brief, BRIEF)
    found = size(brief)
    for level, limit in brief.limits.items():
        reached = brief.spectrum.at(level).displacement(found.demand.period)
        assert reached <= limit * found.height * (1 + 1e-5)
    bending, h = 3 * brief.wall.modulus * brief.wall.inertia, found.height
    base = 206e9 * found.area * 300**2 / (2 * 2)
    assert bending * base / (h**2 * (h * base + bending)) == pytest.approx(found.stiffness)


def test_a_spectrum_that_dips_gives_its_first_crossing():
    periods, displacements = np.array([0.5, 1, 2, 4]), np.array([0.05, 0.2, 0.1, 0.4])
    spectrum = TabulatedSpectrum(tuple(periods), tuple(displacements * (2 * np.pi / periods) ** 2))
    assert period_at(spectrum, 0.15, 0.05) == (pytest.approx(math.sqrt(0.75)), 0)


def test_a_level_whose_spectrum_asks_for_more_overrules_table_3(brief):
    site = {"code": "gb50011", "intensity": 8.5, "site": "I1", "group": 1}
    path = brief({"spectrum": site}, objective={"performance": 2}, wall={"length": "25 m"})
    found = spinewall.design(path)
    assert (found.sizing.level_by_pga, found.sizing.level) == ("moderate", "rare")
    assert any("Table 3" in step for step in found.steps)


def test_the_wall_length_and_the_number_of_walls_that_it_offers_are_the_least_that_work(cli, brief):
    strict = {"objective": {"performance": 1}}
    done = cli("design", brief(**strict))
    assert done.status == 2
    length, walls = re.search(r"at least ([\d.]+) m, or walls = (\d+)", done.err).groups()
    for enough, short in (
        ({"wall": {"length": f"{length} m"}}, {"wall": {"length": f"{float(length) - 0.1} m"}}),
        ({"walls": int(walls)}, {"walls": int(walls) - 1}),
    ):
        barely = cli("design", brief(**strict, **enough))
        assert barely.status == 0
        assert ("sensitive to the wall's stiffness" in barely.err) == ("wall" in enough)
        assert "no BRB area works" in cli("design", brief(**strict, **short)).err


@pytest.mark.parametrize(
    ("changes", "period", "words"),
    [
        ({"stories": 2}, None, "under 0.7 s"),
        ({"stories": 40, "wall": {"length": "30 m"}}, 6.0, "ends at 6 s"),
        (
            {"whole": US | {"spectrum": ASCE | {"sd1": "0.1 g", "tl": "4 s"}}},
            4.0,
            "rises no further from 4 s",
        ),
        (
            {"stories": 3, "spectrum": {"intensity": 6}, "objective": {"performance": 4}},
            None,
            "P-Δ",
        ),
    ],
)
def test_a_period_out_of_range_is_said(cli, brief, changes, period, words):
    done = cli("design", brief(**changes), "--format", "json")
    assert any(line.startswith("warning") and words in line for line in done.err.splitlines())
    assert period is None or done.rows[0]["period"] == pytest.approx(period, rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"brb": {"area": "1 m^2"}}, "brb.area: is what the design finds"),
        ({"objective": {"performance": 5}}, "objective.performance: must be at most 4"),
        ({"objective": {"max_idr": {"rare": "1 %"}}}, "Remove performance"),
        ({"objective": {"elastic_drift": 0.2}}, "must be less than 0.1"),
        ({"objective": {"performance": 4, "plastic_drift": "1/200"}}, "less drift in the rare"),
        ({"whole": {"objective": {}}}, "Add performance"),
        ({"whole": {"objective": {"max_idr": {"rar": "1 %"}}}}, 'Did you mean "rare"'),
        ({"whole": {"spectrum": {"code": "gb50011", "intensity": 7}}}, "Add site and group"),
        ({"whole": {"spectrum": {"code": "japan", "soil": 2}}}, "Give limits in place of"),
        ({"spectrum": {"intensity": 10}}, "no intensity 10"),
        ({"walls": 0}, "walls: must be at least 1"),
        ({"system": "frame"}, 'system: must be "hwbb" or "spine"'),
        ({"system": "wallframe"}, "`spinewall optimize`"),
        ({"whole": {"frame": {"stiffness": "9e4 kN/m"}}}, "`spinewall optimize`"),
        ({"records": {"suite": "nowhere"}}, "records.suite"),
        ({"scaling": {"by": "suite"}}, 'Only measure = "spectrum"'),
        ({"analysis": {"max_step": 0.01}}, "analysis.max_step"),
        ({"floor_gravity": "580 MN"}, "topples"),
    ],
)
def test_a_bad_brief_is_named_and_writes_nothing(cli, brief, tmp_path, changes, words):
    done = cli("design", brief(**changes), "--format", "csv")
    assert (done.status, done.out) == (2, "")
    assert words in done.err
    assert "a-brief.toml" in done.err
    assert [path.name for path in tmp_path.iterdir()] == ["a-brief.toml"]


def test_a_model_or_a_study_is_not_taken_for_a_brief(cli, root):
    for path in (PLAIN, root / "runs" / "hwbb-12.toml"):
        assert "is not a design brief" in cli("design", path).err


def test_it_replaces_its_own_files_and_no_others(cli, brief, tmp_path):
    model, path = tmp_path / "a-designed.toml", brief()
    first = spinewall.design(path).building.brb.area
    assert spinewall.design(brief(walls=2)).building.brb.area < first / 2
    other = saved(edited(BRIEF), tmp_path / "other.toml")
    assert cli("design", other, "--out", model).status == 2
    model.write_text(model.read_text("utf-8") + "# mine\n", "utf-8")
    before = {each: each.read_bytes() for each in tmp_path.iterdir()}
    for out in (model, path, tmp_path, tmp_path / "no" / "m.toml", tmp_path / "m.h5"):
        assert cli("design", path, "--out", out).status == 2
    assert {each: each.read_bytes() for each in tmp_path.iterdir()} == before


def test_the_study_finds_the_records_and_the_spectrum_from_another_folder(tmp_path):
    for name in ("briefs", "my records", "out/deep"):
        (tmp_path / name).mkdir(parents=True)
    wave = np.sin(np.arange(400) ** 1.3 / 20) / 10
    header = "PEER NGA\nA test, 1/1/2000, Here, 90\nACCELERATION TIME SERIES IN UNITS OF G\n"
    lines = "\n".join(" ".join(f"{v:14.6E}" for v in row) for row in wave.reshape(-1, 5))
    (tmp_path / "my records/one.AT2").write_text(f"{header}NPTS= 400, DT= .0200 SEC\n{lines}\n")
    (tmp_path / "briefs/site.csv").write_text("0.01,0.4\n0.2,1\n0.6,1\n6,0.1\n")
    table = US | {
        "spectrum": {"table": "site.csv", "units": "g"},
        "objective": {"max_idr": {"target": "1.5 %"}},
        "records": {"suite": "../my records"},
    }
    found = spinewall.design(saved(table, tmp_path / "briefs/b.toml"), tmp_path / "out/deep/m.toml")
    assert spinewall.count_cases(found.study).cases == 1
    exact = 4 * math.pi**2 * found.sizing.demand.displacement / (0.6 * units.GRAVITY)
    assert found.sizing.demand.period == pytest.approx(exact)
