"""The files that hold a study made in Python: the study, its buildings and its motions."""

import re
from pathlib import Path
from typing import Any

from spinewall.errors import InputError, naming
from spinewall.files.document import toml_text
from spinewall.files.paths import seen_from
from spinewall.motions.motion import GroundMotion
from spinewall.motions.p695 import SUITES, p695_suite
from spinewall.motions.pairing import named
from spinewall.study.records import Records


def files_of(keys: dict[str, Any], records: Records, home: Path, path: Path) -> dict[Path, str]:
    """The text of each file. The paths in `keys` start at `home`."""
    folder, files = path.with_name(f"{path.stem}-inputs"), dict[Path, str]()
    rebase(keys, home, path.parent)
    owners: dict[str, object] = {}

    def file_for(name: str, suffix: str, owner: object) -> Path:
        file = folder / (re.sub(r"^\.|[^\w .+-]", "_", name) + suffix)
        if owners.setdefault(file.name.casefold(), owner) is not owner:
            raise InputError(f'{file}: "{name}" and another would share this file. Rename one.')
        return file

    for holder in (keys, *keys.get("cases", ())):
        if isinstance(models := holder.get("model"), dict):
            paths = {file_for(name, ".toml", each): each for name, each in models.items()}
            for file, building in paths.items():
                files |= building._files(file)
            names = [f"{folder.name}/{file.name}" for file in paths]
            holder["model"] = names if len(names) > 1 else names[0]
    if not isinstance(records.suite, str):
        entries: list[dict[str, Any]] = []
        for motion in _chosen(records.suite, records):
            if _is_built_in(motion):
                entries.append({"suite": motion.suite, "only": motion.name})
                continue
            file = file_for(motion.name, ".txt", motion)
            files[file] = "".join(f"{value!r}\n" for value in motion.acceleration.tolist())
            entry = {"file": file.name, "units": "m/s^2", "dt": f"{motion.dt!r} s"}
            known = {"pair": motion.recording, "event": motion.event, "magnitude": motion.magnitude}
            known["distance"] = None if motion.distance is None else f"{motion.distance} m"
            entries.append(entry | {key: value for key, value in known.items() if value})
        suite = file_for("records", ".toml", records)
        files[suite] = toml_text({"records": entries})
        keys["records"]["suite"] = f"{folder.name}/{suite.name}"
        keys["records"].pop("only", None)  # a motion now has the name of its file
    return files | {path: toml_text(keys)}


def rebase(keys: dict[str, Any], home: Path, folder: Path) -> None:
    """Make the paths of a study, which start at `home`, start at `folder`."""
    records = keys.get("records", {})
    places = [(holder, "model") for holder in (keys, *keys.get("cases", ()))]
    for holder in (keys.get("scaling", {}), records.get("match", {})):
        places.append((holder.get("spectrum", {}), "table"))
    places += [(each, "table") for each in keys.get("scaling", {}).get("spectra", {}).values()]
    suites = records.get("suites", {})
    for holder, key in ((records, "suite"), *((suites, level) for level in suites)):
        if isinstance(suite := holder.get(key), str) and suite.partition(":")[0] not in SUITES:
            places.append((holder, key))
    for holder, key in places:
        if isinstance(given := holder.get(key), list):
            holder[key] = [seen_from(folder, each, home) for each in given]
        elif given and isinstance(given, str):
            holder[key] = seen_from(folder, given, home)


def _chosen(motions: tuple[GroundMotion, ...], records: Records) -> list[GroundMotion]:
    horizontal = [motion for motion in motions if not motion.vertical]
    with naming("Study: records.only"):
        chosen = named(horizontal, records.only)
    recordings = {motion.recording for motion in chosen if records.pairs}
    return [motion for motion in horizontal if motion in chosen or motion.recording in recordings]


def _is_built_in(motion: GroundMotion) -> bool:
    """By its samples too, since a copy with other samples may still name the suite."""
    return motion.suite in SUITES and any(
        (own.name, own.dt) == (motion.name, motion.dt)
        and own.acceleration.tobytes() == motion.acceleration.tobytes()
        for own in p695_suite(motion.suite)
    )
