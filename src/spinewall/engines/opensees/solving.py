"""Sets the convergence test, the algorithm and the solver of a time-history analysis."""

from typing import Any

from spinewall.engines.batch import Batch
from spinewall.engines.opensees.domain import units_of
from spinewall.engines.opensees.stepping import Stepper, has_secant_laws
from spinewall.model.model import Structure
from spinewall.model.script import Script


def stepper_for(ops: Any, batch: Batch, force_tolerance: float | None) -> Stepper:
    """What the study sets replaces the engine's own choice."""
    asked, units = batch.settings.solution, units_of(batch.structure)
    is_script = isinstance(batch.structure, Script)
    secant_laws = has_secant_laws(batch.structure)
    # A rescue numbers the equations again, and SparseGeneral then ends the process. A script may
    # also start with a solver that needs a symmetric, positive definite matrix.
    fragile = asked.solver == "SparseGeneral" if asked.solver else is_script
    if asked.solver:
        ops.system(asked.solver)
    return Stepper(
        ops,
        force_tolerance,
        units[0],
        test=asked.tolerance.arguments(*units) if asked.tolerance else None,
        algorithm=asked.algorithm or _usual_algorithm(batch.structure),
        fallback_solver="UmfPack" if fragile else None,
        secant_laws=secant_laws,
    )


def _usual_algorithm(structure: Structure) -> str | None:
    if not isinstance(structure, Script):
        return None
    # Krylov's method factors the matrix once in most steps, where Newton's does so twice. But with
    # Bilin it jumps to a false equilibrium more often.
    has_bilin = structure.mentions(r"(?m)^[^#\n]*\bBilin\b")
    return "NewtonLineSearch" if has_bilin else "KrylovNewton"
