"""Small hinged frames with what users' scripts have. Their numbers are assumed."""

from itertools import pairwise

import numpy as np

from spinewall.model.builder import ModelBuilder
from spinewall.model.elements import (
    AS_GIVEN,
    Along,
    Axial,
    Beam,
    Damping,
    Group,
    Link,
    Planar,
    Rayleigh,
    RigidLink,
    Spring,
    Tie,
)
from spinewall.model.laws.fracture import Fracture
from spinewall.model.laws.imk import Backbone, Deterioration, Side
from spinewall.model.laws.imk_bilinear import ImkBilinear
from spinewall.model.responses import Signal, standard_responses

HINGES, BRACES = Group("hinge", "hinge"), Group("brace", "brace")
X, UP, ROTATION = Planar
HEIGHT, BAY, MODULUS, MASS = 3.5, 6.0, 2e11, 4e4


def degrading(stiffness, strength, plastic=0.02):
    side = Side(plastic, 6 * plastic, 10 * plastic, strength, 1.1, 0.4)
    law = ImkBilinear(Backbone(stiffness, side, side), *[Deterioration(50 * plastic)] * 3)
    return Fracture(law, side.ultimate, -side.ultimate)


def frame(  # noqa: C901
    stories=2,
    *,
    gravity=False,
    members=None,
    hinges=Rayleigh(),  # noqa: B008
    ties="simple",
    brace=False,
    ratio=10,
    seed=0,
    law=degrading,
):
    """One bay, with a hinge `ratio` times as stiff as its member at each end of each member.

    With `gravity` it has loads and P-Δ in its members, and otherwise a leaning column of springs.
    `members` and `hinges` are their own Rayleigh factors; without the first, damping is fitted.
    `ties` are "simple", "chained", or "rigid" for beams that start at the faces of the columns.
    """
    build, rng, own = ModelBuilder(2), np.random.default_rng(seed), members or Rayleigh()

    def hinged(joint, stiffness, strength, offset=0.0):
        x, y = joint.position
        chained = ties == "chained"
        end = build.node(x + offset, y, fixed=() if chained else joint.fixed[:2])
        if offset:  # a tie cannot follow a rigid link, so stiff springs take its place
            joint, centre = build.node(x + offset, y), joint
            build.constrain(RigidLink(centre, joint))
            for freedom in (X, UP):
                build.add(Spring(joint, end, freedom, 1e12))
        elif chained or not joint.fixed:
            build.constrain(Tie(joint, end, (X, UP)))
        strength *= rng.uniform(0.9, 1.1)
        name, hinge = f"hinge {end.tag}", law(ratio * stiffness, strength)
        build.add(Link(joint, end, Along(ROTATION), hinge, name, HINGES, rayleigh=hinges))
        return end

    def member(start, end, inertia, strength, offset=0.0, load=(0.0, 0.0)):
        stiffness = 6 * MODULUS * inertia / BAY
        ends = [hinged(n, stiffness, strength, s * offset) for n, s in ((start, 1), (end, -1))]
        extra = {"p_delta": True, "load": load} if gravity else {}
        return build.add(Beam(*ends, MODULUS, 0.02, inertia, rayleigh=own, **extra))

    levels, shears = [[build.support(x, 0.0) for x in (0.0, BAY)]], []
    for story in range(1, stories + 1):
        levels.append(joints := [build.node(x, story * HEIGHT) for x in (0.0, BAY)])
        if ties == "chained":
            build.constrain(Tie(*joints, (X,)))
        for joint in joints:
            build.mass(joint, X, MASS, 0.2 * story if members else 0.0)
            if gravity:
                build.load(joint, UP, -1.5 * 9.81 * MASS * rng.uniform(0.8, 1.2))
        beam = member(*joints, 4e-4, 3e5, 0.3 * (ties == "rigid"), (-2e4, 0.0))
        if gravity:
            build.member_mass(beam, 300.0)
    for below, above in pairwise(levels):
        pairs = zip(below, above, strict=True)
        columns = [member(*ends, 6e-4, 6e5, load=(300.0, -2e3)) for ends in pairs]
        shears.append(sum((build.end_force(c, c.end, X) for c in columns), Signal()))
        if brace:
            steel, name = law(MODULUS, 2.5e8, 0.01), f"brace {len(shears)}"
            bar = build.add(Link(below[0], above[1], Axial(5e-4), steel, name, BRACES, 1.0))
            shears[-1] += build.end_force(bar, bar.end, X)
    floors, heights = [level[0] for level in levels[1:]], [HEIGHT] * stories
    if not gravity:
        springs = build.leaning_column([levels[0][0], *floors], X, [3 * 9.81 * MASS] * stories)
        shears = [v + build.end_force(s, s.end, X) for v, s in zip(shears, springs, strict=True)]
    damping = AS_GIVEN if members else Damping(0.02, (1, 2))
    return build.build(
        floors, heights, [X], damping, standard_responses(floors, heights, X, shears)
    )
