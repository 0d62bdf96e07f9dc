"""--verify and --refine, on a few real records."""

import numpy as np
import pytest

import spinewall
from spinewall.files.toml import read_table
from validation.yang_files import BRIEF, PLAIN, edited, run, saved

FEW = {
    "records": {"only": ["NORTHR/MUL009", "KOBE/SHI000"], "duration": "8 s"},
    "analysis": {"free_vibration": "0 s", "max_step": "0.02 s"},
}


@pytest.fixture(scope="module")
def refined(tmp_path_factory):
    path = tmp_path_factory.mktemp("refined") / "brief.toml"
    table = edited(BRIEF, stories=6, optimize={"confidence": "50 %"}, **FEW)
    return spinewall.design(saved(table, path), refine=True, jobs=1)


@pytest.mark.long
def test_the_refined_area_passes_in_opensees_and_one_percent_less_does_not(refined):
    (row,) = refined.rows().to_dict("records")
    assert set(refined.results.query()["engine"]) == {"opensees"}
    assert row["verdict"] == "passes"
    assert not refined.trials["meets"][refined.trials["brb_area"] < row["brb_area"] * 0.999].any()
    study = read_table(refined.study) | {"model": str(refined.model)}
    rows = run(study | {"sweep": {"brb.area": [f"{0.99 * row['brb_area']} m^2"]}})
    largest = rows.groupby("level")["max_idr"].max()  # two records are too few for the mean
    assert max(largest[name] / each.limit for name, each in refined.sizing.demands.items()) > 1


def test_the_elastic_twin_moves_in_step_with_the_pga(refined):
    rows = refined.equal_displacement
    for name, ratio in (("roof_displacement", "roof_ratio"), ("max_idr", "idr_ratio")):
        slopes = (rows[name] / rows[ratio] / rows["pga"]).to_numpy()
        assert slopes == pytest.approx(slopes[0], rel=1e-4)
    assert abs(rows["idr_ratio"].iloc[-1] - 1) > 0.02  # the building itself does yield


def test_the_walls_base_moment_is_the_couple_of_the_brbs(refined):
    forces = refined.results.query(columns="max_brb_force", by="level").set_index("level")
    base = refined.wall_demands.query("story == 1").set_index("level")
    assert dict(base["wall_moment"]) == pytest.approx(dict(8.6 * forces["max_brb_force"]), rel=1e-3)
    assert base.loc["rare", "wall_shear"] > base.loc["rare", "wall_shear_mode_1"]
    assert f"{refined.rows()['wall_moment'][0] / 1e3:,.0f} kN·m" in refined.steps[-1]


def test_the_plot_shows_each_limit(refined):
    panels = spinewall.plot_design(refined).axes
    upright = [line.get_xdata()[0] for line in panels[1].lines if len(line.get_xdata()) == 2]
    assert upright == pytest.approx(100 * np.array([1, 2, 4]) / 550)


@pytest.mark.long
def test_one_story_has_only_its_first_mode_and_a_failed_check_says_so(cli, tmp_path):
    table = edited(BRIEF, stories=1, floor_gravity="0 kN", scaling={"measure": "sa_t1"}, **FEW)
    table["brb"] |= {"yield_stress": "20 MPa"}  # weak and short in period: far from the principle
    path = saved(table, tmp_path / "brief.toml")
    done = cli("design", path, "--verify", "--engine", "opensees", "--jobs", 1)
    assert done.status == 0
    assert "The design fails" in done.out
    demands = spinewall.design(path, verify=True, engine="opensees", jobs=1).wall_demands
    assert list(demands["wall_shear"]) == pytest.approx(
        list(demands["wall_shear_mode_1"]), rel=0.01
    )


@pytest.mark.long
def test_a_wall_that_no_area_saves_is_said(cli, tmp_path):
    """The records are scaled to five times the spectrum that the method designs for."""
    table = edited(BRIEF, stories=6, scaling={"measure": "spectrum", "at_least": 5}, **FEW)
    table["wall"]["length"] = "7 m"
    done = cli("design", saved(table, tmp_path / "brief.toml"), "--refine", "--jobs", 1)
    assert done.status == 2
    assert "no BRB area passes the time histories" in done.err
    assert len(list(tmp_path.iterdir())) == 1


def test_equal_displacement_pairs_each_building_with_its_own_twin(tmp_path):
    study = {
        "model": str(PLAIN),
        "records": {"suite": "p695-far-field", **FEW["records"]},
        "scaling": {"measure": "pga", "levels": ["10 gal"]},  # too weak to yield
        "analysis": FEW["analysis"],
        "sweep": {"stories": [2, 3], "brb.material": ["bilinear", "elastic"]},
    }
    path = saved(study, tmp_path / "study.toml")
    rows = spinewall.equal_displacement(spinewall.run_study(path, jobs=1))
    assert list(rows["stories"]) == [2, 3]
    assert rows[["roof_ratio", "idr_ratio"]].to_numpy() == pytest.approx(1, rel=1e-6)
    study["sweep"]["brb.material"].pop()
    with pytest.raises(spinewall.InputError, match="elastic twin"):
        spinewall.equal_displacement(spinewall.run_study(saved(study, path), jobs=1))


def test_the_row_has_the_residual_drift_and_the_ductility(refined):
    rare = refined.results.query("level == 'rare'")
    for name in ("residual_idr", "max_brb_ductility"):
        assert refined.rows()[name][0] == pytest.approx(rare[name].mean())


def test_a_collapse_is_marked_and_is_in_no_drift(tmp_path):
    """Objective 4 and a large gravity load make a building that the rare level topples."""
    table = edited(BRIEF, stories=2, objective={"performance": 4}, **FEW)
    table |= {"floor_gravity": "20000 kN", "spectrum": table["spectrum"] | {"intensity": 8}}
    found = spinewall.design(saved(table, tmp_path / "brief.toml"), verify=True, jobs=1)
    rare = found.results.query("level == 'rare'")
    assert (rare["status"] == "collapsed").any()
    assert found.rows()["verdict"][0] == "fails"
    _, profile, _, against_pga, *_ = spinewall.plot_design(found).axes
    assert "Collapsed" in profile.texts[0].get_text()
    standing = 100 * found.results.query("status == 'ok' and falling == 0")["max_idr"].max()
    drifts = [line.get_xdata() for line in profile.lines if len(line.get_xdata()) > 2]
    assert np.max(drifts) <= standing
    means, crosses = against_pga.lines[:2]
    assert np.isnan(means.get_ydata()[-1])
    assert crosses.get_marker() == "x"


@pytest.mark.long
def test_a_wall_that_is_too_flexible_for_the_method_is_sized_with_its_brbs(tmp_path):
    search = {
        "vary": {"wall.length": ["1.5 m", "3 m", "5 m"]},
        "minimize": "wall.length + brb.area",
    }
    table = edited(BRIEF, stories=3, wall={"length": "1.5 m"}, optimize=search, **FEW)
    path = saved(table, tmp_path / "brief.toml")
    with pytest.raises(spinewall.InputError, match="no BRB area works"):
        spinewall.design(path)
    found = spinewall.design(path, refine=True, jobs=1)
    assert found.rows()["verdict"][0] == "passes"
    assert spinewall.load_building(found.model).wall.length == found.rows()["wall.length"][0] > 1.5


def test_a_spine_starts_from_the_ratios_of_chen_et_al(cli, root, tmp_path):
    """Their Table 1(b) has K_f = 7.5e4 kN/m for 10 stories, and ratios of 0.5 and 1."""
    brief = root / "models" / "office-spine-brief.toml"
    (row,) = cli("design", brief, "--out", tmp_path / "m.toml", "--format", "json").rows
    assert (row["spine_ratio"], row["damper_ratio"]) == pytest.approx((0.5, 1))
    assert row["bending_stiffness"] == pytest.approx(0.5 * 7.5e7 * 40**3 / 3)  # Eq. 2
    tall = spinewall.design(saved(edited(brief, stories=20), tmp_path / "tall.toml"))
    assert tall.building.spine.stiffness_ratio == 0.3


def test_a_spine_is_refined_within_the_recommended_ratios(root, tmp_path):
    table = edited(
        root / "models" / "office-spine-brief.toml", stories=3, frame={"stiffness": "5e5 kN/m"}
    ) | {"analysis": FEW["analysis"]}
    table["records"] = {"suite": "p695-far-field", "only": "NORTHR/MUL009", "duration": "4 s"}
    found = spinewall.design(saved(table, tmp_path / "brief.toml"), refine=True, jobs=1)
    (row,) = found.rows().to_dict("records")
    assert row["verdict"] == "passes"
    assert 0.3 <= row["spine.stiffness_ratio"] <= 2
    assert 0.1 <= row["brc.stiffness_ratio"] <= 2
    assert len(spinewall.plot_design(found).axes) == 2
