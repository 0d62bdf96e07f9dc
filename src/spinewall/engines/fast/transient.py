"""Time-history analysis of any number of cases of one building, by the solver that suits it."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from spinewall.engines.batch import Batch
from spinewall.engines.fast.choice import modal_is_best
from spinewall.engines.outcomes import Outcomes, tabulate
from spinewall.engines.peaks import NOT_CONVERGED, Peaks
from spinewall.engines.settling import until_settled
from spinewall.model.model import Model
from spinewall.model.stories import Stories

Integrate = Callable[[Batch], Peaks]

_REMEMBERED = 4  # buildings; an IDA comes back to each many times
_solvers: dict[tuple[object, ...], Integrate] = {}


def analyse(batch: Batch) -> Outcomes:
    assert isinstance(batch.structure, Model)
    return outcomes_of(batch.structure, peaks_of(batch))


def peaks_of(batch: Batch) -> Peaks:
    model, modes = batch.structure, batch.modes
    assert isinstance(model, Model)
    key = (model.fingerprint, model.responses, modes.mass_damping, modes.stiffness_damping)
    if key not in _solvers:
        if len(_solvers) == _REMEMBERED:
            del _solvers[next(iter(_solvers))]
        _solvers[key] = _solver(model, batch)
    return _solvers[key](batch)


def outcomes_of(model: Stories, found: Peaks) -> Outcomes:
    found.energy_error[:] = np.nan  # the audit is this engine's check
    messages = {
        int(case): f"The links' forces did not converge at {found.end_time[case]:.4g} s."
        for case in np.flatnonzero(found.status == NOT_CONVERGED)
    }
    return Outcomes(tabulate(model, found), messages, found.histories)


def _solver(model: Model, batch: Batch) -> Integrate:
    if modal_is_best(model):
        from spinewall.engines.fast.modal.statespace import Unsuited

        with suppress(Unsuited):
            return modal_solver(model, batch)
    return sparse_solver(model, batch)


def modal_solver(model: Model, batch: Batch) -> Integrate:
    from spinewall.engines.fast.modal.statespace import state_space
    from spinewall.engines.fast.modal.transient import integrate
    from spinewall.engines.matrices import matrices_of

    space = state_space(model, matrices_of(model), batch.modes)
    return partial(until_settled, integrate=partial(integrate, model, space))


def sparse_solver(model: Model, batch: Batch) -> Integrate:
    from spinewall.engines.fast.sparse.solver import Solver
    from spinewall.engines.fast.sparse.system import System
    from spinewall.engines.fast.sparse.transient import integrate

    fitted = (batch.modes.mass_damping, batch.modes.stiffness_damping)
    return partial(integrate, Solver(System(model, fitted)))
