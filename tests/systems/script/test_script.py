"""Users' own OpenSeesPy models, against closed forms, SciPy and equilibrium."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

import spinewall
from spinewall import units
from spinewall.engines.opensees.domain import modes_of
from spinewall.engines.opensees.static import push
from spinewall.errors import InputError
from spinewall.motions.motion import GroundMotion
from spinewall.workers.sandbox import isolated
from tests.systems.script.small_scripts import (
    COLUMN,
    DAMPED,
    HEIGHT,
    MASS,
    METRIC,
    PULSE,
    SPRING_PARAMETERS,
    SPRINGS,
    STIFFNESS,
    TIME,
    modes_in,
    shaken,
    structure_of,
    with_lines,
)


def shear_frequencies(stories):
    """Of a uniform shear building (Chopra, Dynamics of Structures)."""
    odd = 2 * np.arange(1, stories + 1) - 1
    return 2 * np.sqrt(STIFFNESS / MASS) * np.sin(odd * np.pi / (4 * stories + 2))


def exact_response(damping):
    """Floor displacements and absolute accelerations of SPRINGS, by SciPy's matrix exponential."""
    stiffness = STIFFNESS / MASS * np.array([[2, -1, 0], [-1, 2, -1], [0, -1, 1]])
    restoring = np.hstack([-stiffness, -damping(stiffness)])
    state = np.vstack([np.eye(3, 6, 3), restoring])
    load, read = -np.repeat([[0.0], [1.0]], 3, axis=0), np.vstack([np.eye(3, 6), restoring])
    response = signal.lsim((state, load, read, np.zeros((6, 1))), PULSE.acceleration, TIME)[1]
    return response[:, :3], response[:, 3:]


@pytest.mark.parametrize("stories", [1, 2, 3, 120])
def test_periods_of_a_shear_building_are_the_closed_form(model_file, stories):
    modes = modes_in(model_file(SPRINGS, f"{METRIC}{DAMPED}parameters.stories = {stories}"))
    assert modes.periods == pytest.approx(2 * np.pi / shear_frequencies(stories)[:12], rel=1e-6)
    assert modes.damping_ratios[[0, min(2, stories - 1)]] == pytest.approx(0.05, rel=1e-6)
    if stories <= 3:
        assert modes.mass_ratios.sum() == pytest.approx(1)
        assert modes.shapes.sum(axis=0) == pytest.approx(1)


@pytest.mark.parametrize(("length", "force"), [("m", "N"), ("mm", "N"), ("in", "kip"), ("m", "tf")])
def test_responses_are_in_si_whatever_the_scripts_units(model_file, length, force):
    system = f'units = {{ length = "{length}", force = "{force}" }}\n'
    path = model_file(SPRINGS, system + DAMPED + SPRING_PARAMETERS)
    first, _, third = shear_frequencies(3)
    sway, shake = exact_response(lambda k: 0.1 * (first * third * np.eye(3) + k) / (first + third))
    slip = np.diff(sway, axis=1, prepend=0)
    peaks, history = shaken(path)
    assert history["displacement"] == pytest.approx(sway, abs=2e-3 * sway.max())
    for name, exact in {
        "idr": slip / HEIGHT,
        "floor_acceleration": shake,
        "shear": STIFFNESS * slip,
        "moment": STIFFNESS * HEIGHT * slip[:, ::-1].cumsum(axis=1)[:, ::-1],
    }.items():
        assert peaks[f"stories/{name}"] == pytest.approx(np.abs(exact).max(axis=0), rel=2e-3)
    assert modes_in(path).floor_masses == pytest.approx([MASS] * 3)

    limit = 0.5 * peaks["cases/max_idr"]
    stopped, _ = shaken(path, collapse_drift=limit)
    assert stopped["cases/status"] == b"collapsed"
    assert stopped["cases/end_time"] == TIME[(np.abs(slip) / HEIGHT > limit).any(axis=1)][0]
    assert shaken(path, collapse_drift=2.1 * limit)[0]["cases/end_time"] == pytest.approx(TIME[-1])

    pushed = isolated(push, structure_of(path), np.array([0.0, 0.0, 1.0]), np.array([0.03]))
    assert pushed.steps.columns["load_factor"][-1] == pytest.approx(STIFFNESS * 0.01)
    assert pushed.steps.columns["shear"][-1] == pytest.approx(STIFFNESS * 0.01)


def modal(stiffness):
    squares, vectors = np.linalg.eigh(stiffness)
    return vectors * 2 * 0.03 * np.sqrt(squares) @ vectors.T


@pytest.mark.parametrize(
    ("lines", "damping", "ratios"),
    [
        (["ops.rayleigh(1.5, 0, 0, 0)"], lambda _: 1.5 * np.eye(3), 0.75 / shear_frequencies(3)),
        (['ops.eigen("-fullGenLapack", 3)', "ops.modalDamping(0.03)"], modal, [0.03] * 3),
    ],
)
def test_a_scripts_own_damping_is_kept_and_reported(model_file, lines, damping, ratios):
    path = model_file(with_lines(SPRINGS, *lines), METRIC)
    assert modes_in(path).damping_ratios == pytest.approx(ratios)
    sway, _ = exact_response(damping)
    assert shaken(path)[1]["displacement"] == pytest.approx(sway, abs=2e-3 * sway.max())


def test_the_mass_of_elements_counts(model_file):
    keys = "parameters = { pieces = 60, density = 500.0, top = 0.0 }"
    modes = modes_in(model_file(COLUMN, METRIC + DAMPED + keys))
    # A uniform cantilever: ω = 3.516 √(EI/mL⁴), and its first mode moves 61.3 % of the mass.
    assert 2 * np.pi / modes.periods[0] == pytest.approx(
        3.516 * (2e7 / 500 / 4**4) ** 0.5, rel=1e-3
    )
    assert modes.mass_ratios[0] * (1 - 1 / 120) == pytest.approx(0.613, abs=1e-3)


def test_a_large_model_with_one_mass_has_one_mode_under_gravity(model_file):
    keys = 'parameters = { pieces = 60, load = "1000 kN" }'
    modes = modes_in(model_file(COLUMN, METRIC + DAMPED + keys))
    k = np.sqrt(1e6 / 2e7)  # a beam-column's tip stiffness is P k / (tan kL - kL)
    period = 2 * np.pi * np.sqrt(1e4 * (np.tan(4 * k) - 4 * k) / (1e6 * k))
    assert modes.periods == pytest.approx([period], rel=1e-3)


@pytest.mark.parametrize("up", [1, 2])
def test_a_3d_model_is_shaken_both_ways_with_y_or_z_up(model_file, up):
    source = f"""
    def build():
        ops.model("basic", "-ndm", 3, "-ndf", 6)
        ops.node(1, 0.0, 0.0, 0.0)
        ops.node(2, *[4.0 * (axis == {up}) for axis in range(3)])
        ops.fix(1, 1, 1, 1, 1, 1, 1)
        ops.mass(2, 1e4, 1e4, 1e4, 0.0, 0.0, 0.0)
        ops.geomTransf("Linear", 1, 1.0, 0.0, 0.0)
        ops.element("elasticBeamColumn", 1, 1, 2, 1.0, 2e11, 8e10, 1.0, 4e-4, 1e-4, 1)
        return [2], [4.0]
    """
    path = model_file(source, METRIC + "damping.ratio = 0")
    _, history = shaken(path, PULSE, GroundMotion("half", 0.002, PULSE.acceleration / 2))
    assert modes_in(path).fundamental_period == pytest.approx(2 * np.pi * (1e4 / 3.75e6) ** 0.5)
    for axis, inertia, share in (("x", 4e-4, 1.0), ("xyz"[3 - up], 1e-4, 0.5)):
        stiffness = 3 * 2e11 * inertia / 4**3
        sway = signal.lsim(([-share], [1, 0, stiffness / 1e4]), PULSE.acceleration, TIME)[1]
        for name, exact in (("displacement", sway), ("shear", stiffness * sway)):
            assert history[f"{name}_{axis}"][:, 0] == pytest.approx(exact, abs=5e-3 * exact.max())


def test_nodes_may_differ_in_their_freedoms(model_file):
    brace = (
        'ops.model("basic", "-ndm", 2, "-ndf", 2)',
        "ops.node(50, 0.0, 4.0); ops.node(51, 3.0, 0.0); ops.fix(51, 1, 1)",
        'ops.uniaxialMaterial("Elastic", 1, 2e11); ops.element("Truss", 50, 51, 50, 1e-4, 1)',
        "ops.equalDOF(pieces, 50, 1, 2)",
    )
    path = model_file(with_lines(COLUMN, *brace))
    stiffness = 3 * 2e7 / 4**3 + 2e7 / 5 * 0.6**2
    assert modes_in(path).periods == pytest.approx([2 * np.pi * (1e4 / stiffness) ** 0.5], rel=1e-4)
    steps = isolated(push, structure_of(path), np.ones(1), np.array([1e-4])).steps.columns
    assert steps["shear"][-1] == pytest.approx(stiffness * 1e-4, rel=1e-4)


def test_a_shear_that_a_constraint_carries_is_unknown_and_not_zero(model_file):
    rigid = ("ops.node(4, 0.0)", "ops.mass(4, mass)", "ops.equalDOF(3, 4, 1)", "stories = 4")
    peaks, _ = shaken(model_file(with_lines(SPRINGS, *rigid)))
    assert np.isnan(peaks["stories/shear"]).tolist() == [False, False, False, True]
    assert peaks["cases/base_shear"] == pytest.approx(STIFFNESS * HEIGHT * peaks["stories/idr"][0])


def test_the_example_frame_is_in_equilibrium_and_yields(root):
    frame = structure_of(root / "models/frame-3.toml")
    forces, path = np.array([1.0, 2.0, 3.0]), np.linspace(0, 0.03 * 12.1, 41)[1:]
    steps = isolated(push, frame, forces, path).steps.columns
    applied = np.outer(steps["load_factor"], [6.0, 5.0, 3.0])
    assert steps["shear"] == pytest.approx(applied, abs=1e-5 * applied.max())
    slopes = np.diff(applied[:, 0])
    assert slopes[-1] < 0.1 * slopes[0]


@pytest.mark.long
def test_everything_after_the_runner_works_on_a_script(cli, root, tmp_path):
    study = tmp_path / "frame.toml"
    study.write_text(f"""
        model = '{root / "models/frame-3.toml"}'
        records = {{ suite = "p695-far-field", only = ["NORTHR/MUL009"], duration = "3 s" }}
        scaling = {{ measure = "sa_t1", levels = ["0.05 g"] }}
        analysis.free_vibration = "0 s"
        sweep."parameters.floor_mass" = ["60 t", "120 t"]
    """)
    assert cli("run", study, "--jobs", 1).status == 0
    rows = spinewall.open_results(study.with_suffix(".h5")).query()
    assert rows["parameters.floor_mass"].tolist() == [60e3, 120e3]
    # Elastic, with 90 % of the mass in the first mode: the base shear is near that mode's.
    first_mode = 0.9 * 3 * rows["parameters.floor_mass"] * 0.05 * units.GRAVITY
    assert (rows["base_shear"] / first_mode).between(0.8, 1.5).all()
    assert cli("query", study.with_suffix(".h5"), "--stories", "--by", "story").status == 0
    assert "--engine opensees" in cli("run", study, "--engine", "fast").err
    study.write_text(study.read_text().replace('"3 s"', '"3 s", pairs = true'))
    assert "moves in one" in cli("run", study).err


def test_the_key_follows_all_that_the_script_is_given(model_file, tmp_path):
    def key(source=SPRINGS, keys=METRIC + DAMPED + 'files = "data.txt"\n', more=""):
        return structure_of(model_file(source, keys + more)).fingerprint

    (tmp_path / "data.txt").write_text("1")
    keys = [key(), key(SPRINGS.replace("3e8", "4e8")), key(more="parameters.stories = 2")]
    keys += [key(keys=METRIC.replace('"N"', '"kN"') + DAMPED + 'files = "data.txt"\n')]
    assert key() == keys[0]
    (tmp_path / "data.txt").write_text("2")
    assert len({*keys, key()}) == 5


def test_listed_files_travel_with_the_script(model_file, tmp_path):
    (tmp_path / "parts").mkdir()
    source = "\nfrom parts.sizes import MASS" + SPRINGS.replace(
        "mass=2e5, stiffness=3e8", 'mass=MASS, stiffness=float(open("k.txt").read())'
    )
    for factor in (1, 4):  # the same worker must not remember the module
        (tmp_path / "parts/sizes.py").write_text(f"MASS = {factor * MASS}")
        (tmp_path / "k.txt").write_text("3e8")
        path = model_file(source, METRIC + DAMPED + "files = ['parts\\sizes.py', 'k.txt']")
        structure = structure_of(path)
        for gone in (tmp_path / "parts/sizes.py", tmp_path / "k.txt", path.with_suffix(".py")):
            gone.unlink()
        periods = isolated(modes_of, structure).periods
        assert periods == pytest.approx(2 * np.pi * factor**0.5 / shear_frequencies(3))


@pytest.mark.parametrize(
    "line",
    ["open(r'{}/sizes.py').read()", "import sys; sys.path.append(r'{}'); __import__('sizes')"],
)
def test_a_file_that_is_not_in_the_key_is_refused(model_file, tmp_path, line):
    (tmp_path / "sizes.py").write_text("MASS = 1.0")
    path = model_file(with_lines(SPRINGS, line.format(tmp_path)))
    for _ in range(2):  # the second time too, when the worker has seen the module
        with pytest.raises(InputError, match=r"sizes.* unnoticed.*`files`"):
            modes_in(path)


def test_a_scripts_recorders_and_main_block_do_nothing(model_file, tmp_path):
    (kept := tmp_path / "drift.out").write_text("yesterday's")
    recorder = f"ops.recorder('Node', '-file', r'{kept}', '-node', 1, '-dof', 1, 'disp')"
    source = with_lines(SPRINGS, "ops.wipeAnalysis(); print('built')", recorder)
    peaks, _ = shaken(model_file(source + "if __name__ == '__main__':\n    raise SystemExit"))
    assert peaks["cases/status"] == b"ok"
    assert kept.read_text() == "yesterday's"


CHAIN = (
    "ops.node(7, 0.0); ops.node(8, 0.0); ops.mass(8, mass)",
    "ops.equalDOF(3, 7, 1); ops.equalDOF(7, 8, 1)",
)
IGNORED_LINK = (  # the Plain handler knows only equalDOF
    'ops.node(20, 0.0, 5.0); ops.rigidLink("beam", 10, 20); ops.constraints("Plain")',
    'ops.element("elasticBeamColumn", 20, 0, 20, 1.0, 2e11, 1e-4, 1)',
)


def test_a_rigid_link_that_holds_is_accepted(model_file):
    lever = ('ops.node(20, 0.0, 5.0); ops.rigidLink("beam", 10, 20)', "ops.mass(10, 0.0, 0.0, 0.0)")
    path = model_file(with_lines(COLUMN, *lever, "ops.mass(20, top, 0.0, 0.0)"))
    flexibility = (5**3 - 1**3) / (3 * 2e7)
    assert modes_in(path).periods == pytest.approx([2 * np.pi * (1e4 * flexibility) ** 0.5])


def test_chained_ties_work_with_the_handler_that_the_refusal_names(model_file):
    chained = modes_in(
        model_file(with_lines(SPRINGS, *CHAIN, 'ops.constraints("Penalty", 1e15, 1e15)'))
    )
    plain = modes_in(model_file(with_lines(SPRINGS, "ops.mass(3, 2 * mass)")))
    assert chained.periods[:3] == pytest.approx(plain.periods, rel=2e-3)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("\ndef build(:", "line 2: is not Python"),
        ("\ndef biuld(): pass", 'no function "build". Did you mean "biuld"?'),
        ("\ndef build(bays): pass", "does not fit the model file's [parameters]"),
        ("\nimport my_sections", "line 2: ModuleNotFoundError"),
        ("\ndef build(): pass", "build returned None"),
        (with_lines(SPRINGS, "1 / 0"), "line 11: ZeroDivisionError"),
        (with_lines(SPRINGS, "raise SystemExit(0)"), "line 11: SystemExit"),
        (with_lines(SPRINGS, "ops.node(1, 0.0)"), "already exists"),  # from OpenSees's log
        (with_lines(SPRINGS, "ops.wipe()"), "floor node 1 is not in the model"),
        (with_lines(SPRINGS, "return [0, 1], 3.0"), "Leave the ground out"),
        (with_lines(SPRINGS, "return [1, 1], 3.0"), "each of them once"),
        (with_lines(SPRINGS, "return [1, 2], [3.0] * 3"), "height of each story"),
        (with_lines(SPRINGS, "return [3, 2, 1], 3.0"), "from the ground up"),
        (with_lines(SPRINGS, "height = 3000.0"), "Check units.length"),
        (with_lines(SPRINGS, "ops.rayleigh(0.1, 0, 0, 0)"), "Remove one of the two"),
        (with_lines(SPRINGS, "ops.node(9, 0.0); ops.mass(9, 1.0)"), "unstable"),
        (with_lines(SPRINGS, *CHAIN), "node 7 both follows a node and is followed"),
        (with_lines(COLUMN, *IGNORED_LINK), "node 20 does not follow node 10"),
        (SPRINGS.replace("ops.mass(n, mass)", ""), "has no mass"),
        (with_lines(COLUMN, "return [5, 10], [2.0, 4.0]"), "not its elevation"),
        (with_lines(COLUMN, "return [10], [3.0]"), "do not lead from a support"),
        (with_lines(COLUMN, 'ops.pattern("UniformExcitation", 2, 1, "-accel", 1)'), "shakes"),
        (COLUMN.replace("ops.analyze(1)", ""), "never applies"),
        (COLUMN.replace("load=0.0", "load=4e6"), "unstable"),  # it buckles at 3.1 MN
        (
            COLUMN.replace("ops.analyze", 'ops.test("NormUnbalance", -1.0, 2); ops.analyze'),
            "did not converge",
        ),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_a_script_that_would_mislead_is_refused(cli, model_file, source, message):
    path = model_file(source)
    finished = cli("modes", path)
    assert finished.status == 2
    assert message in " ".join(finished.err.split())
    assert f"{path.stem}.py" in finished.err


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (DAMPED, "units: is missing"),
        (METRIC, "sets no damping"),
        (METRIC.replace('"N"', '"t"'), 'units.force: "t" is not a unit of force'),
        (METRIC + 'function = "build()"', "function:"),
        (METRIC + 'files = "/sizes.py"', "is a full path"),
        (METRIC + 'files = "*.txt"', "matches no file"),
        (METRIC + 'files = "sizes.py"', "no such file"),
        (METRIC + 'parameters.mass = "200 tons"', "parameters.mass:"),
        (METRIC + 'parameters.mass = "200 lb"', "two ways"),
        (METRIC + 'parameters.height = ["3 m", "3,5 m"]', "parameters.height[2]:"),
        (METRIC + 'parameters.height = "3,5"', "has a comma"),
        (METRIC + "parameters.mass = nan", "finite"),
    ],
)
def test_a_bad_model_file_is_refused(cli, model_file, keys, message):
    finished = cli("modes", model_file(SPRINGS, keys))
    assert finished.status == 2
    assert message in " ".join(finished.err.split())


def test_parameters_arrive_in_the_scripts_units(model_file):
    keys = """
        units = { length = "in", force = "kip" }
        [parameters]
        steel = { modulus = "29000 ksi", hardening = "2 %" }
        bays = ["30 ft", "9.144 m"]
        mass = "386.0886 kip/g"
        names = ["W14x90", "3D", "A"]
        count = 3
    """
    given = dict(structure_of(model_file(SPRINGS, keys)).parameters)
    assert given["steel"] == pytest.approx({"modulus": 29000, "hardening": 0.02})
    assert [*given["bays"], given["mass"]] == pytest.approx([360, 360, 1])
    assert (given["names"], given["count"]) == (["W14x90", "3D", "A"], 3)


@given(st.floats(1e-3, 1e3), st.floats(1e-3, 1e4))
def test_force_is_mass_times_acceleration_in_any_units(length, force):
    mass, shake, weight = (units.in_system(q, length, force) for q in ("2 t", "3 m/s2", "6 kN"))
    assert mass * shake == pytest.approx(weight)
