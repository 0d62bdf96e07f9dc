"""`spinewall continuum`, and `modes` and `run` on wall-frame buildings."""

import numpy as np
import pytest

from spinewall import open_results

RECORD = ("--record", "p695-far-field:NORTHR/MUL009")
TF = 9806.65


@pytest.fixture
def example(root):
    return root / "models" / "wallframe-16.toml"


def by_quantity(finished):
    return {row["quantity"]: row for row in finished.rows}


def test_modes_are_exact_and_say_so_unless_discrete(cli, example):
    exact = cli("modes", example, "--format", "json")
    assert [row["period"] for row in exact.rows] == pytest.approx([2.219, 0.828, 0.465], rel=0.005)
    assert "exact coupled modes" in exact.err
    assert "Sway along X is uncoupled" in exact.err
    discrete = cli("modes", example, "--discrete", "--format", "json")
    # A beam with whole masses at its floors is in effect half a story taller.
    assert discrete.rows[0]["period"] == pytest.approx(2.219 * (16.5 / 16) ** 2, rel=0.01)
    assert "exact" not in discrete.err


def test_exact_modes_warn_that_they_leave_out_p_delta(cli, example, tmp_path):
    model = tmp_path / "heavy.toml"
    text = example.read_text(encoding="utf-8")
    model.write_text(text.replace('floor_gravity = "0 kN"', ""), encoding="utf-8")
    assert "warning: The exact modes leave out P-Δ" in cli("modes", model).err
    assert "P-Δ" not in cli("modes", example).err


def test_the_static_load_in_engineering_units(cli, example):
    lines = cli("continuum", example, "--static", "1000 kN", "--nbc").out.splitlines()
    rows = [line.split()[:4] for line in lines]
    assert ["16.45", "moment", "kN·m", "32,000"] in rows  # at two thirds of 48 m
    assert ["16.45", "torque_about_walls", "kN·m", "16,450"] in rows


def test_peaks_profile_and_history_of_a_record_agree(cli, example):
    def rows(show, pga="0.1 g"):
        return cli("continuum", example, *RECORD, "--pga", pga, "--show", show, "--format", "json")

    peaks = by_quantity(rows("peaks"))
    assert rows("profile", "0.2 g").rows[0]["torque"] == pytest.approx(2 * peaks["torque"]["base"])
    worst = max(rows("history").rows, key=lambda row: abs(row["displacement"]))
    assert abs(worst["displacement"]) == pytest.approx(peaks["displacement"]["roof"])
    assert worst["time"] == peaks["displacement"]["time"]
    factors = by_quantity(rows("magnification"))
    assert factors["shear"]["static"] == pytest.approx(peaks["shear"]["base"])


def test_one_mode_takes_its_share_of_the_design_spectrum(cli, example):
    target = ("--target", "asce7,sds=1 g,sd1=0.6 g,tl=8 s,level=design")
    found = by_quantity(cli("continuum", example, *target, "--modes", 1, "--format", "json"))
    mode = cli("modes", example, "--format", "json").rows[0]
    weight = 6.26 * 48 * 9.80665 * TF
    assert found["shear"]["base"] == pytest.approx(
        weight * mode["mass_ratio"] * 0.6 / mode["period"]
    )


def test_slow_harmonic_motion_moves_the_building_as_a_rigid_body(cli, example):
    flags = ("--harmonic", 200, "--amplitude", "1 m", "--format", "json")
    shear = 6.26 * 48 * TF * (2 * np.pi / 200) ** 2
    found = by_quantity(cli("continuum", example, *flags))
    assert found["shear"]["base"] == pytest.approx(shear, rel=1e-3)
    cycle = cli("continuum", example, *flags, "--show", "history").rows
    assert cycle[18]["shear"] == pytest.approx(shear, rel=1e-3)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ((), "takes one load"),
        ((*RECORD, "--static", "1 kN"), "takes one load"),
        ((*RECORD, "--nbc"), "--nbc cannot be used with --record"),
        ((*RECORD, "--pga", "0.1"), '--pga: "0.1" has no unit'),
        ((*RECORD, "--pga", "220 g"), "over 5 g"),
        (("--static", "1e305 N"), "at most 1e+12 N"),
        ((*RECORD, "--combine", "abs"), "cqc, srss"),
        ((*RECORD, "--modes", 0), "from 1 to 600"),
        (("--record", "p695-far-field"), "holds 44 motions"),
        (("--record", "absent.at2"), "no such file"),
        (("--static", "-5 kN"), "greater than 0"),
        (("--static", "5 kN", "--show", "history"), "--show history needs --record"),
        (("--harmonic", 1), "Add --amplitude"),
        (("--target", "japan"), "needs soil"),
    ],
)
def test_bad_flags_are_refused(cli, example, flags, message):
    finished = cli("continuum", example, *flags)
    assert (finished.status, finished.out) == (2, "")
    assert message in finished.err


def both_engines(cli, study, folder):
    """The largest difference in each stored column, relative to the value in OpenSees."""
    found = []
    for engine in ("opensees", "fast"):
        out = folder / f"{engine}.h5"
        finished = cli("run", study, "--engine", engine, "--out", out, "--jobs", 1)
        assert finished.status == 0, finished.err
        found.append(open_results(out).query(stories=True).set_index(["record", "story"]))
    opensees, fast = found
    assert set(opensees["status"]) == set(fast["status"]) == {"ok"}
    names = ["idr", "edge_idr", "rotation", "shear", "torque", "floor_acceleration", "wall_moment"]
    return opensees, (fast[names] / opensees[names] - 1).abs().max()


@pytest.mark.long
def test_a_pair_at_an_angle_goes_through_both_engines(cli, root, tmp_path):
    study = tmp_path / "turned.toml"
    study.write_text(
        f'model = "{(root / "models" / "wallframe-hwbb.toml").as_posix()}"\n'
        '[records]\nsuite = "p695-far-field"\nonly = ["NORTHR/MUL009"]\npairs = true\n'
        'angle = "30 deg"\nduration = "3 s"\n'
        '[scaling]\nmeasure = "pga"\nlevels = { rare = "0.4 g" }\n'
        '[analysis]\nfree_vibration = "0 s"\n'
    )
    stories, differences = both_engines(cli, study, tmp_path)
    assert len(stories) == 12
    assert (stories["edge_idr"] > stories["idr"]).all()
    assert differences.max() < 1e-3


@pytest.mark.long
def test_both_engines_agree_under_the_22_far_field_pairs(cli, root, tmp_path):
    stories, differences = both_engines(cli, root / "runs" / "wallframe-hwbb.toml", tmp_path)
    assert len(stories) == 22 * 12
    assert differences.max() < 1e-3
