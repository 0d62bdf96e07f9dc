"""Lognormal fragility, and the annual frequency that it gives with a hazard curve."""
