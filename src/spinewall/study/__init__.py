"""The study file, its plan of cases, and the runner."""
