"""The search for the least costly building that meets the limits of a study."""
