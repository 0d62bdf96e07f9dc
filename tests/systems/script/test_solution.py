"""The solver that is chosen for a script, and the study's keys that replace the choice."""

import typing

import numpy as np
import pytest

from spinewall.engines.solution import Solution, Solver
from spinewall.motions.motion import GroundMotion
from spinewall.study.solution_keys import SolutionKeys
from spinewall.workers.sandbox import isolated
from tests.systems.script.small_scripts import SPRINGS, shaken, structure_of

YIELDING = SPRINGS.replace('"Elastic", 1, stiffness', '"Steel01", 1, 1e6, stiffness, 0.02')
TIME = np.arange(60) * 0.05
COARSE = GroundMotion("coarse", 0.05, 3 * np.sin(12 * TIME))


def test_the_unit_of_a_tolerance_chooses_the_test():
    inch, kip = 0.0254, 4448.2216152605
    for text, test in (
        ("2 in", "NormDispIncr"),
        ("2 kip", "NormUnbalance"),
        ("2 kip*in", "EnergyIncr"),
    ):
        arguments = SolutionKeys(tolerance=text).solution.tolerance.arguments(inch, kip)
        assert arguments[:2] == (test, pytest.approx(2))
    with pytest.raises(ValueError, match="with a unit"):
        SolutionKeys(tolerance=1e-6)


def test_a_loose_tolerance_reaches_opensees(model_file):
    path, loose = model_file(YIELDING), SolutionKeys(tolerance="1 m", algorithm="Newton").solution
    tight, rough = (
        shaken(path, COARSE, max_step=0.05, solution=each)[0] for each in (Solution(), loose)
    )
    assert rough["cases/max_idr"] != pytest.approx(tight["cases/max_idr"], rel=1e-3)


def test_every_solver_survives_a_step_that_fails(model_file):
    path = model_file(YIELDING)
    rows = [
        shaken(path, COARSE, max_step=0.05, solution=Solution(None, "ModifiedNewton", solver))[0]
        for solver in (None, *typing.get_args(Solver))
    ]
    assert all(row["cases/retried_steps"] for row in rows)
    drifts = [row["cases/max_idr"] for row in rows]
    assert drifts == pytest.approx([drifts[0]] * len(drifts), rel=1e-5)


# Each floor is a long beam whose nodes are all tied to its first, which widens the band.
TIED = """
def build(stories=3, nodes=60):
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Linear", 1)
    for floor in range(stories + 1):
        for tag in range(100 * floor, 100 * floor + nodes):
            ops.node(tag, tag % 100 * 1.0, 3.0 * floor)
            if not floor:
                ops.fix(tag, 1, 1, 1)
                continue
            ops.element("elasticBeamColumn", tag, tag - 100, tag, 1.0, 2e11, 1e-4, 1)
            if tag % 100:
                ops.equalDOF(100 * floor, tag, 1)
        ops.mass(100 * floor, 1e5, 0.0, 0.0)
    ops.constraints("Plain")
    return range(100, 100 * stories + 1, 100), 3.0
"""


IN_A_WORKER = """
from spinewall.engines.opensees.loader import clean_domain
from spinewall.engines.opensees.script import build, solver
with clean_domain() as ops:
    build.build_under_gravity(ops, script)
    assert solver.quickest_solver(ops, ("Plain",), symmetric=False) == expected
"""


def test_ties_that_widen_the_band_rule_out_the_band_solver(model_file):
    wide, narrow = (structure_of(model_file(source)) for source in (TIED, SPRINGS))
    for script, expected in ((wide, "SparseGeneral"), (narrow, "BandGeneral")):
        isolated(exec, IN_A_WORKER, {"script": script, "expected": expected})
