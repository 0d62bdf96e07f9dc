"""The OpenSees engine. Its functions run in a sandbox, and leave the solver wiped."""
