"""The closed forms against the end forces that OpenSees gives for a unit motion of each freedom."""

import numpy as np

from spinewall.engines.stiffness import member_stiffness
from spinewall.model.elements import Beam, Node, SpatialBeam
from spinewall.workers.sandbox import isolated
from validation.probes import member_matrices


def test_seeded_random_members_have_the_stiffness_that_opensees_gives_them():
    rng, members = np.random.default_rng(3), []

    def ends(dimensions):
        return (Node(tag, tuple(rng.normal(0, 3, dimensions).tolist())) for tag in (1, 2))

    for _ in range(5):
        section = rng.uniform(0.5, 2, 5).tolist()
        members += [
            Beam(*ends(2), *section[:3]),
            Beam(*ends(2), *section[:4]),
            Beam(*ends(2), *section[:3], bending_terms=(4.3, 2.4, 4.9)),
            SpatialBeam(*ends(3), *section),
            SpatialBeam(*ends(3), *section, terms_x=(4.3, 2.4, 4.9), terms_y=(5.1, 2.2, 4.1)),
        ]
    for member, theirs in zip(members, isolated(member_matrices, members), strict=True):
        np.testing.assert_allclose(member_stiffness(member), theirs, atol=1e-12, err_msg=member)
