"""The pushover against statics and closed forms. validation/yang.py has the published curves."""

import numpy as np
import pytest

import spinewall
from spinewall import InputError, pushover
from spinewall.systems.hwbb import theory
from validation.yang_files import PLAIN, TENDONS, changed

RIGID = {"modulus": "3.25e6 GPa"}
YIELD_MOMENT = 200e6 * 0.0405225 * 8.6
YIELD_ROTATION = 2 * 4 * 200e6 / 206e9 / 8.6  # Eq. 2


def first(curve, name):
    return next(event for event in curve.events if event.name == name)


def rigid(model=PLAIN, **changes):
    return changed(model, wall=RIGID, floor_gravity="0 kN", **changes)


@pytest.mark.parametrize(
    ("pattern", "arm"), [("top", 48), ("uniform", 26), ("triangular", 100 / 3), ("modal", 100 / 3)]
)
def test_a_rigid_wall_yields_at_the_couple_of_its_brbs(pattern, arm):
    event = first(pushover(rigid(), 0.002, pattern, steps=7), "BRB yield")
    assert event.roof_drift == pytest.approx(YIELD_ROTATION, rel=2e-4)
    assert event.base_shear == pytest.approx(YIELD_MOMENT / arm, rel=2e-4)


def test_the_modal_pattern_has_the_stiffness_of_the_first_mode():
    curve = pushover(PLAIN, 0.001, "modal", steps=1)
    forces = curve.forces * curve.steps.columns["load_factor"][-1]
    frequency = 2 * np.pi / curve.modes.periods[0]
    assert forces == pytest.approx(frequency**2 * 580e3 * curve.displacements[-1], rel=1e-6)


@pytest.mark.parametrize("length", ["2.5 m", "4 m", "6 m"])
def test_the_walls_forces_balance_the_load_and_p_delta_past_the_peak(length):
    curve = pushover(changed(PLAIN, brb={"length": length}), 0.12, steps=20)
    assert curve.converged
    assert curve.base_shear[-1] < 0
    last = {name: column[-1] for name, column in curve.steps.columns.items()}
    applied = np.cumsum((curve.forces * last["load_factor"])[::-1])[::-1]
    shear = applied + 5.8e6 * np.arange(12, 0, -1) * last["idr"]
    assert last["shear"] == pytest.approx(applied, rel=1e-5)
    assert last["wall_shear"] == pytest.approx(shear, rel=1e-5)
    assert np.abs(last["wall_moment"]) == pytest.approx(4 * np.cumsum(shear[::-1])[::-1], rel=1e-5)


def test_a_cycle_dissipates_the_area_of_its_parallelogram():
    curve = pushover(rigid(brb={"hardening": 0}), [0.01, -0.01, 0.01], "top", steps=400)
    loop = slice(int(np.argmax(curve.roof_drift > 0.01 - 1e-9)), None)
    work = np.trapezoid(curve.base_shear[loop], curve.roof_displacement[loop])
    assert work == pytest.approx(4 * YIELD_MOMENT * (0.01 - YIELD_ROTATION), rel=1e-3)


def test_cycles_grow_to_the_drift_and_end_at_rest():
    rows = pushover(PLAIN, 0.012, cycles=3, steps=12).rows(spacing=1.0)
    turns = rows["roof_drift"][rows["event"] == ""]
    assert list(turns) == pytest.approx(np.array([0, 4, -4, 8, -8, 12, -12, 0]) / 1000, abs=1e-9)


def test_steel02_follows_the_curve_of_menegotto_and_pinto():
    curve = pushover(rigid(brb={"material": "steel02"}), 0.003, "top", steps=30)
    strain = curve.roof_drift / YIELD_ROTATION
    stress = 0.01 * strain + 0.99 * strain / (1 + strain**20) ** (1 / 20)
    assert curve.base_shear == pytest.approx(stress * YIELD_MOMENT / 48, rel=2e-4)


def test_elastic_brbs_neither_yield_nor_break():
    curve = pushover(changed(PLAIN, brb={"material": "elastic", "fracture_strain": "1 %"}), 0.1)
    assert not curve.events
    assert curve.stiffness[1:] == pytest.approx(pushover(PLAIN, 0.001, steps=1).stiffness[1])


@pytest.mark.parametrize(("floor", "spacing"), [(12, 8.6), (5, 8.6), (1, 6.0)])
def test_tendons_at_any_floor_close_their_gap_and_add_the_stiffness_of_eq_12(floor, spacing):
    tendons = {"area": "30000 mm^2", "gap": "24 mm", "modulus": "195 GPa"}
    tendons |= {"yield_stress": "1670 MPa", "anchor_floor": floor, "spacing": f"{spacing} m"}
    building = rigid(tendons=tendons)
    curve = pushover(building, 0.01, "top", steps=10)
    closure = first(curve, "gap closure")
    exact = 0.25 * spacing**2 * 0.03 * 195e9 / (4 * floor * 48**2)
    assert closure.roof_drift == pytest.approx(0.024 / (spacing / 2), rel=1e-3)
    assert curve.stiffness[-1] - curve.stiffness[closure.step] == pytest.approx(exact, rel=2e-3)
    assert theory.tendon_stiffness(building) == pytest.approx(exact)


def test_the_cancelling_area_levels_the_curve_of_a_rigid_wall():
    area = theory.cancelling_tendon_area(changed(TENDONS))
    curve = pushover(changed(TENDONS, wall=RIGID, tendons={"area": f"{area} m^2"}), steps=10)
    assert abs(curve.stiffness[-1]) < 1e-3 * abs(curve.stiffness[first(curve, "gap closure").step])


def test_a_tendon_that_has_yielded_stays_slack_until_it_is_stretched_as_far_again():
    building = rigid(TENDONS, tendons={"yield_stress": "200 MPa"})
    curve = pushover(building, [0.03, 0.0, 0.03], "top", steps=60)
    elastic = 48 * 200e6 / 206e9
    assert first(curve, "tendon yield").roof_drift == pytest.approx(
        (0.024 + elastic) / 4.3, rel=1e-3
    )
    after = slice(int(np.argmax(curve.roof_drift > 0.03 - 1e-9)), None)
    stretch = 4.3 * curve.roof_drift[after] - (4.3 * 0.03 - elastic)
    exact = np.maximum(stretch, 0) * 206e9 * 0.03 / 48
    assert curve.steps.columns["link_force"][after, 2] == pytest.approx(exact, abs=6e3)


def test_the_events_come_in_order_and_what_has_broken_carries_nothing():
    building = rigid(TENDONS, brb={"fracture_strain": "2 %"}, tendons={"rupture_strain": "1 %"})
    curve = pushover(building, 0.15, "top", steps=30)
    exact = [
        ("BRB yield", "brb left", YIELD_ROTATION),
        ("BRB yield", "brb right", YIELD_ROTATION),
        ("gap closure", "tendon left", 0.024 / 4.3),
        ("BRB fracture", "brb left", 0.02 * 4 / 4.3),
        ("tendon yield", "tendon left", (0.024 + 48 * 1670 / 206e3) / 4.3),
        ("tendon rupture", "tendon left", (0.024 + 0.48) / 4.3),
    ]
    assert [(e.name, e.link) for e in curve.events] == [each[:2] for each in exact]
    assert [e.roof_drift for e in curve.events] == pytest.approx([e[2] for e in exact], rel=2e-3)
    left, right, tendon, slack = curve.steps.columns["link_force"][-1]
    assert (left, tendon, slack) == pytest.approx((0, 0, 0), abs=1)
    assert right < -200e6 * 0.0405225


def test_pulling_mirrors_pushing():
    there, back = (pushover(TENDONS, to, steps=10) for to in (0.02, -0.02))
    assert back.base_shear == pytest.approx(-there.base_shear, rel=1e-4)
    assert first(back, "gap closure").link == "tendon right"


@pytest.mark.parametrize(
    ("name", "shear"), [("spine-10-cnt", "shear"), ("wallframe-hwbb", "shear_y")]
)
def test_other_systems_are_in_equilibrium_with_the_load(root, name, shear):
    curve = pushover(root / "models" / f"{name}.toml", 0.01, "uniform", steps=10)
    assert curve.roof_drift[-1] == pytest.approx(0.01)
    assert curve.events[0].name.endswith("yield")
    assert curve.steps.columns[shear][:, 0] == pytest.approx(curve.base_shear, rel=1e-5)


def test_a_script_has_a_curve_in_si_and_no_events(root):
    """Under forces in the shape of a mode, they are ω² m u while it is elastic."""
    curve = pushover(root / "models" / "frame-3.toml", 0.001, "modal", steps=1)
    frequency = 2 * np.pi / curve.modes.periods[0]
    inertia = frequency**2 * 120e3 * curve.displacements[-1].sum()
    assert curve.base_shear[-1] == pytest.approx(inertia, rel=0.01)
    assert not curve.events


@pytest.mark.parametrize(
    "arguments", [{"pattern": [1.0]}, {"pattern": [0.0] * 12}, {"control_floor": 13}, {"to": []}]
)
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(InputError):
        pushover(PLAIN, **arguments)


def test_the_command_prints_every_step_in_si_and_a_short_table(cli, tmp_path):
    rows = cli("pushover", TENDONS, "--to", "1%", "--format", "json").rows
    assert (rows[0]["base_shear"], rows[-1]["roof_drift"]) == (0, pytest.approx(0.01))
    assert [row["event"] for row in rows if row["event"]] == ["BRB yield", "gap closure"]
    done = cli("pushover", TENDONS, "--plot", tmp_path / "curve.svg")
    assert "1,988" in next(line for line in done.out.splitlines() if "BRB yield" in line)
    assert len(done.out.splitlines()) < 30 < len(rows)
    assert "Gap closure" in (tmp_path / "curve.svg").read_text()


def test_the_plot_has_each_curve_in_percent_and_kilonewtons():
    curve = pushover(PLAIN, steps=4)
    axes = spinewall.plot_pushover({"$a$": curve}).axes[0]
    line = next(line for line in axes.lines if line.get_label() == r"\$a\$")
    assert line.get_xydata()[-1] == pytest.approx([2, curve.base_shear[-1] / 1e3])


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--to", "2"], "write 0.02"),
        (["--to", "0"], "other than zero"),
        (["--to", "0,02"], "--to:"),
        (["--to", "nan"], "--to:"),
        (["--pattern", "triangle"], 'Did you mean "triangular"'),
        (["--cycles", "-1"], "0 to 50 cycles"),
        (["--cycles", "2", "--to", "1%", "--to", "2%"], "one drift"),
        (["--steps", "0"], "1 to 50,000 steps"),
        (["--steps", "1000000000"], "1 to 50,000 steps"),
        (["--plot", "curve.bmp"], ".png"),
    ],
)
def test_a_bad_flag_is_named(cli, flags, words):
    done = cli("pushover", PLAIN, *flags)
    assert (done.status, done.out) == (2, "")
    assert words in done.err


def test_each_story_that_yields_is_named(cli, tmp_path):
    """Under a top load each story carries the base shear, and so yields at its strength."""
    frame = {"story_stiffness": 1e8, "story_strength": [1.02e6, 1e6], "hysteresis": "bilinear"}
    path = spinewall.Frame(
        stories=2, story_height=4, floor_mass=1e5, floor_gravity=0, frame=frame | {"hardening": 0.1}
    ).save(tmp_path / "frame.toml")
    rows = cli("pushover", path, "--pattern", "top", "--steps", 10, "--format", "json").rows
    assert [(row["event"], row["link"], row["base_shear"]) for row in rows if row["event"]] == [
        ("story yield", "story 2", pytest.approx(1e6, rel=1e-3)),
        ("story yield", "story 1", pytest.approx(1.02e6, rel=1e-3)),
    ]
