"""Each law, system and kind of damping gives OpenSees's peaks and its whole time histories."""

import numpy as np
import pytest

from spinewall.engines.agreement import TOLERANCE, largest_difference, row_of
from spinewall.engines.engine import FAST, OPENSEES
from spinewall.motions.motion import Excitation
from spinewall.workers.sandbox import isolated

OWN_CHECKS = {"cases/energy_error", "cases/retried_steps"}
WEAK_TENDONS = {"gap": "5 mm", "yield_stress": "100 MPa"}


def agreed(batch):
    """OpenSees's row, once the fast engine is seen to give the same."""
    fast, opensees = isolated(FAST.analyse, batch), isolated(OPENSEES.analyse, batch)
    ours, theirs = row_of(fast.table, 0), row_of(opensees.table, 0)
    assert fast.table.units == opensees.table.units
    assert largest_difference(ours, theirs, fast.table.units).size < TOLERANCE / 10
    for name in theirs.keys() - OWN_CHECKS - {"cases/status"}:
        if name.startswith("cases/"):
            assert ours[name] == pytest.approx(theirs[name], rel=1e-4, abs=1e-7, nan_ok=True), name
    history = opensees.histories[0]
    assert fast.histories[0].units == history.units
    for name, expected in history.columns.items():
        # What symmetry makes zero is round-off of the largest value in its unit.
        alike = (c for n, c in history.columns.items() if history.units[n] == history.units[name])
        allowed = 1e-4 * np.abs(expected).max() + 1e-10 * max(np.abs(c).max() for c in alike)
        np.testing.assert_allclose(
            fast.histories[0].columns[name], expected, atol=allowed, err_msg=name
        )
    return theirs


@pytest.mark.parametrize(
    "brb", [{}, {"hardening": 0.0}, {"material": "steel02"}, {"material": "elastic"}], ids=str
)
def test_brbs_far_past_yield(example, batch_of, brb):
    row = agreed(batch_of(example("hwbb-12", brb=brb), [2.0]))
    assert row["cases/max_brb_ductility"] > 5


def test_tendons_that_close_their_gap_and_yield(example, batch_of):
    row = agreed(batch_of(example("hwbb-12-tendons", tendons=WEAK_TENDONS), [2.0]))
    assert row["cases/max_tendon_ductility"] > 1.5


@pytest.mark.parametrize("material", ["bilinear", "steel02"])
def test_brb_fracture_and_tendon_rupture(example, batch_of, material):
    brb = {"material": material, "fracture_strain": "0.5 %"}
    model = example("hwbb-12-tendons", brb=brb, tendons=WEAK_TENDONS | {"rupture_strain": "0.1 %"})
    broken = agreed(batch_of(model, [3.0]))["links/fractured"]
    assert broken[:2].any()
    assert broken[2:].any()


def test_a_collapse_ends_at_the_same_step(example, batch_of):
    row = agreed(batch_of(example("hwbb-12"), [3.0], collapse_drift=0.01))
    assert row["cases/status"] == b"collapsed"
    assert 0.01 < row["cases/max_idr"] < 0.011


def test_one_story_damped_on_its_mass_alone(example, batch_of):
    row = agreed(batch_of(example("hwbb-12", stories=1, brb={"area": "400 mm^2"}), [1.0]))
    assert row["cases/max_brb_ductility"] > 2


@pytest.mark.parametrize("ratio", [0.0, 0.4])
def test_no_damping_and_overdamped_modes(example, batch_of, ratio):
    batch = batch_of(example("hwbb-12", stories=5, damping={"ratio": ratio}), [2.0])
    assert (batch.modes.damping_ratios.max() > 1) == bool(ratio)
    agreed(batch)


@pytest.mark.parametrize("name", ["spine-5-cnt", "spine-20-sgt2", "spine-10-members"])
def test_spine_frames(example, batch_of, name):
    assert agreed(batch_of(example(name), [1.0]))["links/ductility"].min() > 1


def test_a_building_without_links(example, batch_of):
    assert "links/force" not in agreed(batch_of(example("spine-5-sw"), [1.0]))


@pytest.mark.parametrize("name", ["wallframe-hwbb", "wallframe-16"])
@pytest.mark.parametrize("components", [1, 2])
def test_buildings_that_twist(example, batch_of, northridge, name, components):
    shaking = Excitation("northridge", northridge[:components], angle=0.5 * (components - 1))
    row = agreed(batch_of(example(name, stories=4), [1.5], (shaking,), free_vibration=0.0))
    assert row["cases/base_torque"] > 1e5
