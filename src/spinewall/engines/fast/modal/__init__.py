"""The solver for buildings with few links: modal states, and Newton on the links."""
