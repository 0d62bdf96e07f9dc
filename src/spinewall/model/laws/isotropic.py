"""Isotropic hardening of the steel laws, by Filippou, Popov and Bertero (1983)."""

from typing import NamedTuple


class Growth(NamedTuple):
    a1: float  # the share by which the strength in compression has grown ...
    a2: float  # ... when the deformation has covered plus and minus this many yield deformations
    a3: float  # the same two for tension
    a4: float
