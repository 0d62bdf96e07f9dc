"""The sparse solver against OpenSees, on frames that yield and collapse, and against itself."""

from dataclasses import replace

import numpy as np
import pytest

from spinewall.engines import agreement
from spinewall.engines.engine import FAST, OPENSEES
from spinewall.engines.opensees.domain import modes_of
from spinewall.engines.solution import Solution, Tolerance
from spinewall.model.elements import Rayleigh
from spinewall.motions.motion import Excitation, GroundMotion
from spinewall.workers.sandbox import isolated
from tests.engines.fast.frames import frame
from validation.engines import periods_in_opensees

OWN = Rayleigh(0.001, 0.002, 0.001)
FRAMES = {
    "leaning springs": {},
    "stiff hinges": {"stories": 3, "ratio": 100},
    "rigid links and damped braces": {"ties": "rigid", "brace": True},
    "gravity and P-delta": {"gravity": True},
    "chained ties and own damping": {
        "gravity": True,
        "ties": "chained",
        "members": OWN,
        "hinges": Rayleigh(0.0005, 0.001),
    },
}
# The damping force of these hinges jumps with their tangent, so some steps have no solution.
JUMPY = {"members": Rayleigh(0.002), "hinges": Rayleigh(current=0.002)}


def case_of(batch, rows):
    return replace(batch, records=batch.records[rows], scale_factors=batch.scale_factors[rows])


def compared(batch):
    """The fast engine's outcomes, once each case agrees with OpenSees's to 0.01 %."""
    ours = isolated(FAST.analyse, batch)
    for case in range(len(batch)):
        theirs = isolated(OPENSEES.analyse, case_of(batch, [case]))
        rows = agreement.row_of(ours.table, case), agreement.row_of(theirs.table, 0)
        found = agreement.largest_difference(*rows, theirs.table.units)
        assert found.size < 1e-4, (case, found)
        assert rows[1]["cases/energy_error"] < 0.01
        for name in ("end_time", "falling", "subdivided_steps"):
            assert rows[0][f"cases/{name}"] == pytest.approx(rows[1][f"cases/{name}"]), name
        for name, values in theirs.histories[0].columns.items() if theirs.histories else ():
            error = 1e-4 * np.nanmax(np.abs(values))
            np.testing.assert_allclose(ours.histories[case].columns[name], values, atol=error)
    return ours.table.columns


@pytest.mark.parametrize("name", FRAMES)
def test_peaks_and_histories_are_those_of_opensees_up_to_collapse(batch_of, name):
    strict = Solution(Tolerance("NormUnbalance", 0.05))  # its usual limit leaves errors of 0.01 %
    columns = compared(batch_of(frame(**FRAMES[name]), [1.0, 4.5], solution=strict))
    assert columns["cases/status"].tolist() == [b"ok", b"collapsed"]
    assert (columns["links/plastic_rotation"][0] > 0.002).any()


def test_a_step_that_has_no_solution_is_cut_as_opensees_cuts_it(batch_of):
    assert compared(batch_of(frame(**JUMPY), [1.0], histories=False))["cases/subdivided_steps"] > 3


@pytest.mark.parametrize("adopted", [True, False])
def test_a_building_that_is_still_falling_is_followed_as_opensees_follows_it(batch_of, adopted):
    """A push of 0.4 s ends before the frame has reached the collapse drift."""
    push = (Excitation("push", (GroundMotion("push", 0.02, np.ones(21)),)),)
    settings = {"free_vibration": 0.0, "until_settled": adopted, "collapse_drift": 0.15}
    columns = compared(batch_of(frame(), [1.0, 9.0], push, **settings))
    assert columns["cases/status"].tolist() == [b"ok", b"collapsed" if adopted else b"ok"]
    assert columns["cases/falling"].tolist() == [0, 0 if adopted else 1]


@pytest.mark.parametrize("options", [JUMPY, FRAMES["chained ties and own damping"]])
def test_a_result_does_not_depend_on_its_neighbours_to_the_last_bit(batch_of, options):
    """Seeded noise of many lengths and steps, from nothing at all up to collapse."""
    rng = np.random.default_rng(6)
    shapes = [(2, 0.01), (31, 0.01), (134, 0.02), (400, 0.004), (500, 0.01)]
    shaking = tuple(
        Excitation(f"{n}", (GroundMotion(f"{n}", dt, rng.normal(size=n)),)) for n, dt in shapes
    )
    factors, records = np.append(0.0, np.geomspace(1, 100, 40)), rng.integers(5, size=41)
    batch = batch_of(frame(**options), factors, shaking, records, histories=False)
    whole = isolated(FAST.analyse, batch).table.columns
    assert {b"ok", b"collapsed"} <= set(whole["cases/status"])
    assert whole["cases/subdivided_steps"].any() or options is not JUMPY
    for rows in (np.s_[::-1], np.s_[::3], *([case] for case in range(20, 41, 2))):
        for name, column in isolated(FAST.analyse, case_of(batch, rows)).table.columns.items():
            np.testing.assert_array_equal(column, whole[name][rows], err_msg=f"{name} {rows}")


@pytest.mark.parametrize("engine", [FAST, OPENSEES], ids=lambda engine: engine.name)
def test_a_cyclic_push_keeps_the_joints_of_stiff_hinges_in_balance(engine):
    """Equilibrium: the moments of the hinges around each joint cancel."""
    model = frame(**FRAMES["stiff hinges"])
    path = np.interp(np.arange(1, 161), [0, 30, 80, 160], [0, 0.2, -0.15, 0.5])
    moments = isolated(engine.push, model, 1e5 * np.arange(1.0, 4.0), path).steps.columns[
        "link_moment"
    ]
    for joint in model.floors:
        around = moments[:, [link.start == joint for link in model.links]]
        assert np.abs(around.sum(axis=1)).max() < 1e-5 * np.abs(around).max()


def test_a_case_that_cannot_converge_fails_alone_and_is_no_collapse(batch_of):
    batch = batch_of(frame(), [1.0, np.nan, 1.0], histories=False)
    outcomes = isolated(FAST.analyse, batch)
    columns = outcomes.table.columns
    assert columns["cases/status"].tolist() == [b"ok", b"not_converged", b"ok"]
    assert np.isnan(columns["cases/max_idr"][1])
    assert list(outcomes.messages) == [1]
    alone = isolated(FAST.analyse, case_of(batch, [0])).table.columns
    np.testing.assert_array_equal(columns["stories/idr"][2], alone["stories/idr"][0])


@pytest.mark.parametrize("name", ["leaning springs", "chained ties and own damping"])
def test_a_cyclic_push_past_the_peak_is_that_of_opensees(name):
    model = frame(**FRAMES[name])
    path = np.interp(np.arange(1, 161), [0, 30, 80, 160], [0, 0.2, -0.15, 0.5])
    forces = 1e5 * np.arange(1.0, len(model.floors) + 1)
    ours, theirs = (isolated(engine.push, model, forces, path) for engine in (FAST, OPENSEES))
    factors = theirs.steps.columns["load_factor"]
    assert (ours.converged, theirs.converged) == (True, True)
    assert factors[-1] < 0.8 * factors.max()
    np.testing.assert_allclose(ours.sways, theirs.sways, atol=1e-6)
    for column, values in theirs.steps.columns.items():
        error = 1e-5 * np.nanmax(np.abs(values))
        np.testing.assert_allclose(ours.steps.columns[column], values, atol=error, err_msg=column)


@pytest.mark.parametrize("ties", ["simple", "chained"])
def test_the_periods_under_gravity_are_those_of_opensees(ties):
    model = frame(gravity=True, ties=ties)
    assert modes_of(model).periods[:2] == pytest.approx(isolated(periods_in_opensees, model))
