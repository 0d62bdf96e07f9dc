"""The solver for any Model: Newmark's method, and Newton's on a sparse LDLᵀ factorization."""
