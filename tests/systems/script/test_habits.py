"""Things that real scripts do, and that once gave a wrong result in silence."""

import numpy as np
import pytest

from spinewall.engines.opensees.domain import modes_of
from spinewall.errors import InputError
from spinewall.workers.sandbox import isolated
from tests.systems.script.small_scripts import (
    COLUMN,
    DAMPED,
    METRIC,
    SPRINGS,
    modes_in,
    shaken,
    structure_of,
    with_lines,
)

PUSH = (
    'ops.timeSeries("Linear", 1); ops.pattern("Plain", 1, 1); ops.load(3, 1.0)',
    'ops.test("NormDispIncr", 1e-8, 20); ops.integrator({}); ops.analysis("Static")',
    "ops.analyze(10)",
)
BY_DISPLACEMENT = [line.format('"DisplacementControl", 3, 1, 0.002') for line in PUSH]
BY_LOAD = [line.format('"LoadControl", 1e5') for line in PUSH]
BY_SUPPORT = [line.replace("ops.load(3, 1.0)", "ops.sp(3, 1, 1e-7)") for line in BY_LOAD]
SQUARE = """
def build(stories=20):
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.uniaxialMaterial("Elastic", 1, 3e8)
    ops.uniaxialMaterial("Elastic", 2, 4e9)
    ops.node(0, 0.0, 0.0, 0.0)
    ops.fix(0, 1, 1, 1, 1, 1, 1)
    for n in range(1, stories + 1):
        ops.node(n, 0.0, 0.0, 3.0 * n, "-mass", 2e5, 2e5, 0.0, 0.0, 0.0, 2e6)
        ops.fix(n, 0, 0, 1, 1, 1, 0)
        ops.element("zeroLength", n, n - 1, n, "-mat", 1, 1, 2, "-dir", 1, 2, 6, "-doRayleigh", 1)
    return range(1, stories + 1), 3.0
"""


def test_a_script_may_name_any_solver(model_file):
    solvers = ["BandGeneral", "UmfPack", "SparseGeneral", "SuperLU", "FullGeneral", "ProfileSPD"]
    drifts = [
        shaken(model_file(with_lines(COLUMN.replace("BandGeneral", solver))))[0]["cases/max_idr"]
        for solver in [*solvers, "BandSPD", "SparseSYM"]
    ]
    assert drifts == pytest.approx([drifts[0]] * 8, rel=1e-9)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (BY_DISPLACEMENT, "line 13: runs a pushover"),
        (BY_LOAD, r"lateral load of 17.0% of the weight"),  # 1 MN on 600 t
        ([*BY_LOAD, 'ops.remove("loadPattern", 1)'], "line 13: applies a lateral load"),
        ([*BY_SUPPORT, 'ops.remove("loadPattern", 1)'], "runs a pushover"),
    ],
)
def test_a_push_that_is_left_in_a_function_is_refused(model_file, lines, message):
    with pytest.raises(InputError, match=message):
        modes_in(model_file(with_lines(SPRINGS, *lines)))


def test_a_lateral_member_load_is_refused_and_a_notional_load_is_not(model_file):
    wind = 'ops.eleLoad("-ele", 10, "-type", "-beamUniform", 5e4); ops.system('
    with pytest.raises(InputError, match=r"lateral load of 20.4%"):  # 20 kN on 10 t
        modes_in(model_file(COLUMN.replace("ops.system(", wind)))
    modes_in(model_file(COLUMN.replace("0.0, -load, 0.0", "200.0, -1e5, 0.0")))


def test_a_permanent_lateral_load_must_be_declared(model_file):
    path = model_file(with_lines(SPRINGS, *BY_LOAD), METRIC + DAMPED + "lateral_load = true")
    assert shaken(path)[1]["shear"][0] == pytest.approx([1e6] * 3)


def test_repeated_periods_have_shapes_along_the_axes(model_file):
    script = structure_of(model_file(SQUARE, METRIC + "damping.ratio = 0.05"))
    shape = np.sin(np.arange(1, 21) * np.pi / 41)  # of a uniform shear building
    for count in (1, 3, 9):
        modes = isolated(modes_of, script, count)
        expected = [shape.sum() ** 2 / (20 * shape @ shape), 0, 0][:count]
        assert modes.mass_ratios[:3] == pytest.approx(expected, abs=1e-8)
        assert modes.across_shapes[0] == pytest.approx(0, abs=1e-8)


def test_default_damping_is_fitted_to_the_first_and_third_sway_modes(model_file):
    default, named = (
        modes_in(model_file(SQUARE, METRIC + keys)) for keys in ("damping.ratio = 0.05\n", DAMPED)
    )
    sways = np.flatnonzero(default.mass_ratios > 1e-6)
    assert default.damping_ratios[sways[[0, 2]]] == pytest.approx(0.05)
    assert named.damping_ratios[[0, 2]] == pytest.approx(0.05)
    # Only the results that this corrects get new keys.
    assert default.key_note
    assert not named.key_note
    assert not modes_in(model_file(SPRINGS, METRIC + "damping.ratio = 0.05")).key_note


def test_a_star_import_in_an_installed_package_works_on_every_call(model_file, tmp_path_factory):
    library = tmp_path_factory.mktemp("library")
    (library / "starred.py").write_text(
        "from openseespy.opensees import *\n"
        "def chain():\n"
        "    node(7, 0.0); node(8, 0.0); equalDOF(3, 7, 1); equalDOF(7, 8, 1)\n"
        "    constraints('Penalty', 1e15, 1e15)\n"
    )
    call = f"import sys; sys.path.append(r'{library}'); import starred; starred.chain()"
    path = model_file(with_lines(SPRINGS, call))
    assert [shaken(path)[0]["cases/status"] for _ in range(2)] == [b"ok"] * 2


def test_a_member_mass_that_opensees_shakes_twice_is_warned_of(model_file):
    keys = METRIC + DAMPED + "parameters = { pieces = 1, %s }"
    lumped, own = (
        model_file(COLUMN, keys % masses) for masses in ("top = 1e4", "top = 0.0, density = 5e3")
    )
    ratio = shaken(own)[0]["cases/max_idr"] / shaken(lumped)[0]["cases/max_idr"]
    warned = any("twice" in doubt for doubt in modes_in(own).doubts)
    assert ratio == pytest.approx(2 if warned else 1, rel=1e-3)
    assert not modes_in(lumped).doubts


@pytest.mark.parametrize(("exponent", "warned"), [(0.0, True), (0.5, False)])
def test_pinching_that_depends_on_round_off_is_warned_of(model_file, exponent, warned):
    points = [3e5, 0.001, 4e5, 0.01, 5e5, 0.02, 1e5, 0.05]
    numbers = [*points, 0.5, 0.25, 0.05, 0, 0.1, 0, exponent, 0.2, *[0] * 10, 10]
    source = SPRINGS.replace('"Elastic", 1, stiffness', f'"Pinching4", 1, *{numbers}, "energy"')
    assert bool(modes_in(model_file(source)).doubts) == warned


def test_the_mass_of_a_member_between_tied_nodes_counts_once(model_file):
    tied = (
        "ops.node(7, 2.0); ops.equalDOF(1, 7, 1); ops.constraints('Plain')",
        "ops.element('truss', 7, 1, 7, 1.0, 1, '-rho', mass / 2)",
    )
    path = model_file(with_lines(SPRINGS, *tied), METRIC + DAMPED + "parameters.stories = 1")
    assert modes_in(path).periods == pytest.approx([2 * np.pi * np.sqrt(2 * 2e5 / 3e8)])
