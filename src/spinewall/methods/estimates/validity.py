"""The buildings for which Chen et al. (2018) checked their estimates."""

from collections.abc import Iterator

from spinewall.systems.spine.model import Spine

_ROUNDING = 1.02  # Table 1(b) gives two digits


def departures(building: Spine) -> Iterator[str]:
    """Each way in which a building lies outside that range."""
    frame, dampers = building.frame_stiffness, building.damper_stiffnesses
    if building.stories > 30:
        yield "there are more than 30 stories"
    if any(building.gravity):
        yield "P-Δ is included"
    if not _within(building.spine_stiffness / frame, 0.1, 2.0):
        yield "K_s/K_f is not from 0.1 to 2"
    if dampers and not _within(dampers[0] / frame, 0.0, 2.0):
        yield "K_d/K_f is over 2"
    if len(dampers) > 2:
        yield "the spine has more than two segments"
    elif len(dampers) == 2:
        if not _within(building.spine.joints[0] / building.stories, 0.5, 0.77):  # 23 of 30
            yield "the joint is not at a half to three quarters of the stories"
        if not _within(dampers[1], 0.5 * dampers[0], dampers[0]):
            yield "K_d2/K_d1 is not from 0.5 to 1"


def _within(value: float, lowest: float, highest: float) -> bool:
    return lowest / _ROUNDING <= value <= highest * _ROUNDING
