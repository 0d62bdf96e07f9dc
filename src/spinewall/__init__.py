"""Nonlinear time-history analysis of buildings, driven by OpenSees."""

__version__ = "0.1.0"
