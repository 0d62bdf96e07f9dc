"""A user's own OpenSeesPy model."""
