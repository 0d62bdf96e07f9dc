"""Closed forms of Yang et al. (2020)."""

from spinewall.systems.hwbb.building import Brb


def rotational_stiffness(brb: Brb, spacing: float) -> float:
    """Moment per radian that the BRB pair gives the wall's base (Eq. 3)."""
    return brb.modulus * brb.area * spacing**2 / (2 * brb.length)
