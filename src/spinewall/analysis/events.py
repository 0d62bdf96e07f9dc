"""Finds where in a pushover the links first yield, close a gap, pass their cap or fail."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinewall.engines.collapse_mode import failure_word
from spinewall.engines.opensees.link_peaks import failed_steps
from spinewall.model.elements import Axial, Link
from spinewall.model.laws.fatigue import has_fatigue
from spinewall.table import Table
from spinewall.units import Array

# Finding an event precisely takes two more pushovers, which is slow with more links than this.
_MOST_PRECISE = 32


class Crossing(NamedTuple):
    """`link` passes a threshold between `step` and the step after it."""

    step: int
    name: str
    link: str
    drops: bool  # whether the load falls at once
    precise: bool = True  # whether it is worth finer steps


def crossings(links: Sequence[Link], steps: Table) -> list[Crossing]:
    """In the order in which they happen. A smooth material yields at its nominal yield strain.

    Each BRB, tendon and story has its own events. Of a group of hinges, only the first to reach
    each event is listed.
    """
    if not links:
        return []
    forces = _of_links(links, steps, "link_force", "link_moment")
    deformations = _of_links(links, steps, "link_deformation", "link_rotation")
    failed = failed_steps(links, forces, deformations)
    found = []
    for place, link in enumerate(links):
        truss = isinstance(link.action, Axial)
        for position, name, drops in _events(link, deformations[:, place], failed[:, place]):
            precise = truss or len(links) <= _MOST_PRECISE
            crossing = Crossing(int(position), name, link.name, drops, precise)
            own = link.name if truss or link.group.name == "story" else ""
            found.append((crossing.step if truss else position, own, crossing))
    firsts: dict[tuple[str, str], Crossing] = {}
    for _, own, crossing in sorted(found, key=lambda each: each[0]):
        firsts.setdefault((crossing.name, own), crossing)
    return list(firsts.values())


def _of_links(links: Sequence[Link], steps: Table, of_others: str, of_hinges: str) -> Array:
    names = [of_hinges if link.rotates else of_others for link in links]
    return np.column_stack([steps.columns[name][:, place] for place, name in enumerate(names)])


def _events(
    link: Link, deformation: Array, failed: NDArray[np.bool_]
) -> Iterator[tuple[float, str, bool]]:
    """Each event's position in steps, its name, and whether the load drops."""
    for event, positive, negative in link.law.thresholds():
        # Zero stretch is not past a gap of zero: the other tendon of the pair stays slack.
        excess = np.maximum(
            deformation - positive * link.length, negative * link.length - deformation
        )
        if event != "fracture" and (past := (excess > 0) & ~failed).any():
            step = max(int(past.argmax()) - 1, 0)
            share = float(np.interp(0.0, excess[step : step + 2], (0.0, 0.999)))
            name = event if event == "gap closure" else f"{link.group.label} {event}"
            yield step + share, name, False
    if failed.any():
        step, (low, high) = int(failed.argmax()), link.fracture
        fatigued = has_fatigue(link.law) and low < deformation[step] < high
        yield step - 1, f"{link.group.label} {'fatigue' if fatigued else failure_word(link)}", True
