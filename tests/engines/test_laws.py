"""Every law's kernel against its OpenSees material, in seeded random cycles.

All the laws share one compiled driver, since compiling takes most of the time.
"""

from dataclasses import fields, is_dataclass, replace

import numpy as np
import pytest

from spinewall.engines.opensees.material_reader import law_of
from spinewall.engines.opensees.materials import MATERIALS
from spinewall.model.laws.fatigue import Fatigue, has_fatigue
from spinewall.model.laws.law import initial_stiffness, inner_laws
from spinewall.model.laws.pinching import Damage, Pinching
from spinewall.workers.sandbox import isolated
from tests.engines.law_driver import cyclic_histories, kernel_responses
from tests.engines.public_materials import PUBLIC
from tests.engines.random_laws import STIFFNESS, STRENGTH, random_laws
from validation.probes import law_responses

FORCE, TANGENT, DAMAGE, SLOPE, FAILED, LOW, HIGH = range(7)

LAWS = random_laws(seed=1, count=8)
LAWS |= {name: [law_of(command[0], command[1:], {})] for name, command in PUBLIC.items()}
ALL = [law for laws in LAWS.values() for law in laws]
NAMES = np.array([name for name, laws in LAWS.items() for _ in laws])
HISTORIES = cyclic_histories(np.random.default_rng(2))
PATH = HISTORIES[:, -1]
MOVES = np.diff(PATH, axis=0, prepend=0)


def has_pinching_damage(law):
    if not isinstance(law, Pinching):
        return False
    return {law.unloading_damage, law.reloading_damage, law.strength_damage} != {Damage()}


@pytest.fixture(scope="module")
def ours():
    return kernel_responses(ALL, HISTORIES)


@pytest.fixture(scope="module")
def theirs():
    return isolated(law_responses, ALL, HISTORIES)


def test_every_law_in_the_table_is_tested():
    assert {type(law) for law in ALL} == set(MATERIALS)


@pytest.mark.parametrize("name", [name for name in LAWS if not has_pinching_damage(LAWS[name][0])])
def test_a_kernel_gives_the_force_and_the_tangent_of_opensees(name, ours, theirs):
    ours, theirs = ours[name == NAMES], theirs[name == NAMES]
    failed = ours[:, :, FAILED] > 0
    error = np.abs(ours[:, :, FORCE] - theirs[:, :, FORCE]) / STRENGTH
    if has_fatigue(LAWS[name][0]) or name == "brittle":
        # OpenSees is read after the commit that breaks it, and then keeps 1e-8 of the force.
        failing = np.diff(failed, axis=1, prepend=False)
        assert np.abs(theirs[:, :, FORCE][failed]).max() < 1e-6 * STRENGTH
        assert not ours[:, :, FORCE][failed & ~failing].any()
        error[failed] = 0
    assert error.max() < 1e-9
    # OpenSees has 1e-9 of the stiffness in place of zero. With no move, or once an IMK law has
    # failed, it gives the tangent of an earlier trial.
    compared = (MOVES != 0) & ~failed
    assert np.abs(ours[:, :, TANGENT] - theirs[:, :, TANGENT])[compared].max() < 1e-7 * STIFFNESS


def test_a_pinching_law_with_damage_gives_the_force_and_the_tangent_of_opensees():
    # OpenSees keeps the damage of a discarded trial, and until yield its damage depends on the
    # round-off in an energy of zero. So it gets no such trials, and a first step past yield.
    histories = HISTORIES[(MOVES != 0).all(axis=1)]
    histories[0] = 0.03
    laws = list(filter(has_pinching_damage, ALL))
    ours = kernel_responses(laws, histories, also=ALL)
    theirs = isolated(law_responses, laws, histories[:, -1:])
    np.testing.assert_allclose(ours[:, :, FORCE], theirs[:, :, FORCE], rtol=0, atol=1e-9 * STRENGTH)
    np.testing.assert_allclose(ours[:, :, TANGENT], theirs[:, :, TANGENT], atol=1e-7 * STIFFNESS)


def test_fatigue_damage_is_that_of_opensees_up_to_the_step_that_fails(ours, theirs):
    counting = [isinstance(law, Fatigue) for law in ALL]
    ours, theirs = ours[counting, 1:], theirs[counting, 1:]
    intact = np.diff(ours[:, :, FAILED], axis=1, prepend=0) >= ours[:, :, FAILED]
    np.testing.assert_allclose(ours[:, :, DAMAGE][intact], theirs[:, :, DAMAGE][intact], atol=1e-12)
    assert not np.diff(ours[:, :, DAMAGE], axis=1, prepend=0)[~intact].any()
    assert ours[:, :, DAMAGE].max() > 1


@pytest.mark.parametrize("name", ["imk_bilinear", "imk_peak_oriented"])
def test_an_imk_law_has_failed_from_the_step_in_which_opensees_loses_its_force(name, ours, theirs):
    ours, theirs = ours[name == NAMES], theirs[name == NAMES]
    lost = np.logical_or.accumulate(theirs[:, :, FORCE] == 0, axis=1)
    np.testing.assert_array_equal(ours[:, :, FAILED] > 0, lost)
    assert 0.1 < lost[:, -1].mean() < 0.9
    assert ours[:, :, SLOPE].min() < 0


def test_a_lane_depends_neither_on_its_neighbours_nor_on_discarded_trials(ours):
    for lane in range(PATH.shape[1]):
        alone = np.repeat(PATH[:, None, lane : lane + 1], PATH.shape[1], axis=2)
        np.testing.assert_array_equal(kernel_responses(ALL, alone)[..., 0], ours[..., lane])


def test_a_law_stays_on_its_tangent_within_the_range_that_it_calls_linear(ours):
    last, then = ours[:, :-1], ours[:, 1:]
    inside = (PATH[1:] > last[:, :, LOW]) & (PATH[1:] < last[:, :, HIGH]) & (MOVES[1:] != 0)
    expected = last[:, :, FORCE] + last[:, :, SLOPE] * MOVES[1:]
    np.testing.assert_allclose(then[:, :, FORCE][inside], expected[inside], atol=1e-12 * STRENGTH)
    np.testing.assert_array_equal(then[:, :, SLOPE][inside], last[:, :, SLOPE][inside])
    for name in ("bilinear", "imk_bilinear", "imk_peak_oriented", "fracture_of_imk", "panel zone"):
        assert inside[name == NAMES][:, :30, 0].mean() > 0.5, name  # small cycles, before yield


def test_the_initial_stiffness_is_the_tangent_that_opensees_gives_at_rest():
    at_rest = isolated(law_responses, ALL, np.zeros((1, 1, 1)))[:, 0, TANGENT, 0]
    np.testing.assert_allclose(list(map(initial_stiffness, ALL)), at_rest, rtol=1e-12)


def variants(value):
    """`value` with one number or flag changed, for each that it holds."""
    if is_dataclass(value):
        for field in fields(value):
            for changed in variants(getattr(value, field.name)):
                yield replace(value, **{field.name: changed})
    elif isinstance(value, tuple):
        for place, item in enumerate(value):
            for changed in variants(item):
                yield getattr(value, "_make", tuple)((*value[:place], changed, *value[place + 1 :]))
    else:
        yield not value if isinstance(value, bool) else 0.123456


def test_every_field_of_every_law_is_in_its_text():
    for laws in LAWS.values():
        texts = [law.text() for law in (laws[0], *variants(laws[0]))]
        assert len(set(texts)) == len(texts) > len(inner_laws(laws[0])) + 1, laws[0]
