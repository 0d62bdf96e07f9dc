"""Finds where in a pushover each link first yields, closes its gap or breaks."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from spinewall.model.elements import Link, TensionGap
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
        stretch = steps.columns["link_deformation"][:, place]
        breaking = (link.fracture_strain or np.inf) * link.length
        broken = np.logical_or.accumulate(stretch >= breaking)
        for name, tension, compression in _thresholds(link):
            # Zero stretch is not past a gap of zero: the other tendon of the pair stays slack.
            past = ((stretch > tension) | (stretch < compression)) & ~broken
            if past.any():
                found.append(Crossing(max(int(past.argmax()) - 1, 0), name, link.name, False))
        if broken.any():
            word = "rupture" if isinstance(link.law, TensionGap) else "fracture"
            name = f"{_kind(link)} {word}"
            found.append(Crossing(int(broken.argmax()) - 1, name, link.name, True))
    return sorted(found, key=lambda crossing: crossing.step)


def _thresholds(link: Link) -> Iterator[tuple[str, float, float]]:
    elastic = link.yield_force / link.axial_stiffness
    if isinstance(link.law, TensionGap):
        yield "gap closure", link.gap, -np.inf
        yield f"{_kind(link)} yield", link.gap + elastic, -np.inf
    elif link.law.hardening < 1:  # at 1 it is kept elastic
        yield f"{_kind(link)} yield", elastic, -elastic


def _kind(link: Link) -> str:
    return link.kind.upper() if link.kind in ("brb", "brc") else link.kind
