"""The HDF5 results file: writing, reading and querying."""
