"""Gets a step to converge: other algorithms first, then smaller steps. Never a looser tolerance."""

from collections.abc import Callable
from typing import Any

from spinewall.model.laws.imk import Imk
from spinewall.model.laws.law import Law, inner_laws
from spinewall.model.model import Model, Structure

_ALGORITHMS = (
    ("Newton",),
    ("NewtonLineSearch",),
    ("KrylovNewton",),
    ("ModifiedNewton", "-initial"),
)
# An IMK material that has failed keeps a false tangent, so this one uses only the initial slopes.
_WITHOUT_TANGENTS = ("KrylovNewton", "-iterate", "initial", "-increment", "initial", "-maxDim", 20)
_DISPLACEMENT_TOLERANCE = 1e-9  # m
_ROUND_OFF = 100.0  # times the force tolerance: what round-off may leave unbalanced
_PARTS = 4
_DEPTH = 4  # down to 1/256 of a step


def has_secant_laws(structure: Structure) -> bool:
    """Whether it has an IMK law. OpenSees gives the secant of the step as the tangent of those."""

    def is_secant(law: Law) -> bool:
        return isinstance(law, Imk) or any(map(is_secant, inner_laws(law)))

    if not isinstance(structure, Model):
        return structure.mentions("IMK")
    return any(is_secant(link.law) for link in structure.links)


class Stepper:
    """Counts the steps that needed help, and the substeps that OpenSees recorded for them."""

    def __init__(
        self,
        ops: Any,
        force_tolerance: float | None = None,
        length_unit: float = 1.0,
        *,
        test: tuple[str, float, int] | None = None,
        algorithm: str | None = None,
        fallback_solver: str | None = None,
        secant_laws: bool = False,
    ) -> None:
        """`test` replaces both tolerances. `fallback_solver` takes over at the first failure.

        With `secant_laws`, Newton's method gains as little as a tenth in each iteration of a step
        in which a stiff hinge yields. It then gets more iterations, and a line search.
        """
        self._ops, self._fallback_solver = ops, fallback_solver
        default = "NewtonLineSearch" if secant_laws else "Newton"
        self._algorithm: tuple[Any, ...] = (algorithm or default,)
        self._algorithms = (_WITHOUT_TANGENTS, *_ALGORITHMS) if secant_laws else _ALGORITHMS
        by_force, by_displacement, to_rescue = (80, 80, 300) if secant_laws else (20, 50, 50)
        tolerance = _DISPLACEMENT_TOLERANCE / length_unit
        norms: tuple[Any, ...] = ("NormDispIncr", tolerance)
        if secant_laws and force_tolerance:
            # A steep secant can make the corrections small while the forces are far from balance.
            norms = ("NormDispAndUnbalance", tolerance, _ROUND_OFF * force_tolerance)
        # Without its print flag, OpenSees ignores NormDispAndUnbalance and raises no error.
        self._test = test or (*norms, by_displacement, 0)
        self._rescue_test = test or (*norms, to_rescue, 0)
        self.retried = self.subdivided = self.substeps = 0
        # A force test passes a linear step after one solution, where a displacement test needs two.
        first = ("NormUnbalance", force_tolerance, by_force) if force_tolerance else self._test
        ops.test(*(test or first))
        ops.algorithm(*self._algorithm)

    def rescue(self, advance: Callable[[float], int], size: float, divide: bool = False) -> bool:
        """Cover a step that has just failed; `advance(size)` is zero when it converges.

        With `divide`, it goes straight to sixteenths of the step.
        """
        self.retried += 1
        if self._fallback_solver and self.retried == 1:
            self._ops.system(self._fallback_solver)
        self._ops.test(*self._rescue_test)
        done = not divide and self._try(advance, size)
        if not done:
            self.subdivided += 1
            parts = _PARTS if divide else 1
            done = all(
                self._subdivide(advance, size / parts, _DEPTH - divide) for _ in range(parts)
            )
        # A displacement test stays: round-off in very stiff members may have kept the forces high.
        self._ops.test(*self._test)
        self._ops.algorithm(*self._algorithm)
        return done

    def _try(self, advance: Callable[[float], int], size: float) -> bool:
        for algorithm in self._algorithms:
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
