"""Scripts on the fast engine, against the same scripts in OpenSees."""

import logging

import numpy as np
import pytest

import spinewall
from spinewall.engines import agreement
from spinewall.engines.batch import Batch, Settings
from spinewall.engines.engine import FAST, OPENSEES
from spinewall.errors import InputError
from spinewall.motions.motion import Excitation, GroundMotion
from spinewall.workers.sandbox import isolated
from tests.systems.script.random_frames import random_frame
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

UNDAMPED = METRIC + "damping.ratio = 0"  # the modal solver then runs it, with no more to compile
TIME = np.arange(200) * 0.01
SHAKE = GroundMotion("shake", 0.01, 4 * np.sin(9 * TIME) * np.sin(np.pi * TIME / 2) ** 2)
ACROSS = GroundMotion("across", 0.01, 3 * np.sin(14 * TIME) * np.sin(np.pi * TIME / 2) ** 2)


def tcl_model(folder, source, keys):
    (folder / "own.tcl").write_text(source)
    (path := folder / "own.toml").write_text(f'system = "script"\nscript = "own.tcl"\n{keys}')
    return path


def assert_engines_agree(path, *components):
    """Returns OpenSees's row."""
    script = structure_of(path)
    assert FAST.unsupported(script) == []
    shaking = (Excitation("shake", components or (SHAKE,)),)
    settings = Settings(free_vibration=0.0, histories=True)
    batch = Batch(script, modes_in(path), shaking, np.array([0]), np.ones(1), settings)
    theirs, ours = (isolated(engine.analyse, batch) for engine in (OPENSEES, FAST))
    assert ours.table.units == theirs.table.units
    assert ours.histories[0].units == theirs.histories[0].units
    rows = [agreement.row_of(each.table, 0) for each in (ours, theirs)]
    assert rows[1]["cases/status"] == b"ok"
    difference = agreement.largest_difference(*rows, theirs.table.units)
    assert difference.size < agreement.TOLERANCE, difference
    return rows[1]


@pytest.mark.parametrize(
    "seed", [*range(3), *(pytest.param(n, marks=pytest.mark.long) for n in range(3, 60))]
)
def test_the_engines_agree_on_a_random_frame(tmp_path, seed):
    row = assert_engines_agree(tcl_model(tmp_path, *random_frame(seed)))
    assert row["cases/max_hinge_rotation"] > 2 * 90 / 2e5  # twice the largest yield rotation


STICK = """
model basic -ndm 3 -ndf 6
uniaxialMaterial Steel01 1 300 4e4 0.05; uniaxialMaterial Elastic 2 3e4
uniaxialMaterial Hysteretic 4 900 1e-3 1100 .01 1200 .1 -700 -1e-3 -900 -.01 -950 -.1 .6 .7 0 0 0
uniaxialMaterial MinMax 5 4 -min -0.3 -max 0.3
uniaxialMaterial IMKBilin 6 1e6 .02 .1 .3 900 1.2 .3 .02 .1 .3 700 1.2 .3 1 1 1 1 1 1 1 1
node 1 0 0 0; node 2 0 0 0; node 3 {top}; fix 1 1 1 1 1 1 1
mass 2 50 50 50 0 0 0; mass 3 80 80 80 5 5 5
element zeroLength 1 1 2 -mat 1 2 2 5 6 6 -dir 1 2 3 4 5 6 -doRayleigh 1
geomTransf Linear 1 {plane}
element elasticBeamColumn 2 2 3 0.1 2e8 8e7 1e-3 2e-3 5e-4 1
rayleigh 0.3 0 0.002 0
"""


@pytest.mark.parametrize(("top", "plane"), [("0 0 4", "1 0 0"), ("0 4 0", "0 0 1")])
def test_the_engines_agree_on_a_stick_in_three_dimensions(tmp_path, top, plane):
    keys = """
        units = { length = "m", force = "kN" }
        floors = [3]
        responses.tilt = { node = 3, result = "rotation", axis = "x" }
    """
    source = STICK.format(top=top, plane=plane)
    assert_engines_agree(tcl_model(tmp_path, source, keys), SHAKE, ACROSS)


def test_a_shear_that_opensees_cannot_tell_is_unknown_in_both(model_file):
    rigid = ("ops.node(4, 0.0)", "ops.mass(4, mass)", "ops.equalDOF(3, 4, 1)", "stories = 4")
    row = assert_engines_agree(model_file(with_lines(SPRINGS, *rigid), UNDAMPED))
    assert np.isnan(row["stories/shear"][3])


BEAM = 'ops.element("elasticBeamColumn", 20, 0, 1, 1.0, 2e11, 1e-4, '


def before_gravity(*lines):
    return COLUMN.replace("ops.timeSeries", "; ".join(lines) + "\n    ops.timeSeries")


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        (COLUMN.replace("PDelta", "Corotational"), "line 4: geomTransf Corotational is not"),
        (
            before_gravity(BEAM + '1, "-release", 1)'),
            "line 11: element elasticBeamColumn: its option -release",
        ),
        (before_gravity(BEAM + '1, "-mass", 1.0, "-cMass")'), "its option -cMass"),
        (
            SPRINGS.replace('"Elastic", 1,', '"Hardening", 1, 3e8, 1e6, 0.0, 0.01 *'),
            "line 4: the material Hardening",
        ),
        (SPRINGS.replace("1, stiffness)", "1, stiffness, 1.0)"), "viscous damping"),
        (SPRINGS.replace('"-doRayleigh"', '"-doRaleigh"'), "its option -doRaleigh"),
        (
            with_lines(COLUMN, BEAM + "1)"),
            "line 18: element elasticBeamColumn: it changes the structure after",
        ),
        (with_lines(COLUMN, "ops.reset()"), "line 18: reset: it is not supported"),
        (
            with_lines(SPRINGS, 'ops.constraints("Penalty", 3e9, 3e9)'),
            "differs from it in the period of mode 1",
        ),
        (
            COLUMN.replace("load=0.0", "load=1e6")
            .replace("0.0, -load", "500.0, -load")
            .replace("ops.integrator", 'ops.algorithm("Linear"); ops.integrator'),
            "under gravity",
        ),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_what_cannot_be_captured_is_named(model_file, source, reason):
    script = structure_of(model_file(source))
    assert reason in "\n".join(FAST.unsupported(script))


@pytest.mark.parametrize(("length", "force"), [("m", "N"), ("in", "kip")])
def test_own_responses_are_in_si(model_file, length, force):
    source = """
    def build(height, mass, rigidity, spring):
        ops.model("basic", "-ndm", 2, "-ndf", 3)
        ops.node(1, 0.0, 0.0); ops.node(2, 0.0, 0.0); ops.node(3, 0.0, height)
        ops.fix(1, 1, 1, 1); ops.fix(2, 1, 1, 0); ops.mass(3, mass, 0.0, 0.0)
        ops.uniaxialMaterial("Elastic", 1, spring); ops.geomTransf("Linear", 1)
        ops.element("zeroLength", 1, 1, 2, "-mat", 1, "-dir", 6)
        ops.element("elasticBeamColumn", 2, 2, 3, 1e3, rigidity, 1.0, 1)
        return [3], [height]
    """
    keys = f"""
        units = {{ length = "{length}", force = "{force}" }}
        damping.ratio = 0
        [parameters]
        height = "4 m"
        mass = "10 t"
        rigidity = "2e4 kN*m^2"
        spring = "3e4 kN*m"
        [responses]
        hinge_rotation = {{ element = 1, result = "rotation" }}
        foot_moment = {{ element = 2, result = "moment" }}
        top_rotation = {{ node = 3, result = "rotation" }}
        top_acceleration = {{ node = 3, result = "acceleration", axis = "x" }}
    """
    row, _ = shaken(model_file(source, keys))
    moment = 4 * row["cases/base_shear"]  # the rest follows by statics
    assert row["cases/max_foot_moment"] == pytest.approx(moment)
    assert row["cases/max_hinge_rotation"] == pytest.approx(moment / 3e7)
    assert row["cases/max_top_rotation"] == pytest.approx(moment / 3e7 + moment * 4 / (2 * 2e7))
    assert row["cases/max_top_acceleration"] == pytest.approx(moment / 4 / 1e4)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ('a = { element = 99, result = "force" }', "responses.a: element 99 is not in"),
        ('a = { element = 1, result = "rotation" }', "has no single rotation"),
        ('a = { node = 1, result = "displacement" }', 'axis = "x" or "y"'),
        ('a = { node = 1, result = "force" }', "a node has no force"),
        ('idr = { node = 1, result = "rotation" }', "standard response"),
    ],
)
def test_a_response_that_cannot_be_stored_is_refused(model_file, entry, message):
    with pytest.raises(InputError, match=message):
        modes_in(model_file(COLUMN, f"{METRIC}{DAMPED}responses.{entry}"))


@pytest.mark.long
def test_a_fast_study_of_a_script_is_audited_and_has_its_own_responses(tmp_path, cli, caplog):
    tcl_model(tmp_path, *random_frame(0))
    (study := tmp_path / "study.toml").write_text("""
        model = "own.toml"
        records = { suite = "p695-far-field", only = ["NORTHR/MUL009"], duration = "5 s" }
        scaling = { measure = "pga", levels = ["0.3 g"] }
        limits.max_hinge_rotation = "1e-4 rad"
        analysis.free_vibration = "0 s"
    """)
    assert "--engine fast" in cli("run", study, "--dry-run").err
    with caplog.at_level(logging.INFO, "spinewall"):
        results = spinewall.run_study(study, engine="fast", jobs=1)
    assert "Audit passed" in caplog.text
    assert len(results.query(where="max_hinge_rotation > 1e-4")) == 1
    script = tmp_path / "own.tcl"
    script.write_text(script.read_text().replace("PDelta", "Corotational"))
    for flags, status in (((), 0), (("--engine", "fast"), 2)):
        finished = cli("run", study, "--dry-run", *flags)
        assert finished.status == status
        assert "geomTransf Corotational" in " ".join(finished.err.split())


def test_a_rigid_spring_does_not_swamp_the_building_in_round_off(model_file):
    rigid = (
        'ops.node(7, 0.0); ops.mass(7, mass); ops.uniaxialMaterial("Elastic", 2, 1.2345e21)',
        'ops.element("zeroLength", 7, 3, 7, "-mat", 2, "-dir", 1)',
    )
    assert_engines_agree(model_file(with_lines(SPRINGS, *rigid), UNDAMPED))
