"""Solvers that turn a Model and a ground motion into responses."""
