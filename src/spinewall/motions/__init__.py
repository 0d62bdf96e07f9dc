"""Ground motions: records, suites, spectra, scaling and matching."""
