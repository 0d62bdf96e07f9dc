"""Which of the fast engine's two solvers takes a Model. This module does not load numba."""

from spinewall.model.elements import Beam
from spinewall.model.laws.bilinear import Bilinear
from spinewall.model.laws.fracture import Fracture
from spinewall.model.laws.menegotto_pinto import MenegottoPinto
from spinewall.model.laws.tension_gap import TensionGap
from spinewall.model.model import Model

MODAL_LAWS = (Bilinear, MenegottoPinto, TensionGap)


def modal_is_best(model: Model) -> bool:
    return modal_can_solve(model) and len(model.links) <= 8


def modal_can_solve(model: Model) -> bool:
    """It needs constant damping, and links that never soften and break only at a deformation."""
    if model.loaded or any(mass.rayleigh for mass in model.masses):
        return False
    if any(any(e.rayleigh) or (isinstance(e, Beam) and e.p_delta) for e in model.elements):
        return False
    for link in model.links:
        law = link.law.law if isinstance(link.law, Fracture) else link.law
        if link.damping or type(law) not in MODAL_LAWS or getattr(law, "hardening", 0.0) < 0:
            return False
    return True
