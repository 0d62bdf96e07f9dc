"""What failed in a collapsed analysis, and in which story. It is found from the peaks alone."""

from collections import defaultdict
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from spinewall.engines.link_results import cap_ratios, is_brittle, threshold_sizes
from spinewall.engines.peaks import COLLAPSED, Peaks
from spinewall.model.elements import Axial, Beam, Link, SpatialBeam
from spinewall.model.model import Model
from spinewall.model.stories import Stories
from spinewall.quantities import Quantity

COLLAPSE_MODE = Quantity("collapse_mode", "", "collapse mode")

_MOST_CAUSES = 3


class State(IntEnum):
    """The worst that has happened to a link, from the least severe to the most."""

    ELASTIC = 0
    YIELDED = 1
    PAST_CAP = 2
    FAILED = 3
    FATIGUED = 4
    BRITTLE_FAILURE = 5


def failure_word(link: Link) -> str:
    """What the failure of a link is called."""
    if not isinstance(link.action, Axial):
        return "failure"
    return "fracture" if link.gap is None else "rupture"


def collapse_modes(model: Stories, peaks: Peaks) -> NDArray[np.bytes_]:
    """A phrase for each case, which is empty unless the case collapsed.

    It names each group of links that failed or passed its cap, the most severe first. If there is
    none, the mode is sidesway, with the groups that yielded. Of the links of a group that are in
    its worst state, the one nearest to the story with the largest drift gives the story.
    """
    (rows,) = np.nonzero(peaks.status == COLLAPSED)
    if not rows.size:
        return np.zeros(len(peaks.status), "S1")
    drifts = peaks.signals[rows][:, model.signals_of(model.collapse_quantity)].max(axis=1)
    drifting = drifts.argmax(axis=1) + 1
    states, stories = _states(model.links, peaks)[rows], link_stories(model)
    rank = states * (len(model.heights) + 1) - np.abs(stories - drifting[:, None])
    keys = [drifting]
    for group in dict.fromkeys(link.group for link in model.links):
        members = np.flatnonzero([link.group == group for link in model.links])
        worst = members[rank[:, members].argmax(axis=1)]
        keys += [states[np.arange(rows.size), worst], worst]
    distinct, which = np.unique(np.column_stack(keys), axis=0, return_inverse=True)
    phrases = [
        _phrase(story, [(State(s), model.links[n], stories[n]) for s, n in np.reshape(of, (-1, 2))])
        for story, *of in distinct.tolist()
    ]
    texts = np.char.encode(phrases, "utf-8")
    modes = np.zeros(len(peaks.status), texts.dtype)
    modes[rows] = texts[which.ravel()]
    return modes


def link_stories(model: Stories) -> NDArray[np.intp]:
    """The story of each link, from 1. A beam's hinge belongs to the story below its floor."""
    if not isinstance(model, Model):
        return np.zeros(0, np.intp)
    middles = defaultdict(list)  # the elevation of the middle of each member at a node
    for member in model.elements:
        if isinstance(member, Beam | SpatialBeam):
            for node in (member.start, member.end):
                middles[node.tag].append((member.start.position[-1] + member.end.position[-1]) / 2)
    margin, elevations = 1e-3 * min(model.heights), []
    for link in model.links:
        low, high = sorted((link.start.position[-1], link.end.position[-1]))
        # A link without length is at the end of the one member that has its inner node.
        alone = [middles[n.tag][0] for n in (link.end, link.start) if len(middles[n.tag]) == 1]
        elevations.append(low + margin if high > low else [*alone, low][0] - margin)
    below_roof = [floor.position[-1] for floor in model.floors[:-1]]
    return np.searchsorted(below_roof, elevations) + 1


def _states(links: tuple[Link, ...], peaks: Peaks) -> NDArray[np.intp]:
    at_yield = threshold_sizes(links, "yield")
    failed = peaks.link_fractured > 0
    happened = {
        State.BRITTLE_FAILURE: failed & np.array([is_brittle(link) for link in links], bool),
        State.FATIGUED: failed & (peaks.link_damage >= 1),
        State.FAILED: failed,
        State.PAST_CAP: cap_ratios(links, peaks) > 1,
        State.YIELDED: (peaks.link_stretch > at_yield[0]) | (peaks.link_shortening > at_yield[1]),
    }
    return np.select(list(happened.values()), list(happened), State.ELASTIC)


def _phrase(drifting: int, groups: list[tuple[State, Link, int]]) -> str:
    """`groups` has the worst state of each group, with a link in that state and its story."""
    groups = sorted(groups, key=lambda each: -each[0])
    if causes := [_cause(*each) for each in groups if each[0] > State.YIELDED]:
        return "; ".join(causes[:_MOST_CAUSES])
    if causes := [_cause(*each) for each in groups if each[0] == State.YIELDED]:
        return "sidesway after " + " and ".join(causes[:_MOST_CAUSES])
    return f"sidesway in story {drifting}"


def _cause(state: State, link: Link, story: int) -> str:
    words = {State.YIELDED: "yield", State.PAST_CAP: "softening", State.FATIGUED: "fatigue"}
    label = "frame" if link.group.name == "story" else link.group.label
    return f"{label} {words.get(state, failure_word(link))} in story {story}"
