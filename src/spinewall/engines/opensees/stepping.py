"""Gets a step to converge: other algorithms first, then smaller steps. Never a looser tolerance."""

from collections.abc import Callable
from typing import Any

_ALGORITHMS = (
    ("Newton",),
    ("NewtonLineSearch",),
    ("KrylovNewton",),
    ("ModifiedNewton", "-initial"),
)
_DISPLACEMENT_TOLERANCE = 1e-9  # m
_PARTS = 4
_DEPTH = 4  # down to 1/256 of a step


class Stepper:
    """Counts the steps that needed help, and the substeps that OpenSees recorded for them."""

    def __init__(
        self,
        ops: Any,
        force_tolerance: float | None = None,
        length_unit: float = 1.0,
        *,
        test: tuple[str, float, int] | None = None,
        algorithm: str = "Newton",
        fallback_solver: str | None = None,
    ) -> None:
        """`test` replaces both tolerances. `fallback_solver` takes over at the first failure."""
        self._ops, self._algorithm, self._fallback_solver = ops, algorithm, fallback_solver
        self._test = test or ("NormDispIncr", _DISPLACEMENT_TOLERANCE / length_unit, 50)
        self.retried = self.subdivided = self.substeps = 0
        # A force test passes a linear step after one solution, where a displacement test needs two.
        by_force = force_tolerance and not test
        ops.test(*(("NormUnbalance", force_tolerance, 20) if by_force else self._test))
        ops.algorithm(algorithm)

    def rescue(self, advance: Callable[[float], int], size: float) -> bool:
        """Cover a step that has just failed; `advance(size)` is zero when it converges."""
        self.retried += 1
        if self._fallback_solver and self.retried == 1:
            self._ops.system(self._fallback_solver)
        # It stays in force: round-off in very stiff members may be what kept the forces high.
        self._ops.test(*self._test)
        done = self._try(advance, size)
        if not done:
            self.subdivided += 1
            done = self._subdivide(advance, size, _DEPTH)
        self._ops.algorithm(self._algorithm)
        return done

    def _try(self, advance: Callable[[float], int], size: float) -> bool:
        for algorithm in _ALGORITHMS:
            # The Transformation handler remembers a failed trial, and would leave each tied node
            # behind by that much for good. This makes it start afresh.
            self._ops.domainChange()
            self._ops.algorithm(*algorithm)
            if advance(size) == 0:
                self.substeps += 1
                return True
        return False

    def _subdivide(self, advance: Callable[[float], int], size: float, depth: int) -> bool:
        part = size / _PARTS
        return depth > 0 and all(
            self._try(advance, part) or self._subdivide(advance, part, depth - 1)
            for _ in range(_PARTS)
        )
