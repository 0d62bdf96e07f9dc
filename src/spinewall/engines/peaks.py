"""What an engine gathers while it steps, before that is made into columns."""

import numpy as np
from numpy.typing import NDArray

from spinewall.model.stories import Stories
from spinewall.table import Table

OK, COLLAPSED, NOT_CONVERGED = range(3)  # places in Status, for arrays and kernels


class Peaks:
    """What an engine gathers. Signals are those of `model.responses`, one after another."""

    def __init__(self, model: Stories, cases: int, samples: int = 0) -> None:
        signals, links = sum(len(each.signals) for each in model.responses), len(model.links)
        self.status = np.zeros(cases, dtype=np.int64)
        self.signals = np.zeros((cases, signals))  # largest absolute value
        self.residuals = np.zeros((cases, signals))  # mean over the last period
        self.ending = np.zeros((cases, samples, model.watched.size))  # see `settling`
        self.falling = np.zeros(cases)
        self.link_force = np.zeros((cases, links))
        self.link_stretch = np.zeros((cases, links))  # these three stop at fracture
        self.link_shortening = np.zeros((cases, links))
        self.link_plastic_travel = np.zeros((cases, links))
        self.link_fractured = np.zeros((cases, links))  # its kernel's FAILED
        self.link_damage = np.zeros((cases, links))  # its kernel's DAMAGE
        self.energy_error = np.zeros(cases)
        self.time_step = np.zeros(cases)
        self.end_time = np.zeros(cases)
        self.retried_steps = np.zeros(cases, dtype=np.int64)
        self.subdivided_steps = np.zeros(cases, dtype=np.int64)
        self.histories: dict[int, Table] = {}

    def put(self, rows: NDArray[np.intp], other: "Peaks") -> None:
        """Replace some cases by those of `other`."""
        for name, values in vars(other).items():
            if isinstance(values, np.ndarray):
                getattr(self, name)[rows] = values
        self.histories |= {int(rows[case]): each for case, each in other.histories.items()}
