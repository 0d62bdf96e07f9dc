"""What an engine returns: the same columns from every engine and for every system."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from spinewall.model.elements import Link
from spinewall.model.stories import Stories
from spinewall.quantities import (
    CUMULATIVE_DUCTILITY,
    DEFORMATION,
    DISPLACEMENT,
    DUCTILITY,
    FALLING,
    FORCE,
    IDR,
    MOMENT,
    RESIDUAL_IDR,
    ROTATION,
    SHEAR,
    TORQUE,
    Quantity,
    Status,
)
from spinewall.table import Table
from spinewall.units import Array

OK, COLLAPSED, NOT_CONVERGED = range(3)  # places in Status, for arrays and kernels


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


def tabulate(model: Stories, peaks: Peaks) -> Table:
    table = Table()
    table.put("cases/status", np.array([status.value for status in Status], "S")[peaks.status])
    _add_stories(table, model, peaks)
    _add_links(table, model.links, peaks)
    table.put_quantity("cases/", FALLING, peaks.falling)
    table.put_quantity(
        "cases/", Quantity("energy_error", "1", "energy error", "%"), peaks.energy_error
    )
    for column in table.columns.values():
        if column.dtype.kind == "f":  # the peaks of part of a record would be taken for the whole
            column[peaks.status == NOT_CONVERGED] = np.nan
    table.put("cases/time_step", peaks.time_step, "s")
    table.put("cases/end_time", peaks.end_time, "s")
    table.put("cases/retried_steps", peaks.retried_steps, "1")
    table.put("cases/subdivided_steps", peaks.subdivided_steps, "1")
    return table


def history(model: Stories, time: Array, ground: Array, signals: Array, links: Array) -> Table:
    """One case over time. `links` has each link's force, then each link's deformation."""
    table = Table()
    table.put("time", time, "s")
    table.put("ground_acceleration", ground[:, 0], "m/s^2")
    if ground.shape[1] > 1:
        table.put("ground_acceleration_across", ground[:, 1], "m/s^2")
    ends = np.cumsum([len(response.signals) for response in model.responses])
    for response, values in zip(model.responses, np.split(signals, ends, axis=1), strict=False):
        table.put_quantity(
            "", response.quantity.named(response.name, response.quantity.label), values
        )
    for quantity, values in _by_action(model.links, *np.split(links, 2, axis=1)).items():
        table.put_quantity("", quantity.named(f"link_{quantity.name}", quantity.label), values)
    return table


def _add_stories(table: Table, model: Stories, peaks: Peaks) -> None:
    quantities = dict.fromkeys(response.quantity for response in model.responses)
    largest = {each: peaks.signals[:, model.signals_of(each)].max(axis=1) for each in quantities}
    residual = np.abs(peaks.residuals[:, model.signals_of(IDR)]).max(axis=1)
    residual[peaks.status == COLLAPSED] = np.nan
    for quantity, values in (largest | {RESIDUAL_IDR: residual}).items():
        table.put_quantity("stories/", quantity, values)

    table.put_quantity("cases/", IDR.peak, largest.pop(IDR).max(axis=1))
    table.put_quantity("cases/", RESIDUAL_IDR, residual.max(axis=1))
    for place, story, quantity in (
        ("roof", -1, DISPLACEMENT),
        ("base", 0, SHEAR),
        ("base", 0, MOMENT),
        ("base", 0, TORQUE),
    ):
        if quantity in largest:
            there = quantity.named(f"{place}_{quantity.name}", f"{place} {quantity.label}")
            table.put_quantity("cases/", there, largest[quantity][:, story].copy())
    for quantity, values in largest.items():
        if quantity not in (DISPLACEMENT, SHEAR, MOMENT):
            table.put_quantity("cases/", quantity.peak, values.max(axis=1))


def _by_action(links: tuple[Link, ...], force: Array, deformation: Array) -> dict[Quantity, Array]:
    """Hinges have a moment and a rotation instead. Each quantity is NaN for the other links."""
    hinges = np.array([link.rotates for link in links], dtype=bool)
    found: dict[Quantity, Array] = {}
    for chosen, quantities in ((~hinges, (FORCE, DEFORMATION)), (hinges, (MOMENT, ROTATION))):
        if chosen.any():
            found |= {
                q: np.where(chosen, v, np.nan)
                for q, v in zip(quantities, (force, deformation), strict=True)
            }
    return found


def _add_links(table: Table, links: tuple[Link, ...], peaks: Peaks) -> None:
    if not links:
        return
    yield_deformation = np.array([link.yield_force / link.stiffness for link in links])
    slack = np.array([link.gap is not None for link in links])
    taut = np.maximum(peaks.link_stretch - [link.gap or 0.0 for link in links], 0.0)
    deformation = np.where(slack, taut, np.maximum(taut, peaks.link_shortening))
    ductility = deformation / yield_deformation
    # A tendon yields one way only, and its travel while slack is not plastic.
    cumulative = np.where(
        slack, np.maximum(ductility - 1, 0.0), peaks.link_plastic_travel / yield_deformation
    )
    cumulative[cumulative < 1e-6] = 0.0  # round-off in a link that stayed elastic
    found = _by_action(links, peaks.link_force, deformation)
    found |= {DUCTILITY: ductility, CUMULATIVE_DUCTILITY: cumulative}
    for quantity, values in found.items():
        table.put_quantity("links/", quantity, values)
        for group in dict.fromkeys(link.group for link in links) if quantity != DEFORMATION else ():
            own = values[:, [link.group == group for link in links]]
            if not np.isnan(own).all():
                of_group = quantity.named(
                    f"{group.name}_{quantity.name}", f"{group.label} {quantity.label}"
                )
                table.put_quantity("cases/", of_group.peak, own.max(axis=1))
    table.put("links/fractured", peaks.link_fractured, "1")
    table.put("cases/fractured_links", peaks.link_fractured.sum(axis=1), "1")
