"""Hinges that break by a numerical error, in a portal frame whose joints have a tiny mass."""

import numpy as np
import pytest

from spinewall.engines.solution import Solution
from spinewall.errors import InputError
from spinewall.motions.motion import GroundMotion
from tests.systems.script.small_scripts import METRIC, modes_in, outcomes_of, shaken

PORTAL = """
def build(material="Bilin", renamed=0):
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Linear", 1)
    for tag, moment, stiffness in ((1, 1.2e6, 5e9), (2, 1e6, 5e9)):
        side = [0.03, 0.3, 0.15, moment, 1.05, 0.4]
        slope = 0.05 * moment / (0.03 * stiffness)
        old = [slope, slope, moment, -moment, *[1e3] * 4, *[1.0] * 4, 0.03, 0.03, 0.3, 0.3]
        new = [*side, *side, *[1e3] * 3]
        is_old = material == "Bilin" or renamed
        rest = [*old, 0.4, 0.4, 0.15, 0.15] if is_old else [*new, 1.0, 1.0, 1.0]
        ops.uniaxialMaterial(material, tag, stiffness, *rest, 1.0, 1.0)
    for n, x in ((10, 0.0), (20, 8.0)):
        for tag, y in enumerate((0.0, 0.0, 4.0, 4.0, 4.0), n):
            ops.node(tag, x, y)
        ops.fix(n, 1, 1, 1)
        ops.mass(n + 3, 2e5, 1e-7, 1e-10)
        for joint, end, law in ((n, n + 1, 1), (n + 3, n + 2, 1), (n + 3, n + 4, 2)):
            ops.element("zeroLength", end, joint, end, "-mat", law, "-dir", 6)
            ops.equalDOF(joint, end, 1, 2)
        ops.element("elasticBeamColumn", n, n + 1, n + 2, 0.03, 2e11, 1.5e-3, 1)
    ops.element("elasticBeamColumn", 1, 14, 24, 0.03, 2e11, 1.5e-3, 1)
    ops.rayleigh(0.4, 0.0, 0.0, 0.0)
    return [13], [4.0]
"""
TIME = np.arange(600) * 0.01
WAVES = np.sin(9 * TIME) + 0.6 * np.sin(23 * TIME)


def portal(model_file, material, renamed=0):
    keys = f'parameters = {{ material = "{material}", renamed = {renamed} }}\n'
    return model_file(PORTAL, METRIC + keys)


def test_a_jump_is_run_again_and_gives_the_drift_of_the_newer_material(model_file):
    """The expected drift is that of IMKBilin, whose rules are the same without deterioration."""
    divided = []
    for amplitude in (5, 6):
        motion = GroundMotion("waves", 0.01, amplitude * WAVES)
        expected, _ = shaken(portal(model_file, "IMKBilin"), motion)
        krylov = Solution(algorithm="KrylovNewton")
        found, _ = shaken(portal(model_file, "Bilin"), motion, solution=krylov)
        assert found["cases/max_idr"] == pytest.approx(expected["cases/max_idr"], rel=0.01)
        divided.append(found["cases/subdivided_steps"])
    assert max(divided) >= len(TIME) / 25  # so there was a jump


def test_a_jump_in_every_attempt_is_a_failure_and_no_collapse(model_file):
    # Two springs in a row that break together leave the node between them free to turn.
    loose = """for tag in (31, 32): ops.node(tag, 0.0, 4.0); ops.fix(tag, 1, 1, 0)
    ops.fix(32, 0, 0, 1); ops.mass(31, 0.0, 0.0, 1e-6)
    ops.uniaxialMaterial("Steel01", 5, 1.0, 1e3, 0.01)
    ops.uniaxialMaterial("MinMax", 6, 5, "-min", -0.002, "-max", 0.002)
    ops.element("zeroLength", 31, 13, 31, "-mat", 6, "-dir", 6)
    ops.element("zeroLength", 32, 32, 31, "-mat", 6, "-dir", 6)
    ops.timeSeries("Constant", 1); ops.pattern("Plain", 1, 1); ops.load(31, 0.0, 0.0, 0.01)
    ops.system("BandGeneral"); ops.integrator("LoadControl", 1.0); ops.analysis("Static")
    ops.analyze(1)
    ops.rayleigh("""
    keys = METRIC + 'parameters.material = "IMKBilin"'
    path = model_file(PORTAL.replace("ops.rayleigh(", loose), keys)
    outcomes = outcomes_of(path, GroundMotion("waves", 0.01, 5 * WAVES[:100]))
    assert outcomes.table.columns["cases/status"] == [b"not_converged"]
    assert "a joint turned so far" in outcomes.messages[0]


def test_bilin_is_warned_of(model_file):
    assert "the material Bilin" in modes_in(portal(model_file, "Bilin")).doubts[0]
    assert not modes_in(portal(model_file, "IMKBilin")).doubts


def test_a_material_that_was_only_renamed_is_refused_by_its_line(model_file):
    with pytest.raises(InputError, match=r"line 12: this IMKBilin has the arguments of Bilin"):
        modes_in(portal(model_file, "IMKBilin", renamed=1))
