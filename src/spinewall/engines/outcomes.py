"""What an engine returns: the same columns from every engine and for every system."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from spinewall.model.elements import TensionGap
from spinewall.model.model import Model
from spinewall.table import Table
from spinewall.units import Array

STATUSES = ("ok", "collapsed", "not_converged", "crashed", "timed_out")
OK, COLLAPSED, NOT_CONVERGED = range(3)
FINISHED = STATUSES[:2]  # the others are failures, and have no responses


@dataclass
class Outcomes:
    """One row for each case, in columns named cases/x, stories/x and links/x."""

    table: Table
    messages: dict[int, str] = field(default_factory=dict)
    histories: dict[int, Table] = field(default_factory=dict)

    @classmethod
    def failed(cls, count: int, status: str, message: str) -> "Outcomes":
        table = Table()
        table.put("cases/status", [status] * count)
        return cls(table, dict.fromkeys(range(count), message))


class Peaks:
    """What an engine gathers. Signals are those of `model.responses`, one after another."""

    def __init__(self, model: Model, cases: int) -> None:
        signals, links = len(model.responses) * len(model.heights), len(model.links)
        self.status = np.zeros(cases, dtype=np.int64)
        self.signals = np.zeros((cases, signals))  # largest absolute value
        self.residuals = np.zeros((cases, signals))  # mean over the last period
        self.link_force = np.zeros((cases, links))
        self.link_stretch = np.zeros((cases, links))  # these three stop at fracture
        self.link_shortening = np.zeros((cases, links))
        self.link_plastic_travel = np.zeros((cases, links))
        self.link_fractured = np.zeros((cases, links))
        self.energy_error = np.zeros(cases)
        self.time_step = np.zeros(cases)
        self.end_time = np.zeros(cases)
        self.retried_steps = np.zeros(cases, dtype=np.int64)
        self.subdivided_steps = np.zeros(cases, dtype=np.int64)


def signals_of(model: Model, quantity: str) -> NDArray[np.intp]:
    """Where a quantity lies among the signals, by part and story."""
    stories = len(model.heights)
    parts = [n for n, response in enumerate(model.responses) if response.quantity == quantity]
    return np.add.outer(np.array(parts, dtype=np.intp) * stories, np.arange(stories))


def tabulate(model: Model, peaks: Peaks) -> Table:
    table = Table()
    table.put("cases/status", np.array(STATUSES, dtype="S")[peaks.status])
    _add_stories(table, model, peaks)
    _add_links(table, model, peaks)
    table.put("cases/energy_error", peaks.energy_error, "1")
    for column in table.columns.values():
        if column.dtype.kind == "f":  # the peaks of part of a record would pass for the whole
            column[peaks.status == NOT_CONVERGED] = np.nan
    table.put("cases/time_step", peaks.time_step, "s")
    table.put("cases/end_time", peaks.end_time, "s")
    table.put("cases/retried_steps", peaks.retried_steps, "1")
    table.put("cases/subdivided_steps", peaks.subdivided_steps, "1")
    return table


def history(model: Model, time: Array, ground: Array, signals: Array, links: Array) -> Table:
    """One case over time. `links` has each link's force, then each link's deformation."""
    table, stories = Table(), len(model.heights)
    table.put("time", time, "s")
    table.put("ground_acceleration", ground[:, 0], "m/s^2")
    if ground.shape[1] > 1:
        table.put("ground_acceleration_across", ground[:, 1], "m/s^2")
    for place, response in enumerate(model.responses):
        table.put(response.name, signals[:, place * stories : (place + 1) * stories], response.unit)
    if count := len(model.links):
        table.put("link_force", links[:, :count], "N")
        table.put("link_deformation", links[:, count:], "m")
    return table


def _add_stories(table: Table, model: Model, peaks: Peaks) -> None:
    units = {response.quantity: response.unit for response in model.responses}
    largest = {name: peaks.signals[:, signals_of(model, name)].max(axis=1) for name in units}
    residual = np.abs(peaks.residuals[:, signals_of(model, "idr")]).max(axis=1)
    residual[peaks.status == COLLAPSED] = np.nan
    for name, values in largest.items():
        table.put(f"stories/{name}", values, units[name])
    table.put("stories/residual_idr", residual, "1")

    table.put("cases/max_idr", largest.pop("idr").max(axis=1), "1")
    table.put("cases/residual_idr", residual.max(axis=1), "1")
    table.put("cases/roof_displacement", largest.pop("displacement")[:, -1].copy(), "m")
    table.put("cases/base_shear", largest.pop("shear")[:, 0].copy(), "N")
    table.put("cases/base_moment", largest.pop("moment")[:, 0].copy(), "N*m")
    if "torque" in largest:
        table.put("cases/base_torque", largest["torque"][:, 0].copy(), "N*m")
    for name, values in largest.items():
        table.put(f"cases/max_{name}", values.max(axis=1), units[name])


def _add_links(table: Table, model: Model, peaks: Peaks) -> None:
    links = model.links
    if not links:
        return
    yield_deformation = np.array([link.yield_force / link.axial_stiffness for link in links])
    slack = np.array([isinstance(link.law, TensionGap) for link in links])
    taut = np.maximum(peaks.link_stretch - [link.gap for link in links], 0.0)
    deformation = np.where(slack, taut, np.maximum(taut, peaks.link_shortening))
    ductility = deformation / yield_deformation
    # A tendon yields one way only, and its travel while slack is not plastic.
    cumulative = np.where(
        slack, np.maximum(ductility - 1, 0.0), peaks.link_plastic_travel / yield_deformation
    )
    cumulative[cumulative < 1e-6] = 0.0  # round-off in a link that stayed elastic
    quantities = {
        "force": (peaks.link_force, "N"),
        "deformation": (deformation, "m"),
        "ductility": (ductility, "1"),
        "cumulative_ductility": (cumulative, "1"),
    }
    kinds = np.array([link.kind for link in links])
    for name, (values, unit) in quantities.items():
        table.put(f"links/{name}", values, unit)
        for kind in dict.fromkeys(kinds) if name != "deformation" else ():
            table.put(f"cases/max_{kind}_{name}", values[:, kinds == kind].max(axis=1), unit)
    table.put("links/fractured", peaks.link_fractured, "1")
    table.put("cases/fractured_links", peaks.link_fractured.sum(axis=1), "1")
