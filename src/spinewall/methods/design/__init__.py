"""The design of a hinged wall by the equal displacement principle (Yang et al. 2020)."""
