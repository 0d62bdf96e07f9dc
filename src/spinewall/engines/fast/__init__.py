"""OpenSees's Newmark equations, solved in modal coordinates for eight cases at once."""
