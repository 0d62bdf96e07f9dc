"""The hinged wall with BRBs in its base, beside a hinged frame (Yang et al. 2020)."""
