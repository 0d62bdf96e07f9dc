"""The controlled spine frame: a moment frame beside a spine on BRCs (Chen et al. 2018)."""
