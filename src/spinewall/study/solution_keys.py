"""The keys of [analysis] that say how OpenSees solves each step."""

from typing import Annotated

from pydantic import PlainValidator

from spinewall import units
from spinewall.engines.solution import Algorithm, Solution, Solver, Tolerance
from spinewall.files.schema import Section


def _tolerance(value: object) -> Tolerance:
    """The unit chooses the convergence test."""
    if isinstance(value, Tolerance):
        return value
    text = str(value)
    match units.si_unit(text):
        case units.LENGTH.si:
            tolerance = Tolerance("NormDispIncr", units.quantity(text, units.LENGTH))
        case units.FORCE.si:
            tolerance = Tolerance("NormUnbalance", units.quantity(text, units.FORCE))
        case units.MOMENT.si:
            tolerance = Tolerance("EnergyIncr", units.quantity(text, units.MOMENT))
        case _:
            raise ValueError(
                'Write it with a unit, which chooses the test: "1e-6 m" for NormDispIncr, '
                '"1e-3 kN" for NormUnbalance, or "1e-3 kip*in" for EnergyIncr.'
            )
    if tolerance.value <= 0:
        raise ValueError("must be greater than 0.")
    return tolerance


class SolutionKeys(Section):
    tolerance: Annotated[Tolerance, PlainValidator(_tolerance)] | None = None
    algorithm: Algorithm | None = None
    solver: Solver | None = None

    @property
    def solution(self) -> Solution:
        return Solution(self.tolerance, self.algorithm, self.solver)
