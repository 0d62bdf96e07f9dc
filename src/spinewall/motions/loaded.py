"""The motions of a suite with the files that they came from, and a suite file that lists them."""

import logging
import os
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import tomli_w

from spinewall.errors import InputError
from spinewall.motions.motion import GroundMotion
from spinewall.motions.pairing import listed

logger = logging.getLogger("spinewall")


class Loaded(NamedTuple):
    motion: GroundMotion
    path: Path | None  # None for a motion of a built-in suite
    keys: Mapping[str, Any]  # with the path, those of a [[records]] table that reads it again


def suite_text(chosen: Sequence[tuple[Loaded, float]], folder: Path) -> str:
    """A suite file in `folder` that lists these motions, each times its factor."""
    tables = []
    for (motion, path, keys), factor in chosen:
        entry = {**keys, "scale_factor": float(f"{factor * motion.suite_factor:.12g}")}
        if path:
            known = {
                "pair": motion.recording,
                "event": motion.event,
                "magnitude": motion.magnitude,
                "distance": None if motion.distance is None else f"{motion.distance / 1e3:g} km",
            }
            entry = {"file": _seen_from(folder, path), **entry}
            entry |= {key: value for key, value in known.items() if value}
        tables.append(f"[[records]]\n{tomli_w.dumps(entry)}")
    return "\n".join(tables)


def _seen_from(folder: Path, path: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.resolve().as_posix()


def warn_of_two_volumes(found: Sequence[Loaded]) -> None:
    """Downloads often hold a record twice: as Volume 1 (.V1) and corrected, as Volume 2 (.V2)."""
    paths = dict.fromkeys(each.path for each in found if each.path)
    corrected = {path.stem for path in paths if re.match(r"\.v2", path.suffix, re.I)}
    raw = [path for path in paths if re.match(r"\.(v1|raw)", path.suffix, re.I)]
    if twice := [path.name for path in raw if path.stem in corrected]:
        logger.warning(
            f"{listed(twice)} is in the suite both uncorrected and corrected, and counts twice. "
            "Pick the corrected files with a glob, such as *.V2."
        )


def uniquely_named(found: Sequence[Loaded]) -> list[Loaded]:
    """Files of one name are told apart by their suffix, or else by their folder."""
    motions = [each.motion for each in found]
    for depth in (1, 2, 3):
        counts = Counter(motion.name for motion in motions)
        for place, (motion, path, _) in enumerate(found):
            if path and counts[motions[place].name] > 1:
                _, slash, component = motion.name.partition("/")
                name = "/".join(path.resolve().parts[-depth:]) + slash + component
                parents = name.split("/")[: depth - 1]
                recording = "/".join([*parents, motion.recording])
                motions[place] = replace(motion, name=name, recording=recording)
    if twice := [name for name, count in Counter(m.name for m in motions).items() if count > 1]:
        raise InputError(f"The suite has {listed(twice)} twice. List each record once.")
    firsts: dict[tuple[float, int], str] = {}
    for motion in motions:
        first = firsts.setdefault((motion.dt, hash(motion.acceleration.tobytes())), motion.name)
        if first != motion.name:
            logger.warning(f"{motion.name} is the same motion as {first}, and counts twice.")
    return [each._replace(motion=m) for each, m in zip(found, motions, strict=True)]
