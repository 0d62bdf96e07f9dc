"""Peak responses of spine frames from a spectrum: the MPA and RSA of Chen et al. (2018)."""
