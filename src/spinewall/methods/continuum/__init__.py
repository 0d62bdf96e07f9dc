"""A uniform, elastic wall-frame building by the continuum of Ishac (1975)."""

from spinewall.methods.continuum.responses import Continuum
from spinewall.methods.continuum.tables import extremes

__all__ = ["Continuum", "extremes"]
