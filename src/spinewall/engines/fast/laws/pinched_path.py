"""The three lines on which the pinching law goes from a reversal to the envelope ahead."""

from typing import NamedTuple

from spinewall.engines.fast.compiling import inlined
from spinewall.engines.fast.lanes import Lanes, Mask, spread, where


class Corner(NamedTuple):
    """In the direction of the move."""

    at: Lanes
    force: Lanes


@inlined
def _slope(first: Corner, second: Corner) -> Lanes:
    return (second.force - first.force) / (second.at - first.at)


@inlined
def _between(first: Corner, second: Corner, share: float) -> Corner:
    force = first.force + share * (second.force - first.force)
    return Corner(first.at + share * (second.at - first.at), force)


@inlined
def either(mask: Mask, chosen: Corner, otherwise: Corner) -> Corner:
    return Corner(where(mask, chosen.at, otherwise.at), where(mask, chosen.force, otherwise.force))


@inlined
def _falls(first: Corner, second: Corner) -> Mask:
    return (second.at < first.at) | (second.force < first.force)


@inlined
def corners(
    turn: Corner,
    unloaded_force: Lanes,
    reloading: Corner,
    target: Corner,
    stiffnesses: tuple[Lanes, Lanes],
    up: Mask,
) -> tuple[Corner, Corner]:
    """Where unloading ends and where reloading starts, moved so that the path always rises.

    `stiffnesses` are those of unloading from the side behind and from the side ahead.
    """
    behind, ahead = stiffnesses
    no_steeper = target.at - (target.force - reloading.force) / ahead
    second = Corner(
        where(_slope(reloading, target) > ahead, no_steeper, reloading.at), reloading.force
    )
    first = Corner(turn.at + (unloaded_force - turn.force) / behind, unloaded_force)
    middle, passed = _slope(first, second), first.at < turn.at
    straight = (turn.at >= 0.0) | (second.at < turn.at) | (~passed & (middle > max(behind, ahead)))

    # Where the middle line would fall, one corner is dropped, or else that line is nearly level.
    crossed = ~passed & ((second.at < first.at) | (middle < 0.0))
    drop_first = passed | (crossed & (first.at > 0.0))
    drop_second = crossed & ~drop_first & (second.at < 0.0)
    levelled, mean = crossed & ~drop_first & ~drop_second, 0.5 * (first.force + second.force)
    lower, upper = mean - abs(mean) / 100, mean + abs(mean) / 100
    level_first = Corner(turn.at + (lower - turn.force) / _slope(turn, first), lower)
    level_second = Corner(target.at - (target.force - upper) / _slope(second, target), upper)
    first = either(drop_first, _between(turn, second, 0.5), either(levelled, level_first, first))
    second = either(
        drop_second, _between(first, target, 0.5), either(levelled, level_second, second)
    )

    # A path that still falls becomes straight, or goes by the origin if it is flatter than the line
    # from the origin to its lower end.
    falls = ~straight & (_falls(turn, first) | _falls(first, second) | _falls(second, target))
    lower_end, direct = either(up, turn, target), _slope(turn, target)
    by_origin = falls & (direct > 1e-8) & (direct < lower_end.force / lower_end.at)
    origin = Corner(spread(0.0), spread(0.0))
    first = either(straight | falls, _between(turn, target, 0.33), first)
    second = either(straight | falls, _between(turn, target, 0.67), second)
    return either(by_origin, origin, first), either(
        by_origin, _between(origin, target, 0.5), second
    )


@inlined
def along(
    path: tuple[Corner, Corner, Corner, Corner], at: Lanes, up: Mask
) -> tuple[Lanes, Lanes, Lanes]:
    """The force and the slope at a deformation, and the end of that line."""
    turn, first, second, target = path
    start = either(at >= second.at, second, either(at >= first.at, first, turn))
    end = either(at >= second.at, target, either(at >= first.at, second, first))
    # In place of a level line, OpenSees extends the line that lies farthest to the positive side.
    level = start.force == end.force
    start = either(level, either(up, second, turn), start)
    slope = _slope(start, either(level, either(up, target, first), end))
    return start.force + slope * (at - start.at), slope, end.at
