"""Reading what users write: text in any encoding, and TOML checked against a schema."""
