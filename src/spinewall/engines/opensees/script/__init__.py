"""Runs a user's own script in OpenSees, and finds its stories and modes."""
