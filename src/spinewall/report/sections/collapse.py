"""The verdict and the curves of an incremental dynamic analysis."""
