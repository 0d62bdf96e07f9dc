"""Asymmetric wall-frame buildings: the continuum of Ishac (1975), and a 3D model beyond it."""
