"""Picking motions out of a suite, and putting its components into pairs."""

from collections.abc import Sequence

from spinewall.errors import InputError, suggestion
from spinewall.motions.editing import subdivided
from spinewall.motions.motion import Excitation, GroundMotion

Group = tuple[GroundMotion, ...]


def named(motions: Sequence[GroundMotion], names: Sequence[str]) -> Group:
    """Those with one of these names, or of a recording so named; all, if there are no names."""
    known = dict.fromkeys([*(m.name for m in motions), *(m.recording for m in motions)])
    if unknown := [name for name in names if not name or name not in known]:
        raise InputError(
            "\n".join(f'"{n}" is not in the suite. {suggestion(n, known)}' for n in unknown[:10])
        )
    return tuple(m for m in motions if not names or m.name in names or m.recording in names)


def pairs(motions: Sequence[GroundMotion]) -> list[Group]:
    """The two horizontal components of each recording, in the suite's order."""
    groups: dict[str, list[GroundMotion]] = {}
    for motion in motions:
        groups.setdefault(motion.recording or motion.name, []).append(motion)
    problems = []
    for recording, group in groups.items():
        names = listed([motion.name for motion in group])
        if len(group) != 2:
            problems.append(
                f'"{recording}" has {len(group)} horizontal component{"s" * (len(group) > 1)} '
                f'({names}), and a pair needs 2. In a suite file, give both the same pair = "...".'
            )
        elif abs(group[0].dt / group[1].dt - 1) > 1e-9:
            parts = [motion.dt / min(each.dt for each in group) for motion in group]
            if abs(max(parts) - round(max(parts))) > 1e-9:
                problems.append(f"{names} differ in their time step, so are no pair. Resample one.")
            else:  # the same straight lines between the samples, at the finer step
                group[:] = [subdivided(m, round(n)) for m, n in zip(group, parts, strict=True)]
    if problems:
        raise InputError("\n".join(problems[:10]))
    return [tuple(group) for group in groups.values()]


def as_excitations(motions: Sequence[GroundMotion], in_pairs: bool) -> list[Excitation]:
    """The horizontal motions, each alone or in pairs that are named for their recordings."""
    level = [motion for motion in motions if not motion.vertical]
    if not in_pairs:
        return [Excitation(motion.name, (motion,)) for motion in level]
    return [Excitation(pair[0].recording, pair) for pair in pairs(level)]


def listed(names: Sequence[str], most: int = 3) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
