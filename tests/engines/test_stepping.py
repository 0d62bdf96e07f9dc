"""What is tried when a step fails, and in which order."""

import json
import subprocess
import sys

import pytest

from spinewall.engines.opensees.stepping import Stepper


class Solver:
    """Stands in for OpenSees, so that a test can choose which attempts converge."""

    def __init__(self, converges):
        self.converges, self.time, self.tests = converges, 0.0, []

    def test(self, *settings):
        self.tests.append(settings)

    def algorithm(self, name, *_):
        self.name = name

    def domainChange(self):
        pass

    def advance(self, size):
        if not self.converges(self.name, size):
            return -3
        self.time += size
        return 0


def test_another_algorithm_comes_before_a_smaller_step():
    solver = Solver(lambda name, size: name == "KrylovNewton")
    stepper = Stepper(solver, 1.0)
    assert stepper.rescue(solver.advance, 0.01)
    assert (stepper.retried, stepper.subdivided, stepper.substeps) == (1, 0, 1)
    assert solver.name == "Newton"


def test_substeps_cover_the_step_exactly():
    solver = Solver(lambda name, size: size < 0.001)
    stepper = Stepper(solver, 1.0)
    assert stepper.rescue(solver.advance, 0.01)
    assert solver.time == pytest.approx(0.01)
    assert (stepper.retried, stepper.subdivided, stepper.substeps) == (1, 1, 16)


def test_a_step_that_never_converges_is_not_accepted_nor_its_tolerance_loosened():
    solver = Solver(lambda name, size: False)
    assert not Stepper(solver).rescue(solver.advance, 0.01)
    assert solver.time == 0
    assert len(set(solver.tests)) == 1


# One yielding spring. A force tolerance below zero can never be met.
SPRING = """
from spinewall.engines.opensees.loader import opensees
from spinewall.engines.opensees.stepping import Stepper
ops = opensees()
for tolerance in (1e-6, -1.0):
    ops.wipe(), ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(1, 0.0), ops.node(2, 0.0), ops.fix(1, 1)
    ops.uniaxialMaterial("Steel01", 1, 1.0, 10.0, 0.1)
    ops.element("zeroLength", 1, 1, 2, "-mat", 1, "-dir", 1)
    ops.timeSeries("Linear", 1), ops.pattern("Plain", 1, 1), ops.load(2, 2.0)
    ops.constraints("Plain"), ops.numberer("Plain"), ops.system("BandGeneral")
    stepper = Stepper(ops, tolerance, secant_laws=True)
    ops.integrator("LoadControl", 1.0), ops.analysis("Static")
    ops.test("NormDispIncr", 1e9, 1)
    print(stepper.rescue(lambda size: ops.analyze(1), 1.0), round(ops.nodeDisp(2, 1), 6))
"""


def test_a_rescued_step_with_secant_laws_must_balance_its_forces_too():
    """In real OpenSees. The spring yields at 0.1, and then has a slope of 1."""
    said = subprocess.check_output([sys.executable, "-c", SPRING], stderr=subprocess.DEVNULL)
    assert said.split() == [b"True", b"1.1", b"False", b"0.0"]


# A cantilever with a rigid arm at its top. Its sixth step is made to fail.
ARM = """
import sys
from spinewall.engines.opensees.loader import opensees
from spinewall.engines.opensees.stepping import Stepper
ops, kind = opensees(), sys.argv[1]
ops.model("basic", "-ndm", 2, "-ndf", 3)
ops.node(1, 0.0, 0.0), ops.node(2, 0.0, 3.0, "-mass", 1.0, 0.0, 0.0), ops.node(3, 2.0, 3.0)
ops.fix(1, 1, 1, 1), ops.rigidLink("beam", 2, 3), ops.geomTransf("Linear", 1)
ops.element("elasticBeamColumn", 1, 1, 2, 1.0, 1e3, 1.0, 1)
ops.timeSeries("Linear", 1), ops.pattern("Plain", 1, 1), ops.load(2, 1.0, 0.0, 0.0)
ops.constraints("Transformation"), ops.numberer("RCM"), ops.system("BandGeneral")
stepper = Stepper(ops)
static = kind == "Static"
ops.integrator(*(("DisplacementControl", 2, 1, 0.01) if static else ("Newmark", 0.5, 0.25)))
ops.analysis(kind)
advance = lambda size: ops.analyze(1) if static else ops.analyze(1, size)
assert not any(advance(0.01) for _ in range(5))
ops.test("NormDispIncr", 1e-30, 1)
assert advance(0.01) and stepper.rescue(advance, 0.01) and not advance(0.01)
print([ops.nodeDisp(2), ops.nodeDisp(3), ops.nodeDisp(2, 1) if static else ops.getTime()])
"""


@pytest.mark.parametrize("kind", ["Transient", "Static"])
def test_a_rigid_link_still_holds_after_a_failed_step(kind):
    """By rigid-body kinematics, in real OpenSees."""
    said = subprocess.check_output([sys.executable, "-c", ARM, kind], stderr=subprocess.DEVNULL)
    (sway, rise, turn), tip, reached = json.loads(said)
    assert reached == pytest.approx(0.07)
    assert tip == pytest.approx([sway, rise + 2 * turn, turn], rel=1e-9)
