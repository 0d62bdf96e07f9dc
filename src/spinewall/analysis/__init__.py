"""Analyses of one building that need no results file: modes, pushover and export."""
