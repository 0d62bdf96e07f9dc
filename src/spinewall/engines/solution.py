"""How OpenSees solves each step, where a study says so."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

Algorithm = Literal[
    "Newton",
    "ModifiedNewton",
    "KrylovNewton",
    "NewtonLineSearch",
    "SecantNewton",
    "BFGS",
    "Broyden",
]
Solver = Literal["BandGeneral", "BandSPD", "ProfileSPD", "SparseGeneral", "UmfPack", "FullGeneral"]
_ITERATIONS = 100


class Tolerance(NamedTuple):
    """An OpenSees convergence test, with its limit in SI."""

    test: Literal["NormDispIncr", "NormUnbalance", "EnergyIncr"]
    value: float

    def arguments(self, length_unit: float, force_unit: float) -> tuple[str, float, int]:
        """Those of OpenSees's `test` command, for a model in these units."""
        unit = {"NormDispIncr": length_unit, "NormUnbalance": force_unit}
        return self.test, self.value / unit.get(self.test, length_unit * force_unit), _ITERATIONS


@dataclass(frozen=True)
class Solution:
    """None leaves the choice to the engine."""

    tolerance: Tolerance | None = None
    algorithm: Algorithm | None = None
    solver: Solver | None = None

    @property
    def key_text(self) -> str:
        """What it adds to the key of a case: nothing if the study sets nothing."""
        limit = self.tolerance and f"{self.tolerance.test} {self.tolerance.value:.9e}"
        return " ".join(filter(None, (limit, self.algorithm, self.solver)))
