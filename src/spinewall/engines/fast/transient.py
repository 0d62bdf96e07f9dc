"""Time-history analysis of any number of cases of one building."""

from functools import partial

import numpy as np

from spinewall.engines.batch import Batch
from spinewall.engines.fast.choice import modal_can_solve
from spinewall.engines.fast.modal.statespace import refusal
from spinewall.engines.fast.modal.transient import integrate
from spinewall.engines.outcomes import NOT_CONVERGED, Outcomes, tabulate
from spinewall.engines.settling import until_settled
from spinewall.model.model import Model


def analyse(batch: Batch) -> Outcomes:
    model = batch.structure
    assert isinstance(model, Model)
    if not modal_can_solve(model):
        raise refusal("it has links that degrade or are damped")
    found = until_settled(batch, partial(integrate, model))
    found.energy_error[:] = np.nan  # the audit is this engine's check
    messages = {
        int(case): f"The links' forces did not converge at {found.end_time[case]:.4g} s."
        for case in np.flatnonzero(found.status == NOT_CONVERGED)
    }
    return Outcomes(tabulate(model, found), messages, found.histories)
