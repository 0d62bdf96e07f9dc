"""Design standards, one module each."""
