"""The built-in degrading laws keep their unloading stiffness, in OpenSees's own material."""

import numpy as np

from spinewall.systems import load_building
from spinewall.workers.sandbox import isolated
from validation.probes import law_responses


def test_small_cycles_after_first_yield_leave_the_unloading_stiffness(root):
    law = load_building(root / "models" / "frame-4-stories.toml").model().links[0].law
    turns = np.random.default_rng(1).uniform(-0.6, 0.6, (20, 8))
    turns[:2], turns[-1] = [[0.0], [-1.01]], 2.0  # in yield deformations
    at = np.arange(0, 19.01, 0.25)
    paths = np.column_stack([np.interp(at, range(20), each) for each in turns.T])
    paths = np.vstack([paths, paths[-1] - 0.1]) * law.strength / law.stiffness
    forces = isolated(law_responses, [law], paths[:, None])[0, :, 0]
    np.testing.assert_allclose(forces[-2] - forces[-1], 0.1 * law.strength, rtol=1e-6)
