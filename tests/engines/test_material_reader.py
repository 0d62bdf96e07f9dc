"""From OpenSees's `uniaxialMaterial` commands to laws."""

import math
from itertools import count

import numpy as np
import pytest

from spinewall.engines.opensees.material_reader import READERS, law_of
from spinewall.engines.opensees.materials import MATERIALS, material_commands
from spinewall.errors import InputError
from spinewall.model.laws.bilinear import Bilinear
from spinewall.model.laws.fatigue import Fatigue
from spinewall.model.laws.fracture import Fracture
from spinewall.model.laws.law import Threshold, initial_stiffness
from spinewall.model.laws.parallel import Parallel
from spinewall.workers.sandbox import isolated
from tests.engines.public_materials import PUBLIC
from tests.engines.random_laws import random_laws
from validation.probes import law_responses

STEEL = Bilinear(1e4, 100.0, 0.02)
BEAM, PANEL, STORY = (PUBLIC[name] for name in ("composite beam", "panel zone", "degrading story"))


def read(law, **units):
    laws = {}
    for _, name, tag, *arguments in material_commands(law, count(1)):
        laws[tag] = law_of(name, arguments, laws, **units)
    return laws[tag]


def commands(law):
    return list(material_commands(law, count(1)))


def changed(command, place, value):
    return (*command[:place], value, *command[place + 1 :])


def test_every_material_in_the_table_has_a_reader():
    assert set(READERS) == {name for name, _ in MATERIALS.values()}


def test_the_commands_of_a_law_read_back_as_that_law():
    for name, laws in random_laws(seed=3, count=20).items():
        for law in laws:
            assert commands(read(law)) == commands(law)
            # One form of Gap is TensionGap, and Brittle is a form of Fatigue.
            assert read(law) == law or name in ("gap", "brittle")


def test_a_command_in_other_units_gives_the_same_forces_in_opensees_as_its_law():
    """The short forms, with OpenSees's own defaults, and the materials of public models."""
    given = [
        *PUBLIC.values(),
        ("Elastic", 1e4),
        ("Elastic", 1e4, 0.0),
        ("Elastic", 1e4, 0.0, 3e3),
        ("ElasticMultiLinear", "-strain", -0.01, 0.0, 0.02, "-stress", -50, 0, 200),
        ("ElasticPP", 1e4, 0.01),
        ("ElasticPP", 1e4, 0.01, 0.02, 0.0),
        ("ElasticPPGap", 1e4, -100, -0.01),
        ("ElasticPPGap", 1e4, 100, 0.01, 0.0, "damage"),
        ("ElasticPPGap", 1e4, 100, 0.0, 0.1, "noDamage"),
        ("Steel01", 100, 1e4, 0.02, 0.0, 1.0, 0.0, 1.0),
        ("Steel01", 100, 1e4, 0.02, 0.05, 1.0, 0.02, 2.0),
        ("Steel02", 100, 1e4, 0.02),
        ("Steel02", 100, 1e4, 0.02, 18, 0.9, 0.15, 0.05, 1.0, 0.02, 2.0, 0.0),
        ("Hysteretic", 100, 0.01, 120, 0.04, -80, -0.01, -50, -0.05, 0.7, 0.3, 0.01, 0.02),
        (*STORY[:9], *STORY[17:20], *STORY[23:-1], "cycle"),
        (*BEAM[:8], *(-x for x in BEAM[8:12]), *BEAM[12:]),
        ("IMKPeakOriented", *BEAM[1:14], 1.0, 1.2, 1.4, 1.6, 1.0, 1.1, 1.2, 1.0, 0.8, 0.9),
    ]
    kip, inch, steps = 4448.2216, 0.0254, np.arange(200.0)
    path = (0.03 + 0.0003 * steps) * np.cos(0.21 * steps)
    laws = [law_of(name, arguments, {}, kip, inch) for name, *arguments in given]
    theirs = isolated(law_responses, given, path[:, None, None])[:, :, 0, 0]
    ours = isolated(law_responses, laws, inch * path[:, None, None])[:, :, 0, 0] / kip
    for command, force, expected in zip(given, ours, theirs, strict=True):
        np.testing.assert_allclose(force, expected, atol=1e-7, err_msg=str(command))


def test_the_limits_of_a_wrapper_are_deformations_and_its_defaults_are_those_of_opensees():
    steel = Bilinear(1.5e4, 300.0, 0.02)
    law = Parallel((Fatigue(Fracture(STEEL, 0.1, -0.2), 0.1, -0.4, 0.9, 0.3), STEEL), (0.4, 0.6))
    parts = Fatigue(Fracture(steel, 0.2, -0.4), 0.2, -0.4, 0.9, 0.6), steel
    assert read(law, force=3.0, deformation=2.0) == Parallel(parts, (0.4, 0.6))
    assert law_of("Fatigue", [1], {1: STEEL}) == Fatigue(STEEL, 0.191, -0.458)
    assert law_of("MinMax", ["1", "-Min", "-0.1"], {1: STEEL}) == Fracture(STEEL, math.inf, -0.1)
    assert law_of("Parallel", [1, 1], {1: STEEL}) == Parallel((STEEL, STEEL), (1.0, 1.0))


def test_laws_in_parallel_yield_with_the_first_and_break_with_the_last():
    contact = law_of("ElasticPPGap", (2e4, -100, -0.002), {})
    law = Parallel((Fracture(STEEL, 0.1, -0.1), Fracture(contact, 0.2)), (1.0, 0.5))
    assert law.thresholds() == (
        Threshold("yield", 0.01, -0.007),
        Threshold("fracture", 0.2, -math.inf),
    )
    assert (law.stiffness, initial_stiffness(law)) == (2e4, 1e4)


@pytest.mark.parametrize(
    ("command", "named"),
    [
        (("Concrete01", -30, -0.002, -6, -0.005), "Concrete01 is not supported"),
        (("Bilin", *[1.0] * 23), "IMKBilin replaces it"),
        (("Elastic",), "0 arguments"),
        (("Elastic", "steel"), "E is 'steel'"),
        (("Elastic", math.nan), "E is nan"),
        (("Elastic", 1e4, 0.1), "eta is 0.1"),
        (("ElasticMultiLinear", 0.1, "-strain", 0, 1, "-stress", 0, 1), "eta is 0.1"),
        (("ElasticMultiLinear", "-strain", 0, 1, 2, "-stress", 0, 1), "same number"),
        (("ElasticMultiLinear", "-strain", 1, 0, "-stress", 1, 0), "above the last"),
        (("ElasticMultiLinear", "-strain", 0, 1, "-stress", 5, 9), "stress at zero strain"),
        (("ElasticPP", 1e4, 0.01, -0.01, 0.001), "eps0"),
        (("ElasticPPGap", 1e4, 100, -0.01), "gap is -0.01"),
        (("ElasticPPGap", 1e4, 100, 0.01, -0.1), "eta is -0.1"),
        (("ElasticPPGap", 1e4, 100, 0.01, "damage"), "eta is 'damage'"),
        (("ElasticPPGap", 1e4, 100, 0.01, 0, "-damage"), "'-damage'"),
        (("Steel01", 100, 1e4, 0.02, 0.1), "needs 3 or 7"),
        (("Steel01", -100, 1e4, 0.02), "Fy is -100"),
        (("Steel02", 100, 1e4, 0.02, 18, 0.9, 0.15, 0, 1, 0, 1, 20), "sigInit is 20"),
        ((*BEAM, 1.0), "22 arguments"),
        (changed(BEAM, 3, 0), "dpc_pos is 0"),
        (changed(PANEL, 4, 0.001), "grow in size"),
        (changed(PANEL, 7, 100), "first negative point"),
        (changed(PANEL, 17, -0.5), "beta is -0.5"),
        (changed(STORY, 39, "time"), "dmgType is 'time'"),
        (("MinMax", 2, "-max", 0.1), "material 2, which has not been defined"),
        (("MinMax", 1, "-max"), "value of -max is missing"),
        (("MinMax", 1, "-min", 0.1), "-min is 0.1"),
        (("Fatigue", 1, "-e0", 0.1), "'-e0' is not one of its flags"),
        (("Fatigue", 1, "-Dmax", 2), "-Dmax is 2"),
        (("Parallel", 1, 1, "-factors", 0.5), "one factor for each"),
        (("Parallel", 1, "-min", 0.5), "'-min'"),
    ],
)
def test_what_cannot_be_translated_exactly_is_refused_by_name(command, named):
    with pytest.raises(InputError, match=f"^the material {command[0]}") as caught:
        law_of(command[0], command[1:], {1: STEEL})
    assert named in str(caught.value)


def test_any_damaged_command_gives_a_law_or_an_input_error():
    rng, junk = np.random.default_rng(4), [0, -1, 1e300, "x", "-factors", "-stress", None, [1.0]]
    refusals = []
    for laws in random_laws(seed=5, count=10).values():
        for law in laws:
            _, name, _, *arguments = commands(law)[-1]
            place = rng.integers(len(arguments))
            arguments[place : place + rng.integers(3)] = [junk[rng.integers(len(junk))]]
            try:
                law_of(name, arguments, dict.fromkeys(range(9), STEEL)).text()
            except InputError as error:
                refusals.append(str(error).startswith(f"the material {name}: "))
    assert len(refusals) > 100
    assert all(refusals)
