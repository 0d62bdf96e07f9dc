"""The peaks of each link, and the largest of each group of links, as columns."""

import numpy as np

from spinewall.engines.peaks import Peaks
from spinewall.model.elements import Link
from spinewall.model.laws.fatigue import has_fatigue
from spinewall.model.laws.law import Event, threshold_of
from spinewall.quantities import (
    CUMULATIVE_DUCTILITY,
    DEFORMATION,
    DUCTILITY,
    FORCE,
    MOMENT,
    ROTATION,
    Quantity,
)
from spinewall.table import Table
from spinewall.units import Array

PLASTIC_ROTATION = ROTATION.named("plastic_rotation", "plastic rotation")
PLASTIC_DEFORMATION = DEFORMATION.named("plastic_deformation", "plastic deformation")
CAP_RATIO = Quantity("cap_ratio", "1", "cap ratio (0 at yield, 1 at peak strength)")
FATIGUE_DAMAGE = Quantity("fatigue_damage", "1", "fatigue damage")
UTILIZATION = Quantity("utilization", "1", "force over strength")
FRACTURED = Quantity("fractured", "1", "failed")
FRACTURED_LINKS = FRACTURED.named("fractured_links", "failed links")
SHEAR_FAILURES = FRACTURED.named("shear_failures", "shear failures")


def is_brittle(link: Link) -> bool:
    """Whether it fails without yielding first, as a wall does in shear."""
    return [each.event for each in link.law.thresholds()] == ["fracture"]


def by_action(links: tuple[Link, ...], force: Array, deformation: Array) -> dict[Quantity, Array]:
    """Hinges have a moment and a rotation instead. Each quantity is NaN for the other links."""
    hinges = [link.rotates for link in links]
    others = [not each for each in hinges]
    return _only(others, {FORCE: force, DEFORMATION: deformation}) | _only(
        hinges, {MOMENT: force, ROTATION: deformation}
    )


def threshold_sizes(links: tuple[Link, ...], event: Event) -> Array:
    """The sizes of the deformations at `event`, above zero and below, as (2, 1, links).

    They are NaN for a link without that event.
    """
    sizes = np.full((2, 1, len(links)), np.nan)
    for place, link in enumerate(links):
        if threshold := threshold_of(link.law, event):
            sizes[:, 0, place] = np.abs(threshold[1:]) * link.length
    return sizes


def cap_ratios(links: tuple[Link, ...], peaks: Peaks) -> Array:
    """Cases by links: 0 up to yield and 1 at the cap, in the worse direction. NaN without a cap."""
    at_yield, cap = threshold_sizes(links, "yield"), threshold_sizes(links, "cap")
    plastic = np.maximum((peaks.link_stretch, peaks.link_shortening) - at_yield, 0.0)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(np.fmax(*(plastic / (cap - at_yield))))


def add_links(table: Table, links: tuple[Link, ...], peaks: Peaks) -> None:
    if not links:
        return
    groups = {
        group: [link.group == group for link in links]
        for group in dict.fromkeys(link.group for link in links)
    }
    for quantity, values in _link_peaks(links, peaks).items():
        table.put_quantity("links/", quantity, values)
        for group, members in groups.items() if quantity != DEFORMATION else ():
            if not np.isnan(own := values[:, members]).all():
                of_group = quantity.named(
                    f"{group.name}_{quantity.name}", f"{group.label} {quantity.label}"
                )
                table.put_quantity("cases/", of_group.peak, np.fmax.reduce(own, axis=1))
    table.put_quantity("links/", FRACTURED, peaks.link_fractured)
    table.put_quantity("cases/", FRACTURED_LINKS, peaks.link_fractured.sum(axis=1))
    if any(in_shear := [link.group.name.endswith("_shear") and is_brittle(link) for link in links]):
        table.put_quantity("cases/", SHEAR_FAILURES, peaks.link_fractured[:, in_shear].sum(axis=1))


def _link_peaks(links: tuple[Link, ...], peaks: Peaks) -> dict[Quantity, Array]:
    strength = np.array([link.yield_force for link in links])
    gap, at_yield = (threshold_sizes(links, event) for event in ("gap closure", "yield"))
    slack, gap = ~np.isnan(gap[0, 0]), np.nan_to_num(gap, posinf=np.inf)
    # A link that never yields is compared with its strength.
    nominal = strength / [link.stiffness for link in links]
    with np.errstate(invalid="ignore"):
        elastic = np.where(np.isnan(at_yield), nominal, at_yield - gap)
    elastic[np.isnan(elastic)] = np.inf  # on the side of a gap that never closes
    reached = np.maximum((peaks.link_stretch, peaks.link_shortening) - gap, 0.0)
    deformation, ductility = reached.max(axis=0), (reached / elastic).max(axis=0)
    # A tendon yields one way only, and its travel while slack is not plastic.
    cumulative = np.where(
        slack, np.maximum(ductility - 1, 0.0), peaks.link_plastic_travel / elastic.min(axis=0)
    )
    cumulative[cumulative < 1e-6] = 0.0  # round-off in a link that stayed elastic

    hinges = np.array([link.rotates for link in links])
    brittle = np.array([is_brittle(link) for link in links])
    found = by_action(links, peaks.link_force, deformation)
    # A hinge, or the link of a frame's story, is a stiff spring in series with an elastic member.
    # Its own stiffness is arbitrary, so its ductility would mean nothing.
    stories = np.array([link.group.name == "story" for link in links])
    ductile = ~(hinges | stories | brittle)
    found |= _only(ductile, {DUCTILITY: ductility, CUMULATIVE_DUCTILITY: cumulative})
    plastic = np.maximum(reached - elastic, 0.0).max(axis=0)
    found |= _only(hinges, {PLASTIC_ROTATION: plastic})
    found |= _only(stories, {PLASTIC_DEFORMATION: plastic})
    capped = [threshold_of(link.law, "cap") is not None for link in links]
    found |= _only(capped, {CAP_RATIO: cap_ratios(links, peaks)})
    used = np.where(peaks.link_fractured > 0, 1.0, peaks.link_force / strength)
    found |= _only(brittle, {UTILIZATION: used})
    fatiguing = [has_fatigue(link.law) for link in links]
    return found | _only(fatiguing, {FATIGUE_DAMAGE: peaks.link_damage})


def _only(chosen: Array | list[bool], columns: dict[Quantity, Array]) -> dict[Quantity, Array]:
    """`columns` with NaN for the links that are not `chosen`; nothing if no link is."""
    if not np.any(chosen):
        return {}
    return {quantity: np.where(chosen, values, np.nan) for quantity, values in columns.items()}
