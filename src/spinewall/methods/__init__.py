"""Procedures that are made of analyses."""
