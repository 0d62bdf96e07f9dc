"""Incremental dynamic analysis as a kind of study."""
