"""The engine-neutral Model: nodes, members, nonlinear links, floors and named responses."""
