"""Finds where in a pushover each link first yields, closes its gap or breaks."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spinewall.model.elements import Link
from spinewall.table import Table


class Crossing(NamedTuple):
    """`link` passes a threshold between `step` and the step after it."""

    step: int
    name: str
    link: str
    drops: bool  # whether the load falls at once


def crossings(links: Sequence[Link], steps: Table) -> list[Crossing]:
    """In the order in which they happen. A smooth material yields at its nominal yield strain."""
    found = []
    for place, link in enumerate(links):
        stretch = steps.columns["link_rotation" if link.rotates else "link_deformation"][:, place]
        low, high = link.fracture
        broken = np.logical_or.accumulate((stretch <= low) | (stretch >= high))
        for event, positive, negative in link.law.thresholds():
            # Zero stretch is not past a gap of zero: the other tendon of the pair stays slack.
            past = (stretch > positive * link.length) | (stretch < negative * link.length)
            if event != "fracture" and (past := past & ~broken).any():
                name = event if event == "gap closure" else f"{link.group.label} {event}"
                found.append(Crossing(max(int(past.argmax()) - 1, 0), name, link.name, False))
        if broken.any():
            name = f"{link.group.label} {'fracture' if link.gap is None else 'rupture'}"
            found.append(Crossing(int(broken.argmax()) - 1, name, link.name, True))
    return sorted(found, key=lambda crossing: crossing.step)
