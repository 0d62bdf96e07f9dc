"""A kernel for each file of `model.laws`. Each gives what its OpenSees material gives."""
