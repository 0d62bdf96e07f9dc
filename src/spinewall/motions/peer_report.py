"""PEER's search report, _SearchResults.csv, which describes the records of a download."""

import csv
import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from spinewall.errors import InputError
from spinewall.files.text import read_bytes
from spinewall.motions.archive import archive_in, unpacked
from spinewall.motions.editing import multiplied
from spinewall.motions.motion import GroundMotion
from spinewall.motions.pairing import listed
from spinewall.motions.readers.decoding import SIZE_LIMIT, lines_of, located

_PATTERN = "_SearchResults*.csv"
_NEEDED = ("record sequence number", "earthquake name", "horizontal-1 acc. filename")


class Listing(NamedTuple):
    """One recording in the report."""

    number: str  # PEER's record sequence number
    event: str
    magnitude: float | None
    distance: float | None  # to the rupture, m
    scale_factor: float | None
    files: tuple[str, ...]  # the two horizontal components, then the vertical one


class Reports:
    """The reports beside the files of a suite. Each is read once."""

    def __init__(self) -> None:
        self._folders: dict[Path, dict[str, Listing]] = {}
        self._seen: set[Path] = set()
        self._recordings: dict[str, str] = {}  # by record sequence number

    def applied_to(self, motion: GroundMotion, path: Path, scaled: bool) -> GroundMotion:
        """The motion of this file with its pair, event and, if `scaled`, PEER's factor."""
        if path.parent not in self._folders:
            self._folders[path.parent] = listings_in(path.parent)
        listing = self._folders[path.parent].get(path.name.lower())
        if scaled and not (listing and listing.scale_factor):
            raise InputError(
                f"{path}: no _SearchResults.csv beside it gives one scale factor for it. Put the "
                "report of its search there, or leave out peer_factors."
            )
        if listing is None:
            return motion
        self._seen.add(path.with_name(path.name.lower()))
        if listing.number not in self._recordings:
            # The header's name is kept, unless two stations share it.
            taken = motion.recording in self._recordings.values()
            self._recordings[listing.number] = motion.recording + f" (RSN {listing.number})" * taken
        described = replace(
            motion,
            recording=self._recordings[listing.number],
            vertical=path.name.lower() == listing.files[2].lower(),
            event=listing.event,
            magnitude=listing.magnitude,
            distance=listing.distance,
        )
        return multiplied(described, listing.scale_factor or 1) if scaled else described

    def missing_from(self, place: Path) -> list[str]:
        """The horizontal components that are listed within a folder or zip, and were not read."""
        return [
            name
            for folder, listings in self._folders.items()
            if folder.is_relative_to(place)
            for listing in dict.fromkeys(listings.values())
            for name in listing.files[:2]
            if name and folder / name.lower() not in self._seen
        ]


def why_no_record(path: Path) -> str | None:
    """What to tell a user who has only this file, if it is a search report."""
    if not (path.match(_PATTERN) and (listings := listings_in(path.parent))):
        return None
    names = [name for each in dict.fromkeys(listings.values()) for name in each.files[:2] if name]
    what = f"{path}: is PEER's search report, which lists records and holds none."
    if any((path.parent / name).is_file() for name in names):
        return f"{what} Name the folder that it is in."
    return (
        f"{what} The AT2 files that it lists are missing: {listed(names)}. Download the time "
        "series from PEER, and put them beside it."
    )


def listings_in(folder: Path) -> dict[str, Listing]:
    """What the reports in a folder say, by the name of each record file in lower case."""
    if archive := archive_in(folder):
        reports = list(unpacked(archive, folder / _PATTERN, may_be_missing=True))
    else:
        reports = [(path, read_bytes(path, SIZE_LIMIT)) for path in sorted(folder.glob(_PATTERN))]
    found: dict[str, Listing] = {}
    for path, data in reports:
        try:
            for listing in read_report(lines_of(data or b"")):
                for name in filter(None, listing.files):
                    # Two searches may scale one record differently. Neither factor then holds.
                    known = found.setdefault(name.lower(), listing)
                    if known.scale_factor != listing.scale_factor:
                        found[name.lower()] = listing._replace(scale_factor=None)
        except InputError as error:
            raise located(error, path) from None
    return found


def read_report(lines: list[str]) -> list[Listing]:
    start = next((n for n, line in enumerate(lines) if _NEEDED[2] in line.lower()), None)
    if start is None:
        return []
    separator = max(",;\t", key=lines[start].count)  # a spreadsheet may have saved it again
    try:
        rows = csv.reader(lines[start:], delimiter=separator, skipinitialspace=True)
        titles = [title.strip().lower() for title in next(rows)]
        if missing := [title for title in _NEEDED if title not in titles]:
            raise InputError(f'has no column "{missing[0]}". Fetch the report again, or remove it.')
        listings = []
        for cells in rows:
            row = dict(zip(titles, (cell.strip(' "') for cell in cells), strict=False))
            if not row.get(_NEEDED[0], "").isdigit():
                break
            listings.append(_listing(row, start + rows.line_num))
    except csv.Error as error:
        raise InputError(f"is damaged ({error}). Fetch the report again, or remove it.") from None
    return listings


def _listing(row: dict[str, str], line: int) -> Listing:
    def number(title: str) -> float | None:
        text = row.get(title, "").replace(",", ".")
        # PEER writes -999 or a dash for what is not known.
        return float(text) if re.fullmatch(r"\d+\.?\d*(?:[eE][-+]?\d\d?)?", text) else None

    names = ("horizontal-1", "horizontal-2", "vertical")
    files = [row.get(f"{name} acc. filename", "") for name in names]
    files = [re.split(r"[\\/]", name)[-1] if name.strip("-") else "" for name in files]
    if not files[0].lower().endswith(".at2"):
        raise InputError(
            f"line {line}: the columns are out of place, or the line is cut short. Fetch the "
            "report again, or remove it."
        )
    distance = number("rrup (km)")
    return Listing(
        number=row[_NEEDED[0]],
        # PEER writes "_" for a comma within a name.
        event=f"{row[_NEEDED[1]].replace('_', ',')} {row.get('year', '')}".strip(),
        magnitude=number("magnitude"),
        distance=None if distance is None else 1000 * distance,
        scale_factor=number("scale factor") or None,
        files=tuple(files),
    )
