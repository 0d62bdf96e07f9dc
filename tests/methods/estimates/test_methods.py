"""MPA and RSA against OpenSees pushovers, and against modes from virtual work."""

import numpy as np
import pytest
from scipy.linalg import eigh

from spinewall.codes.japan import JapanSpectrum
from spinewall.engines.opensees.static import push
from spinewall.errors import InputError
from spinewall.methods.estimates.modal import combined
from spinewall.methods.estimates.mpa import Mpa
from spinewall.methods.estimates.rsa import Rsa, frame_force_factor
from spinewall.methods.estimates.statics import Statics
from spinewall.methods.estimates.validity import departures
from spinewall.systems import load_building
from spinewall.workers.sandbox import isolated
from tests.systems.spine import buildings as b
from tests.systems.spine.buildings import building, continuous

LEVELS = b.HEIGHTS.cumsum()


def level_2(times=1.0):
    return lambda periods: times * JapanSpectrum().acceleration(periods, 0.02)


def modes(stiffness):
    """ω², βφ and the effective masses, with any hinges' rotations condensed out."""
    squares, vectors = eigh(np.linalg.inv(np.linalg.inv(stiffness)[:6, :6]), np.diag(b.MASSES))
    participation = b.MASSES @ vectors
    return squares, (vectors * participation).T, participation**2


def wall():
    return np.linalg.inv(b.cantilever_flexibility()) + b.shear_matrix(b.STORIES)


@pytest.mark.parametrize(
    ("method", "changes", "stiffness"),
    [
        (Mpa, {}, b.elastic_stiffness()),
        (Mpa, {"brc": None}, b.hinged_stiffness()),
        (Rsa, {"brc": None}, b.hinged_stiffness()),
        (Rsa, {"brc": None, "spine": {"joints": None, "base": "fixed"}}, wall()),
    ],
)
def test_elastic_building_gets_the_textbook_srss(method, changes, stiffness):
    squares, shapes, masses = modes(stiffness)
    demand = level_2(0.001)
    sways = shapes * (demand(2 * np.pi / np.sqrt(squares)) / squares)[:, None]
    drifts = np.diff(sways, prepend=0.0) / b.HEIGHTS
    shears = (sways * b.MASSES * squares[:, None])[:, ::-1].cumsum(axis=1)[:, ::-1]
    peaks = method(building(**changes), 99).peaks(demand)
    assert [p.mass_ratio for p in peaks] == pytest.approx(masses / b.MASSES.sum(), abs=1e-4)
    assert combined(peaks)["idr"] == pytest.approx(np.linalg.norm(drifts, axis=0), rel=1e-3)
    assert combined(peaks)["shear"] == pytest.approx(np.linalg.norm(shears, axis=0), rel=1e-3)


@pytest.mark.parametrize("changes", [{}, {"floor_gravity": None}, {"brc": {"hardening": 0}}])
def test_each_modal_peak_is_a_state_of_the_pushover_in_opensees(changes):
    spine = building(**changes)
    statics, peaks = Statics(spine.model()), Mpa(spine, 2).peaks(level_2(10))
    assert [peak.reference_floor for peak in peaks] == [6, 1]
    for shape, peak in zip(statics.shapes, peaks, strict=False):
        floor, found = peak.reference_floor - 1, peak.oscillator
        assert found.ductility > 1.5
        shape = statics.matrices.floors @ shape
        path = np.linspace(0, shape[floor] * found.deformation, 41)[1:]
        steps = isolated(push, spine.model(), b.MASSES * shape, path, floor).steps.columns
        assert steps["load_factor"][-1] == pytest.approx(found.acceleration, rel=1e-5)
        for name, values in peak.stories.items():
            assert steps[name][-1] == pytest.approx(values, abs=1e-5 * np.abs(values).max()), name


def test_floor_that_slows_down_gives_way_to_the_work_of_the_load(root):
    """In Sgt3's third mode the upper hinges yield first, and hold the first floor back."""
    spine = load_building(root / "models/spine-30-sgt3.toml")
    statics, third = Statics(spine.model()), Mpa(spine, 3).peaks(level_2(3))[2]
    assert third.reference_floor is None
    assert third.oscillator.ductility > 1
    shape = statics.matrices.floors @ statics.shapes[2]
    work = shape @ third.stories["displacement"] / (shape @ shape)  # the floors weigh the same
    assert third.oscillator.deformation == pytest.approx(work)


def test_brcs_that_unload_are_followed_as_in_opensees():
    """In the third mode the base hinge, which yields first, turns back when the upper one does."""
    hinge = {"yield_moment": ["2 MN*m", "300 MN*m"], "yield_rotation": 1e-3, "hardening": 0}
    spine = building(spine={"joints": 5}, brc=hinge)
    statics = Statics(spine.model())
    path, floors = statics.push(2), statics.matrices.floors
    assert path.link_forces[1, 0] == pytest.approx(-path.link_forces[-1, 0])
    roof = path.displacements @ floors[-1]
    fine = np.interp(np.arange(1, 20 * roof.size - 19) / 20, np.arange(roof.size), roof)
    steps = isolated(push, spine.model(), b.MASSES * (floors @ statics.shapes[2]), fine).steps
    assert steps.columns["load_factor"][::20] == pytest.approx(path.accelerations, rel=1e-5)
    assert steps.columns["link_force"][::20] == pytest.approx(path.link_forces, rel=1e-4)


def test_rsa_oscillators_follow_eqs_10_to_15():
    frame, shapes, masses = modes(b.hinged_stiffness())
    rigid = modes(wall())[0]
    height = (b.MASSES * shapes[0]) @ LEVELS / masses[0]
    joint, (lower, upper) = LEVELS[b.JOINT - 1], b.MOMENTS / b.ROTATIONS
    dampers = [
        1 / (height**2 / lower + (height - joint) ** 2 / upper) / masses[0],
        lower / joint**2 / masses[1],
    ]
    *yielding, third = Rsa(building(), 3).capacities
    for n, capacity in enumerate(yielding):
        added = 1 / (1 / dampers[n] + 1 / (rigid[n] - frame[n]))
        assert capacity.stiffnesses == pytest.approx([frame[n] + added, frame[n]])
        rigid_spine = b.ROTATIONS[0] / (shapes[n, 0] / b.HEIGHTS[0])
        assert capacity.deformations[1] == pytest.approx(rigid_spine * dampers[n] / added)
    assert third.stiffnesses == pytest.approx([frame[2]])


def test_rsa_takes_the_second_mode_of_a_continuous_spine_at_six_tenths_of_the_height():
    keep = [0, 1, 2, 3, 4, 5, 6]
    masses = modes(b.hinged_stiffness()[np.ix_(keep, keep)])[2]
    eq_11a = b.MOMENTS[0] / b.ROTATIONS[0] / (0.6 * LEVELS[-1]) ** 2
    assert Rsa(continuous(), 2).damper_stiffness(1) == pytest.approx(eq_11a / masses[1])


def test_rsa_forces_are_in_equilibrium_but_for_eq_16():
    spine = continuous()
    ratio = spine.damper_stiffnesses[0] / spine.frame_stiffness
    assert frame_force_factor(spine) == pytest.approx(1 - 0.15 * ratio)
    rsa = Rsa(spine, 1)
    (peak,) = rsa.peaks(level_2())
    found, stories = peak.oscillator, peak.stories
    assert stories["shear"][0] == pytest.approx(found.acceleration * peak.mass_ratio * 4.4e6)
    elastic = b.STORIES * stories["idr"] * b.HEIGHTS
    assert stories["spine_shear"] + elastic == pytest.approx(stories["shear"])
    ra_over_rd = found.acceleration / found.deformation / rsa.capacities[0].last_stiffness
    assert stories["frame_shear"] == pytest.approx(elastic * ra_over_rd * (1 - 0.15 * ratio))


@pytest.mark.parametrize(("method", "words"), [(Mpa, "rising curve"), (Rsa, "without its BRCs")])
def test_frame_that_cannot_stand_without_its_brcs_is_refused(method, words):
    weak = building(floor_gravity=None, frame={"story_stiffness": "1 MN/m"}, brc={"hardening": 0})
    with pytest.raises(InputError, match=words):
        method(weak, 3)


def test_papers_own_buildings_are_in_range(root):
    causes = {p.stem: list(departures(load_building(p))) for p in root.glob("models/spine-*.toml")}
    assert causes.pop("spine-30-sgt3") == ["the spine has more than two segments"]
    assert len(causes) > 10
    assert not any(causes.values())


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({}, None),
        ({"floor_gravity": None}, "P-Δ"),
        ({"spine": {"bending_stiffness": "1e6 kN*m^2"}}, "K_s/K_f"),
        ({"spine": {"bending_stiffness": "1e11 kN*m^2", "shear_stiffness": None}}, "K_s/K_f"),
        ({"brc": {"yield_moment": "90 MN*m"}}, "K_d/K_f"),
        ({"brc": {"upper_ratio": 0.2}}, "K_d2/K_d1"),
        ({"spine": {"joints": 1}}, "the joint"),
    ],
)
def test_each_departure_from_the_range_is_named(changes, cause):
    hinge = {"yield_moment": "20 MN*m", "yield_rotation": 1e-3} | changes.get("brc", {})
    found = list(departures(building(**changes | {"brc": hinge})))
    assert [text[: len(cause or "")] for text in found] == ([cause] if cause else [])
