"""The law of an OpenSees `uniaxialMaterial` command. This reverses `materials.MATERIALS`.

A command is translated exactly or refused. OpenSees skips some arguments that it does not know,
such as a misspelt flag; here they are errors.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from spinewall.engines.opensees.material_arguments import Arguments, require, rising
from spinewall.errors import InputError, naming
from spinewall.model.laws.bilinear import Bilinear
from spinewall.model.laws.elastic import Elastic
from spinewall.model.laws.elastic_multilinear import ElasticMultilinear
from spinewall.model.laws.elastic_plastic import ElasticPlastic
from spinewall.model.laws.envelope import Point
from spinewall.model.laws.fatigue import Fatigue
from spinewall.model.laws.fracture import Fracture
from spinewall.model.laws.gap import Gap
from spinewall.model.laws.hysteretic import Hysteretic
from spinewall.model.laws.imk import Backbone, Deterioration, Side
from spinewall.model.laws.imk_bilinear import ImkBilinear
from spinewall.model.laws.imk_peak_oriented import ImkPeakOriented
from spinewall.model.laws.isotropic import Growth
from spinewall.model.laws.isotropic_bilinear import IsotropicBilinear
from spinewall.model.laws.isotropic_menegotto_pinto import IsotropicMenegottoPinto
from spinewall.model.laws.law import Law
from spinewall.model.laws.menegotto_pinto import MenegottoPinto
from spinewall.model.laws.parallel import Parallel
from spinewall.model.laws.pinching import Damage, Pinch, Pinching
from spinewall.model.laws.tension_gap import TensionGap

SEE_LAWS = 'see "From Bilin to IMKBilin" in the manual'
# Older materials whose rules differ from those of their successors.
_SUCCESSORS = {"Bilin": "IMKBilin", "Bilin02": "IMKBilin", "ModIMKPeakOriented": "IMKPeakOriented"}


def law_of(
    name: str,
    arguments: Sequence[Any],
    earlier: Mapping[int, Law],
    force: float = 1.0,
    deformation: float = 1.0,
) -> Law:
    """The law of the material `name`, from the arguments after its tag.

    `force` and `deformation` are the command's units in SI. `earlier` gives the laws of the tags
    that it may refer to, which must have been read with the same units.
    """
    if name in _SUCCESSORS:
        raise InputError(
            f"the material {name} is not supported. {_SUCCESSORS[name]} replaces it in OpenSees, "
            f"with other arguments and somewhat different results: {SEE_LAWS}."
        )
    if name not in READERS:
        raise InputError(f"the material {name} is not supported. These are: {', '.join(READERS)}.")
    with naming(f"the material {name}"):
        return READERS[name](Arguments(arguments, earlier, force, deformation))


def _elastic(given: Arguments) -> Law:
    given.expect(1, 2, 3)
    given.zero(1, "eta", "viscous damping in a material")
    positive = given.number(0, "E")
    negative = given.number(2, "Eneg", positive)
    return Elastic(
        positive * given.stiffness, None if negative == positive else negative * given.stiffness
    )


def _elastic_multilinear(given: Arguments) -> Law:
    strains, stresses = given.place_of("-strain"), given.place_of("-stress")
    if strains not in (0, 1) or stresses is None or 2 * stresses != len(given.values) + strains:
        raise InputError("it needs -strain and then -stress, each with the same number of values.")
    if strains:
        given.zero(0, "eta", "viscous damping in a material")
    law = ElasticMultilinear(
        tuple(
            Point(
                given.number(stresses + i, f"stress {i}") * given.force,
                given.number(strains + i, f"strain {i}") * given.deformation,
            )
            for i in range(1, stresses - strains)
        )
    )
    if len(law.points) < 2 or not rising([point.deformation for point in law.points]):
        raise InputError("it needs two or more points, and each strain must be above the last.")
    force, at = law.points[law.line_at_rest]
    if abs(force - law.initial_stiffness * at) > 1e-12 * max(
        abs(each.force) for each in law.points
    ):
        raise InputError("it has a stress at zero strain, which is not supported.")
    return law


def _elastic_plastic(given: Arguments) -> Law:
    given.expect(2, 3, 4)
    given.zero(3, "eps0", "an initial strain")
    positive = given.number(1, "epsyP")
    negative = given.number(2, "epsyN", positive)
    for name, value in (("epsyP", positive), ("epsyN", negative)):
        require(value != 0, name, value, "other than zero")
    limits = abs(positive) * given.deformation, -abs(negative) * given.deformation  # as OpenSees
    return ElasticPlastic(given.positive(0, "E") * given.stiffness, *limits)


def _gap(given: Arguments) -> Law:
    given.expect(3, 4, 5)
    stiffness, (strength, gap) = given.positive(0, "E"), given.numbers(1, "Fy gap")
    hardening, word = given.number(3, "eta", 0.0), str([*given.values[4:], "noDamage"][0])
    require(strength != 0, "Fy", strength, "other than zero")
    require(strength * gap >= 0, "gap", gap, "zero or of the sign of Fy")
    require(0 <= hardening < 1, "eta", hardening, "at least 0 and below 1")
    if word not in ("damage", "Damage", "noDamage", "NoDamage"):
        raise InputError(f"its last argument is {word!r}, and must be 'damage' or 'noDamage'.")
    numbers = stiffness * given.stiffness, abs(strength) * given.force, abs(gap) * given.deformation
    accumulates = word.lower() == "damage"
    if accumulates and gap > 0 and not hardening:
        return TensionGap(*numbers)
    return Gap(*numbers, hardening, accumulates, strength < 0)


def _steel(given: Arguments) -> tuple[float, float, float]:
    strength, stiffness = given.positive(0, "Fy"), given.positive(1, "E0")
    return stiffness * given.stiffness, strength * given.force, given.number(2, "b")


def _growth(given: Arguments, first: int) -> Growth | None:
    if len(given.values) <= first:
        return None
    a1, a3 = given.number(first, "a1"), given.number(first + 2, "a3")
    growth = Growth(a1, given.positive(first + 1, "a2"), a3, given.positive(first + 3, "a4"))
    return growth if a1 or a3 else None


def _steel01(given: Arguments) -> Law:
    given.expect(3, 7)
    numbers, growth = _steel(given), _growth(given, 3)
    require(numbers[2] <= 1, "b", numbers[2], "1 at most")
    return IsotropicBilinear(*numbers, growth=growth) if growth else Bilinear(*numbers)


def _steel02(given: Arguments) -> Law:
    given.expect(3, 6, 10, 11)
    given.zero(10, "sigInit", "an initial stress")
    numbers, growth, shape = _steel(given), _growth(given, 6), (15.0, 0.925, 0.15)
    require(numbers[2] < 1, "b", numbers[2], "below 1")
    if len(given.values) > 3:
        shape = given.positive(3, "R0"), given.number(4, "cR1"), given.positive(5, "cR2")
    if growth:
        return IsotropicMenegottoPinto(*numbers, *shape, growth=growth)
    return MenegottoPinto(*numbers, *shape)


def _imk_side(given: Arguments, first: int, side: str) -> Side:
    sizes = []
    for place, name in enumerate((f"{n}_{side}" for n in ("dp", "dpc", "du", "Fy")), first):
        negated = side == "neg" and given.number(place, name) < 0  # which OpenSees allows
        sizes.append(-given.number(place, name) if negated else given.positive(place, name))
    plastic, post_capping, ultimate = (size * given.deformation for size in sizes[:3])
    cap, residual = (
        given.positive(first + 4, f"FmaxFy_{side}"),
        given.number(first + 5, f"FresFy_{side}"),
    )
    require(residual >= 0, f"FresFy_{side}", residual, "zero or more")
    return Side(plastic, post_capping, ultimate, sizes[3] * given.force, cap, residual)


def _imk(given: Arguments, kind: Callable[..., Law], modes: str) -> Law:
    given.expect(15 + 2 * len(modes))
    sides = _imk_side(given, 1, "pos"), _imk_side(given, 7, "neg")
    deteriorations = (
        Deterioration(
            given.number(place, f"Lamda_{mode}") * given.deformation,
            given.number(place + len(modes), f"c_{mode}"),
        )
        for place, mode in enumerate(modes, 13)
    )
    backbone = Backbone(given.positive(0, "Ke") * given.stiffness, *sides)
    return kind(backbone, *deteriorations, tuple(given.numbers(13 + 2 * len(modes), "D_pos D_neg")))


def _hysteretic(given: Arguments) -> Law:
    given.expect(12, 13, 16, 17)
    count = 2 if len(given.values) < 16 else 3
    beta = given.number(4 * count + 4, "beta", 0.0)
    require(beta >= 0, "beta", beta, "zero or more")
    x, y, ductility, energy = given.numbers(4 * count, "pinchX pinchY damage1 damage2")
    sides = given.side(0, count, 1), given.side(2 * count, count, -1)
    return Hysteretic(*sides, x, y, ductility, energy, beta)


def _pinching(given: Arguments) -> Law:
    given.expect(28, 39)
    positive, symmetric = given.side(0, 4, 1), len(given.values) == 28
    mirror = tuple(Point(-force, -at) for force, at in positive)
    negative = mirror if symmetric else given.side(8, 4, -1)
    first, word = len(given.values) - 17, str(given.values[-1])  # the place of gK1
    up = Pinch(*given.numbers(8 if symmetric else 16, "rDispP rForceP uForceP"))
    down = up if symmetric else Pinch(*given.numbers(19, "rDispN rForceN uForceN"))
    unloading, reloading, strength = (
        Damage(*given.numbers(first + 5 * i, f"g{k}1 g{k}2 g{k}3 g{k}4 g{k}Lim"))
        for i, k in enumerate("KDF")
    )
    by_cycles = word in ("cycle", "Cycle", "damageCycle", "DamageCycle")
    if not by_cycles and word not in ("energy", "Energy", "damageEnergy", "DamageEnergy"):
        raise InputError(f"dmgType is {word!r}, and must be 'energy' or 'cycle'.")
    energy = given.number(first + 15, "gE")
    return Pinching(positive, negative, up, down, unloading, reloading, strength, energy, by_cycles)


def _limits(given: Arguments, flags: Mapping[str, float]) -> tuple[float, float]:
    positive, negative = flags.get("-max", math.inf), flags.get("-min", -math.inf)
    require(positive > 0, "-max", positive, "above zero")
    require(negative < 0, "-min", negative, "below zero")
    return positive * given.deformation, negative * given.deformation


def _min_max(given: Arguments) -> Law:
    known = {flag: flag.lower() for flag in ("-min", "-Min", "-MIN", "-max", "-Max", "-MAX")}
    return Fracture(given.law(0), *_limits(given, given.flags(1, known)))


def _fatigue(given: Arguments) -> Law:
    flags = given.flags(1, {flag: flag for flag in ("-E0", "-m", "-Dmax", "-min", "-max")})
    e0, m, limit = flags.get("-E0", 0.191), flags.get("-m", -0.458), flags.get("-Dmax", 1.0)
    require(e0 > 0, "-E0", e0, "above zero")
    require(m < 0, "-m", m, "below zero")
    require(0 < limit <= 1, "-Dmax", limit, "above 0 and 1 at most")
    return Fatigue(given.law(0), e0 * given.deformation, m, limit, *_limits(given, flags))


def _parallel(given: Arguments) -> Law:
    flag = given.place_of("-factors")
    count = len(given.values) if flag is None else flag
    if not count or (flag is not None and len(given.values) != 2 * count + 1):
        raise InputError("it needs one or more materials, and with -factors one factor for each.")
    factors = (given.number(count + i, f"factor {i}", 1.0) for i in range(1, count + 1))
    return Parallel(tuple(map(given.law, range(count))), tuple(factors))


READERS: dict[str, Callable[[Arguments], Law]] = {
    "Elastic": _elastic,
    "ElasticMultiLinear": _elastic_multilinear,
    "ElasticPP": _elastic_plastic,
    "ElasticPPGap": _gap,
    "Fatigue": _fatigue,
    "Hysteretic": _hysteretic,
    "IMKBilin": lambda given: _imk(given, ImkBilinear, "SCK"),
    "IMKPeakOriented": lambda given: _imk(given, ImkPeakOriented, "SCAK"),
    "MinMax": _min_max,
    "Parallel": _parallel,
    "Pinching4": _pinching,
    "Steel01": _steel01,
    "Steel02": _steel02,
}
