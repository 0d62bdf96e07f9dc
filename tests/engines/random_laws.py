"""Seeded random laws of every type. All yield near a deformation of 0.01 and a force of 100."""

import numpy as np

from spinewall.model.laws.bilinear import Bilinear
from spinewall.model.laws.brittle import Brittle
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
from spinewall.model.laws.menegotto_pinto import MenegottoPinto
from spinewall.model.laws.parallel import Parallel
from spinewall.model.laws.pinching import Damage, Pinch, Pinching
from spinewall.model.laws.tension_gap import TensionGap

STRENGTH, STIFFNESS = 100.0, 1e4


def one_of(rng, *choices):
    return choices[rng.integers(len(choices))]


def elastic_range(rng):
    return STIFFNESS * rng.uniform(0.6, 3), STRENGTH * rng.uniform(0.6, 1.5)


def bilinear(rng):
    return Bilinear(*elastic_range(rng), one_of(rng, 0.0, rng.uniform(0, 0.2)))


def menegotto_pinto(rng):
    shape = rng.uniform(10, 25), rng.uniform(0.8, 0.93), rng.uniform(0.1, 0.2)
    return MenegottoPinto(*elastic_range(rng), rng.uniform(0, 0.1), *shape)


def tension_gap(rng):
    return TensionGap(*elastic_range(rng), rng.uniform(0.001, 0.02))


def imk(rng, kind, modes):
    def side():
        deformations = rng.uniform(0.01, 0.06), rng.uniform(0.03, 0.3), rng.uniform(0.1, 0.4)
        residual = one_of(rng, 0.0, rng.uniform(0.05, 0.7), rng.uniform(0.05, 0.7))
        return Side(*deformations, elastic_range(rng)[1], rng.uniform(1, 1.3), residual)

    def mode():
        return one_of(
            rng,
            Deterioration(0.0),
            Deterioration(rng.uniform(0.3, 3), 2.0),
            *[Deterioration(rng.uniform(0.3, 5))] * 4,
        )

    backbone = Backbone(elastic_range(rng)[0], side(), side())
    # OpenSees gives NaN if the unloading mode has such an exponent and a negative energy.
    first = one_of(rng, mode(), Deterioration(rng.uniform(20, 30), rng.uniform(0.7, 1.5)))
    rates = one_of(rng, (1.0, 1.0), (rng.uniform(0.3, 1), rng.uniform(0.3, 1)))
    return kind(backbone, first, *(mode() for _ in range(modes - 1)), rates)


def envelope(rng, count):
    def side(sign):
        stiffness, force = elastic_range(rng)
        points = [Point(force, force / stiffness)]
        for _ in range(count - 1):
            force, at = points[-1]
            ratio = one_of(rng, 1.0, rng.uniform(0.1, 1), *[rng.uniform(1, 1.4)] * 2)
            points.append(Point(force * ratio, at + rng.uniform(0.01, 0.05)))
        return tuple(Point(sign * force, sign * at) for force, at in points)

    positive = side(1)
    return positive, one_of(rng, side(-1), tuple(Point(-force, -at) for force, at in positive))


def hysteretic(rng):
    pinching = one_of(rng, (1.0, 1.0), *[(rng.uniform(0, 1), rng.uniform(0, 1))] * 3)
    damage = one_of(rng, (0.0, 0.0), (rng.uniform(0, 0.02), rng.uniform(0, 0.05)))
    beta = one_of(rng, 0.0, rng.uniform(0, 0.6))
    return Hysteretic(*envelope(rng, one_of(rng, 2, 3, 3)), *pinching, *damage, beta)


def pinching(rng, damaged):
    def pinch():
        unload_force = one_of(rng, 0.0, rng.uniform(-0.5, 0.1), rng.uniform(0, 0.3))
        return Pinch(
            rng.uniform(-0.1, 0.8), one_of(rng, 0.0, *rng.uniform(0, 0.8, 5)), unload_force
        )

    def damage():
        numbers = rng.uniform([0, 0, 0.1, 0.1, 0.1], [0.6, 0.4, 1.5, 1.5, 0.8])
        return Damage(*(numbers * (rng.random(5) < 0.8)).tolist())

    damages = [damage() if damaged else Damage() for _ in range(3)]
    use = rng.uniform(1, 10), one_of(rng, False, True)
    return Pinching(*envelope(rng, 4), pinch(), pinch(), *damages, *use)


def isotropic(rng, kind, plain):
    growth = Growth(*rng.uniform([0, 1, 0, 1], [0.08, 5, 0.08, 5]).tolist())
    return kind(**vars(plain), growth=growth)


def elastic(rng):
    return Elastic(elastic_range(rng)[0], one_of(rng, None, 0.0, elastic_range(rng)[0]))


def elastic_multilinear(rng):
    positive, negative = envelope(rng, one_of(rng, 1, 2, 5))
    return ElasticMultilinear((*negative[::-1], Point(0.0, 0.0), *positive))


def elastic_plastic(rng):
    return ElasticPlastic(
        elastic_range(rng)[0], rng.uniform(0.005, 0.02), -rng.uniform(0.005, 0.02)
    )


def gap(rng):
    hardening = one_of(rng, 0.0, rng.uniform(0, 0.3))
    flags = one_of(rng, False, True), one_of(rng, False, True)
    return Gap(*elastic_range(rng), one_of(rng, 0.0, *rng.uniform(0, 0.02, 2)), hardening, *flags)


def parallel(rng):
    parts = hysteretic(rng), elastic_multilinear(rng), Fracture(bilinear(rng), *limits(rng))
    return Parallel(parts, tuple(rng.uniform(0.1, 1, 3).tolist()))


def limits(rng):
    return rng.uniform(0.05, 0.2), one_of(rng, -float("inf"), -rng.uniform(0.05, 0.2))


def fatigue(rng, inner):
    life = rng.uniform(0.1, 0.4), -rng.uniform(0.3, 0.6), one_of(rng, 1.0, rng.uniform(0.5, 1))
    return Fatigue(inner, *life, *one_of(rng, (), limits(rng)))


MAKERS = {
    "bilinear": bilinear,
    "menegotto_pinto": menegotto_pinto,
    "tension_gap": tension_gap,
    "imk_bilinear": lambda rng: imk(rng, ImkBilinear, 3),
    "imk_peak_oriented": lambda rng: imk(rng, ImkPeakOriented, 4),
    "hysteretic": hysteretic,
    "pinching": lambda rng: pinching(rng, damaged=False),
    "damaged_pinching": lambda rng: pinching(rng, damaged=True),
    "isotropic_bilinear": lambda rng: isotropic(rng, IsotropicBilinear, bilinear(rng)),
    "isotropic_curve": lambda rng: isotropic(rng, IsotropicMenegottoPinto, menegotto_pinto(rng)),
    "elastic": elastic,
    "elastic_multilinear": elastic_multilinear,
    "elastic_plastic": elastic_plastic,
    "gap": gap,
    "parallel": parallel,
    "fracture_of_bilinear": lambda rng: Fracture(bilinear(rng), *limits(rng)),
    "fracture_of_imk": lambda rng: Fracture(imk(rng, ImkBilinear, 3), *limits(rng)),
    "brittle": lambda rng: Brittle(bilinear(rng)),
    "fatigue": lambda rng: fatigue(rng, bilinear(rng)),
    "fatigue_of_fracture": lambda rng: fatigue(rng, Fracture(bilinear(rng), *limits(rng))),
    "fracture_of_fatigue": lambda rng: Fracture(fatigue(rng, bilinear(rng)), *limits(rng)),
}


def random_laws(seed, count):
    """`count` laws from each maker, by its name."""
    rng = np.random.default_rng(seed)
    return {name: [make(rng) for _ in range(count)] for name, make in MAKERS.items()}
