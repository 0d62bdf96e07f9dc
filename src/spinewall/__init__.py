"""Nonlinear time-history analysis of buildings, driven by OpenSees.

The names in `__all__` are the public interface. The modules behind them may change.
"""

import lazy_loader

__version__ = "0.2.0"

# __init__.pyi lists the names. Each is imported at its first use, so that this import stays quick.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
