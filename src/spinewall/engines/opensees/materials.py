"""The OpenSees material of each law. `material_reader` goes the other way."""

import math
from collections.abc import Callable, Generator, Iterator
from typing import Any

from spinewall.errors import InputError
from spinewall.model.laws.bilinear import Bilinear
from spinewall.model.laws.brittle import Brittle
from spinewall.model.laws.elastic import Elastic
from spinewall.model.laws.elastic_multilinear import ElasticMultilinear
from spinewall.model.laws.elastic_plastic import ElasticPlastic
from spinewall.model.laws.fatigue import Fatigue
from spinewall.model.laws.fracture import Fracture
from spinewall.model.laws.gap import Gap
from spinewall.model.laws.hysteretic import Hysteretic
from spinewall.model.laws.imk_bilinear import ImkBilinear
from spinewall.model.laws.imk_peak_oriented import ImkPeakOriented
from spinewall.model.laws.isotropic_bilinear import IsotropicBilinear
from spinewall.model.laws.isotropic_menegotto_pinto import IsotropicMenegottoPinto
from spinewall.model.laws.law import Law, inner_laws
from spinewall.model.laws.menegotto_pinto import MenegottoPinto
from spinewall.model.laws.parallel import Parallel
from spinewall.model.laws.pinching import Pinching
from spinewall.model.laws.tension_gap import TensionGap

Command = tuple[Any, ...]  # the name of an OpenSeesPy function, then its arguments


def _limits(law: Fracture | Fatigue, inner: int) -> tuple[Any, ...]:
    limits = (("-min", law.negative), ("-max", law.positive))
    return (inner, *(each for limit in limits if math.isfinite(limit[1]) for each in limit))


def _fatigue(law: Fatigue, inner: int) -> tuple[Any, ...]:
    return (*_limits(law, inner), "-E0", law.e0, "-m", law.m, "-Dmax", law.limit)


def _brittle(law: Brittle, inner: int) -> tuple[Any, ...]:
    """Fatigue checks its limits only when a step has converged. These cycles do no damage."""
    return _fatigue(Fatigue(law.law, 1e9, -0.5, 1.0, law.limit, -law.limit), inner)


def _steel01(law: Bilinear) -> tuple[float, ...]:
    return law.strength, law.stiffness, law.hardening


def _steel02(law: MenegottoPinto) -> tuple[float, ...]:
    return law.strength, law.stiffness, law.hardening, law.r0, law.cr1, law.cr2


def _gap(law: Gap) -> tuple[Any, ...]:
    numbers = law.stiffness, law.sign * law.strength, law.sign * law.gap, law.hardening
    return (*numbers, "damage") if law.accumulates else numbers


def _multilinear(law: ElasticMultilinear) -> tuple[Any, ...]:
    forces, deformations = zip(*law.points, strict=True)
    return (0.0, "-strain", *deformations, "-stress", *forces)


# The material's name, and its arguments from the law and the tags of the laws inside it.
MATERIALS: dict[type, tuple[str, Callable[..., tuple[Any, ...]]]] = {
    Bilinear: ("Steel01", _steel01),
    IsotropicBilinear: ("Steel01", lambda law: (*_steel01(law), *law.growth)),
    MenegottoPinto: ("Steel02", _steel02),
    IsotropicMenegottoPinto: ("Steel02", lambda law: (*_steel02(law), *law.growth)),
    Elastic: ("Elastic", lambda law: (law.positive, 0.0, law.slopes[1])),
    ElasticMultilinear: ("ElasticMultiLinear", _multilinear),
    ElasticPlastic: ("ElasticPP", lambda law: (law.stiffness, law.positive, law.negative)),
    Gap: ("ElasticPPGap", _gap),
    # Without "damage", which must follow the hardening, a yielded tendon would shorten again.
    TensionGap: ("ElasticPPGap", lambda law: (law.stiffness, law.strength, law.gap, 0.0, "damage")),
    Fracture: ("MinMax", _limits),
    Fatigue: ("Fatigue", _fatigue),
    Brittle: ("Fatigue", _brittle),
    ImkBilinear: ("IMKBilin", ImkBilinear.numbers),
    ImkPeakOriented: ("IMKPeakOriented", ImkPeakOriented.numbers),
    Hysteretic: ("Hysteretic", Hysteretic.numbers),
    Pinching: ("Pinching4", Pinching.arguments),
    Parallel: ("Parallel", lambda law, *inner: (*inner, "-factors", *law.factors)),
}


def material_commands(law: Law, tags: Iterator[int]) -> Generator[Command, None, int]:
    """The commands that define `law`. Returns its tag, which is taken from `tags`."""
    if type(law) not in MATERIALS:
        raise InputError(f"the law {type(law).__name__} has no OpenSees material.")
    inner = []
    for part in inner_laws(law):
        inner.append((yield from material_commands(part, tags)))
    (name, arguments), tag = MATERIALS[type(law)], next(tags)
    yield "uniaxialMaterial", name, tag, *arguments(law, *inner)
    return tag
