"""Recomputes published values. `make validate` writes them to docs/validation.md."""
