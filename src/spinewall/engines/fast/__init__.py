"""OpenSees's Newmark equations, solved for eight cases at once."""
