"""What an engine returns: the same columns from every engine and for every system."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from spinewall.engines.collapse_mode import COLLAPSE_MODE, collapse_modes
from spinewall.engines.link_results import add_links, by_action
from spinewall.engines.peaks import COLLAPSED, NOT_CONVERGED, OK, Peaks
from spinewall.model.stories import Stories
from spinewall.quantities import (
    DISPLACEMENT,
    FALLING,
    IDR,
    MOMENT,
    RESIDUAL_IDR,
    SHEAR,
    TORQUE,
    Quantity,
    Status,
)
from spinewall.table import Table
from spinewall.units import Array

__all__ = ["COLLAPSED", "NOT_CONVERGED", "OK", "Outcomes", "Peaks", "history", "tabulate"]

DRIFT_CONCENTRATION = Quantity("drift_concentration", "1", "drift concentration")
_BY_DIRECTION = ("idr", "floor_acceleration", "floor_velocity")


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


def tabulate(model: Stories, peaks: Peaks) -> Table:
    table = Table()
    table.put("cases/status", np.array([status.value for status in Status], "S")[peaks.status])
    _add_stories(table, model, peaks)
    _add_directions(table, model, peaks)
    table.put_quantity("cases/", DRIFT_CONCENTRATION, _drift_concentration(model, peaks))
    table.put_quantity("cases/", COLLAPSE_MODE, collapse_modes(model, peaks))
    add_links(table, model.links, peaks)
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
    for quantity, values in by_action(model.links, *np.split(links, 2, axis=1)).items():
        table.put_quantity("", quantity.named(f"link_{quantity.name}", quantity.label), values)
    return table


def _add_stories(table: Table, model: Stories, peaks: Peaks) -> None:
    quantities = dict.fromkeys(response.quantity for response in model.responses)
    largest = {each: peaks.signals[:, model.signals_of(each)].max(axis=1) for each in quantities}
    residual = _residuals(peaks, model.signals_of(IDR)).max(axis=1)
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


def _add_directions(table: Table, model: Stories, peaks: Peaks) -> None:
    """The peaks of each direction of a 3D model apart, as a loss model needs them."""
    for quantity in dict.fromkeys(response.quantity for response in model.responses):
        parts = [response.part for response in model.responses if response.quantity == quantity]
        for part, signals in zip(parts, model.signals_of(quantity), strict=True):
            if not part or quantity.name not in _BY_DIRECTION:
                continue
            found = {quantity: peaks.signals[:, signals]}
            if quantity == IDR:
                found[RESIDUAL_IDR] = _residuals(peaks, signals)
            for each, values in found.items():
                along = each.named(f"{each.name}_{part}", f"{each.label} along {part.upper()}")
                table.put_quantity("stories/", along, values)


def _residuals(peaks: Peaks, signals: NDArray[np.intp]) -> Array:
    residuals = np.abs(peaks.residuals[:, signals])
    residuals[peaks.status == COLLAPSED] = np.nan
    return residuals


def _drift_concentration(model: Stories, peaks: Peaks) -> Array:
    """The peak story drift over the peak roof drift, in the direction that drifts most."""
    story = peaks.signals[:, model.signals_of(IDR)].max(axis=2)
    roof = peaks.signals[:, model.signals_of(DISPLACEMENT)[:, -1]] / sum(model.heights)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray((story / roof)[np.arange(len(story)), story.argmax(axis=1)])
