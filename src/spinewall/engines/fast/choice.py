"""Which of the fast engine's two solvers takes a Model. This module does not load numba."""

import math
from collections.abc import Sequence

from spinewall.model.elements import Beam, Link
from spinewall.model.laws.bilinear import Bilinear
from spinewall.model.laws.fracture import Fracture
from spinewall.model.laws.law import Law
from spinewall.model.laws.menegotto_pinto import MenegottoPinto
from spinewall.model.laws.tension_gap import TensionGap
from spinewall.model.model import Model

MODAL_LAWS = (Bilinear, MenegottoPinto, TensionGap)
_MOST_LINKS = 8  # it inverts a dense matrix on the links
_BREAK_EVEN = 250  # measured: a hinged wall of about 60 stories


def laws_to_compile(links: Sequence[Link]) -> tuple[list[Law], list[Law]]:
    """Each link's law, and other laws to compile with them.

    The laws of BRBs and tendons are always compiled together, and as laws that can break, so that
    one kernel serves all buildings that have only those.
    """
    if not all(type(_unbreakable(link.law)) in MODAL_LAWS for link in links):
        return [link.law for link in links], []
    laws = [e.law if isinstance(e.law, Fracture) else Fracture(e.law, math.inf) for e in links]
    return [*laws], [Fracture(law(1.0, 1.0, 0.0), math.inf) for law in MODAL_LAWS]


def _unbreakable(law: Law) -> Law:
    return law.law if isinstance(law, Fracture) else law


def modal_is_best(model: Model) -> bool:
    """Its work grows with the signals times the masses, and the sparse one's with the elements."""
    signals = sum(len(response.signals) for response in model.responses)
    small = signals * len(model.masses) <= _BREAK_EVEN * len(model.elements)
    return small and len(model.links) <= _MOST_LINKS and modal_can_solve(model)


def modal_can_solve(model: Model) -> bool:
    """It needs constant damping, and links that never soften and break only at a deformation."""
    if model.loaded or any(mass.rayleigh for mass in model.masses):
        return False
    if any(any(e.rayleigh) or (isinstance(e, Beam) and e.p_delta) for e in model.elements):
        return False
    for link in model.links:
        law = _unbreakable(link.law)
        if link.damping or type(law) not in MODAL_LAWS or getattr(law, "hardening", 0.0) < 0:
            return False
    return True
