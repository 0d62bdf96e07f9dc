"""Scripts that run unchanged. Each test has a habit of some published model."""

import textwrap

import numpy as np
import pytest

import spinewall
from spinewall.errors import InputError
from tests.systems.script.small_scripts import METRIC, modes_in, shaken, structure_of

# A cantilever of 4 m with 10 t at its top, under 1 MN.
TCL = """\
wipe all
model BasicBuilder -ndm 2 -ndf 3
node 1 0 0; node 2 0 4.
fix 1 1 1 1
mass 2 1e4 0 0
geomTransf PDelta 1
element elasticBeamColumn 1 1 2 1.0 2e11 1e-4 1
pattern Plain 1 Linear {
    load 2 0. -1e6 0.
}
integrator LoadControl 0.5; analysis Static; analyze 2
loadConst -time 0.0
"""
PYTHON = """\
from openseespy.opensees import *
model("basic", "-ndm", 2, "-ndf", 3)
node(1, 0.0, 0.0); node(2, 0.0, 4.0); fix(1, 1, 1, 1); mass(2, 1e4, 0.0, 0.0)
geomTransf("PDelta", 1)
element("elasticBeamColumn", 1, 1, 2, 1.0, 2e11, 1e-4, 1)
timeSeries("Linear", 1); pattern("Plain", 1, 1); load(2, 0.0, -1e6, 0.0)
integrator("LoadControl", 0.5); analysis("Static"); analyze(2)
loadConst("-time", 0.0)
"""
OMEGA = np.sqrt((3 * 2e7 / 4**3 - 1e6 / 4) / 1e4)
DAMP = f"rayleigh {0.1 * OMEGA} 0 0 0\n"
DAMP_PY = f"rayleigh({0.1 * OMEGA}, 0.0, 0.0, 0.0)\n"
SHAKE = 'pattern UniformExcitation 2 1 -accel "Series -dt 0.01 -filePath absent.txt"\n'
SHAKE_PY = (
    'timeSeries("Path", 2, "-dt", 0.01, "-filePath", "absent.txt")\n'
    'pattern("UniformExcitation", 2, 1, "-accel", 2)\n'
)
PUSH = "pattern Plain 2 Linear {load 2 1 0 0}\n"


@pytest.fixture
def project(tmp_path):
    """Writes files, and a model file for the first."""

    def write(files, keys="floors = [2]"):
        for name, text in files.items():
            (path := tmp_path / "own" / name).parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(text if isinstance(text, bytes) else textwrap.dedent(text).encode())
        path = tmp_path / "own" / "model.toml"
        path.write_text(f'system = "script"\nscript = "{next(iter(files))}"\n{METRIC}{keys}')
        return path

    return write


def assert_is_the_cantilever(path):
    modes = modes_in(path)
    assert modes.periods == pytest.approx([2 * np.pi / OMEGA], rel=1e-6)
    assert modes.damping_ratios == pytest.approx([0.05], rel=1e-6)
    assert modes.heights == pytest.approx([4.0])


TCL_ENDINGS = {
    "its end": DAMP,
    "wipe and exit": DAMP + "wipe all; exit; error late",
    "damping after the record": SHAKE + DAMP + "wipeAnalysis; analysis Transient; analyze 9 .01",
    "an error after the record": DAMP + SHAKE + "exec absent",
    "a loop that catches errors": DAMP
    + SHAKE
    + "analysis Transient\nwhile 1 {catch {analyze 1 1}}",
    "a pushover": DAMP + PUSH + "integrator DisplacementControl 2 1 .01; analyze 9; error late",
    "a push by load": DAMP + PUSH + "integrator LoadControl 1e4; analyze 9; error late",
    "output and displays": DAMP + "recorder display M 0 0 9 9 -wipe; prp 0 0 1; vup 0 1 0\n"
    "display 1 2 3; print node 2; set f [open results/periods.txt w]; puts $f [eigen "
    "-fullGenLapack 1]; close $f",
    "random numbers": "package require math::statistics\nrayleigh "
    f"[::math::statistics::random-normal {0.1 * OMEGA} 1e-12 1] 0 0 0",
}


@pytest.mark.parametrize("habit", TCL_ENDINGS)
def test_a_tcl_script_runs_until_it_would_shake_or_push(project, habit):
    path = project({"frame.tcl": TCL + TCL_ENDINGS[habit]})
    assert_is_the_cantilever(path)
    assert sorted(each.name for each in path.parent.iterdir()) == ["frame.tcl", "model.toml"]


PYTHON_SCRIPTS = {
    "damping after the record": PYTHON
    + SHAKE_PY
    + DAMP_PY
    + 'analysis("Transient"); analyze(9, 1)',
    "a main block": 'if __name__ == "__main__":\n    exec(CODE); import sys; wipe(); sys.exit()',
    "a trial model": PYTHON.replace("node(2, 0.0, 4.0)", "node(2, 0.0, 9.0)")
    + "wipe()\nexec(CODE)",
    "displays": "import opsvis, vfo.vfo as v\nexec(CODE); opsvis.plot_model(); v.plot_model(a=1)",
    "a function that returns nothing": "def build():\n    exec(CODE, {})",
}


@pytest.mark.parametrize("habit", PYTHON_SCRIPTS)
def test_a_python_script_runs_as_it_is(project, habit):
    source = PYTHON_SCRIPTS[habit].replace("CODE", repr(PYTHON + DAMP_PY))
    assert_is_the_cantilever(project({"frame.py": source}))


def test_a_function_that_also_analyses_is_stopped(project):
    body = PYTHON.split("\n", 1)[1].replace("1e4", "top") + DAMP_PY + SHAKE_PY
    body += 'analysis("Transient"); analyze(9, 0.01); 1 / 0'
    source = "from openseespy.opensees import *\ndef run(top):\n" + textwrap.indent(body, "    ")
    keys = 'floors = [2]\nfunction = "run"\nparameters.top = "10 t"'
    assert_is_the_cantilever(project({"frame.py": source}, keys))


def test_tcl_and_python_give_the_same_response_of_a_fibre_column(project):
    tcl = """uniaxialMaterial Steel01 1 2e7 2e11 0.02
        section Fiber 1 {patch quadr 1 8 1 -.1 -.075 .1 -.075 .1 .075 -.1 .075}
        element {} 1 1 2 {}"""
    python = """uniaxialMaterial("Steel01", 1, 2e7, 2e11, 0.02); section("Fiber", 1)
patch("rect", 1, 8, 1, -0.1, -0.075, 0.1, 0.075); beamIntegration("Lobatto", 1, 1, 3)
element("forceBeamColumn", 1, 1, 2, 1, 1)"""
    source = PYTHON.replace(PYTHON.split("\n")[4], python).replace("-1e6", "-1e5") + DAMP_PY
    expected = shaken(project({"frame.py": source}))[0]["cases/max_idr"]
    for element, arguments in (
        ("nonlinearBeamColumn", "3 1 1"),
        ("forceBeamColumn", '1 "Lobatto 1 3"'),
    ):
        lines = tcl.replace("{} 1 1 2 {}", f"{element} 1 1 2 {arguments}")
        source = TCL.replace(TCL.split("\n")[6], lines).replace("-1e6", "-1e5") + DAMP
        assert shaken(project({"frame.tcl": source}))[0]["cases/max_idr"] == pytest.approx(expected)


HELPERS = {
    "sourced in turn": {
        "a.tcl": "source lib/b.tcl",
        "lib/b.tcl": "source c.tcl",
        "c.tcl": TCL + DAMP,
    },
    "beside the script": {
        "a.tcl": "source [file join [file dirname [info script]] lib c.tcl]",
        "lib/c.tcl": TCL + DAMP,
    },
    "by a pattern": {"a.tcl": "foreach f [glob lib/*.tcl] {source $f}", "lib/c.tcl": TCL + DAMP},
    "above": {"a.tcl": "set lib ../lib; source $lib/c.tcl", "../lib/c.tcl": TCL + DAMP},
    "saved on Windows": {
        "a.tcl": "source c.tcl",
        "c.tcl": (TCL + DAMP).replace("\n", "\r\n").encode("utf-16"),
    },
    "a package": {
        "a.py": "import lib.b",
        "lib/b.py": "from . import c",
        "lib/c.py": PYTHON + DAMP_PY,
    },
    "on the path": {
        "a.py": 'import sys; sys.path.append("../lib"); import c',
        "../lib/c.py": PYTHON + DAMP_PY,
    },
    "data": {"a.py": 'exec(open("data/c.txt").read())', "data/c.txt": PYTHON + DAMP_PY},
}


@pytest.mark.parametrize("habit", HELPERS)
def test_helper_files_are_found_and_hashed(project, habit):
    files = HELPERS[habit]
    path = project(files | {"other.tcl": "", "other.py": ""})
    script = structure_of(path)
    assert [name for name, _ in script.files] == sorted(list(files)[1:])
    assert_is_the_cantilever(path)
    assert_is_the_cantilever(path)  # the same worker must run each module again
    (path.parent / list(files)[-1]).write_text("# edited")
    assert structure_of(path).fingerprint != script.fingerprint


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("a.tcl", TCL + DAMP + "catch {open [join {data/c txt} .]}"),
        ("a.tcl", TCL + DAMP + "file exists [join {data/c txt} .]"),
        ("a.py", PYTHON + DAMP_PY + "import os; os.path.exists('.'.join(['data/c', 'txt']))"),
        ("a.py", PYTHON + DAMP_PY + "import pathlib; pathlib.Path('data/c.' + 'txt').is_file()"),
    ],
    ids=["open", "exists", "exists in Python", "pathlib"],
)
def test_a_file_with_a_computed_name_must_be_listed(project, name, source):
    files = {name: source, "data/c.txt": "1"}
    with pytest.raises(InputError, match=r'Add "data/c.txt" to `files`'):
        modes_in(project(files))
    for entry in ("data", "*/*.txt"):
        assert_is_the_cantilever(project(files, f'floors = [2]\nfiles = "{entry}"'))


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"a.tcl": TCL + "if 1 {\n\n puts $nothing\n}"}, r"a.tcl, line 15: can't read \"nothing\""),
        ({"a.tcl": TCL.replace("load 2", "lode 2")}, r'a.tcl, line 9: invalid command name "lode"'),
        (
            {"a.tcl": TCL + "source b.tcl\nadd", "b.tcl": "#\nproc add {} {\n\n node 1 0 0\n}"},
            r"b.tcl, line 4: OpenSees refused `node 1 0 0`. It was reached from .*a.tcl, line 14",
        ),
        (
            {"a.tcl": "source b.tcl; add", "b.tcl": "#\nproc add {} {\n\n expr 1/0\n}"},
            r"b.tcl, line 4: divide by zero",
        ),
        ({"a.tcl": TCL + "if 1 {"}, r"a.tcl, line 13: missing close-brace"),
        ({"a.tcl": TCL + "source absent.tcl"}, r"a.tcl, line 13: couldn't read file"),
        ({"a.tcl": TCL + SHAKE + "set a $b\n" + DAMP}, r"a.tcl, line 14: can't read"),
        ({"a.tcl": TCL.replace("analyze 2", "") + DAMP}, r"a.tcl, line 8: .* never applies"),
        ({"a.py": "\nimport b", "b.py": "\n\n1 / 0"}, r"b.py, line 3: ZeroDiv.*a.py, line 2"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_error_names_the_file_and_the_line(project, files, message):
    with pytest.raises(InputError, match=message):
        modes_in(project(files))


STICK = """\
model basic -ndm 1 -ndf 1
uniaxialMaterial Elastic 1 3e8
node 5 0; fix 5 1
foreach {below above} {5 9 9 3} {
    node $above 0 -mass 2e5
    element zeroLength $above $below $above -mat 1 -dir 1
}
"""


def test_init_writes_the_model_file_and_never_guesses_units(cli, project):
    script = project({"frame.tcl": TCL + DAMP + "open [join {k txt} .]", "k.txt": ""}).with_name(
        "frame.tcl"
    )
    assert "--units" in cli("init", "--from", script).err
    assert "not a length and a force" in cli("init", "--from", script, "--units", "m,kg").err
    finished = cli("init", "--from", script, "--units", "N,m")
    assert finished.status == 0
    assert f"{2 * np.pi / OMEGA:.4f}" in finished.out
    assert_is_the_cantilever(script.with_suffix(".toml"))
    assert "exists already" in cli("init", "--from", script, "--units", "m,N").err


def test_init_orders_the_floors_of_a_stick_and_asks_for_their_height(cli, project):
    script = project({"stick.tcl": STICK}).with_name("stick.tcl")
    assert "--story-height" in cli("init", "--from", script, "--units", "m,N").err
    assert cli("init", "--from", script, "--units", "m,N", "--story-height", "3 m").status == 0
    building = spinewall.load_building(script.with_suffix(".toml"))
    assert (building.floors, building.damping.ratio) == ((9, 3), 0.05)
