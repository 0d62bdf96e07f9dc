"""A suite of motions: a built-in set, a file, a folder, a zip, a glob, or a suite file."""

import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from spinewall.errors import InputError
from spinewall.files import toml
from spinewall.motions.archive import archive_in, unpacked
from spinewall.motions.loaded import Loaded, uniquely_named, warn_of_two_volumes
from spinewall.motions.locating import DOCUMENTS, files_in, locate, path_from
from spinewall.motions.motion import GroundMotion
from spinewall.motions.p695 import SUITES, p695_suite
from spinewall.motions.pairing import listed, named
from spinewall.motions.peer_report import Reports, why_no_record
from spinewall.motions.readers.channel import NoAccelerationError
from spinewall.motions.record import RecordFile, picked
from spinewall.motions.stated import contradicts, unit_size
from spinewall.motions.suite_file import Entry, SuiteFile

logger = logging.getLogger("spinewall")

MOST_SAMPLES = 100_000_000
_MOST_PROBLEMS = 20


def load_suite(
    suite: str | Path | Sequence[str | Path],
    *,
    folder: str | Path = ".",
    units: str | None = None,
    dt: float | None = None,
    component: str | Sequence[str] = (),
    vertical: bool = False,
    peer_factors: bool = False,
) -> tuple[GroundMotion, ...]:
    """Load the ground motions of one or more suites.

    Args:
        suite: A built-in suite such as "p695-far-field", a file, a folder, a zip archive, a glob
            or a suite file; or a list of these. "SUITE:NAME" picks from a built-in suite.
        folder: The folder at which relative paths start.
        units: The unit of the values, such as "g" or "gal", for files that state none.
        dt: The time step in s, for files that state none.
        component: The channels to take from each file, by name or by number from 1.
        vertical: Keep the vertical components too.
        peer_factors: Multiply each record by its scale factor in PEER's `_SearchResults.csv`.

    Returns:
        The motions in m/s², each with a unique name.

    Raises:
        InputError: With a line for each file that cannot be read.

    Example:
        >>> import spinewall as sw
        >>> [motion.name for motion in sw.load_suite("p695-far-field:KOBE/NIS")]
        ['KOBE/NIS000', 'KOBE/NIS090']
    """
    loaded = load(suite, Path(folder), units, dt, component, vertical, peer_factors)
    return tuple(each.motion for each in loaded)


def load(
    suite: str | Path | Sequence[str | Path],
    folder: Path,
    units: str | None,
    dt: float | None,
    component: str | Sequence[str],
    vertical: bool = False,
    peer_factors: bool = False,
) -> list[Loaded]:
    """As `load_suite`, with where each motion came from."""
    sources = [str(suite)] if isinstance(suite, str | Path) else [str(each) for each in suite]
    picks = picked(component)
    if units is not None:
        unit_size(units)
    alone = len(sources) == 1
    loader = _Loader(vertical, alone)
    for source in sources:
        loader.add(source, folder, _Given(units, dt, picks, peer_factors, alone, alone))
    return loader.finished(", ".join(sources))


@dataclass(frozen=True)
class _Given:
    units: str | None
    dt: float | None
    components: tuple[str, ...]
    peer_factors: bool
    # Said of this very file, which must then not disagree; else only for files that lack it.
    firm_units: bool = False
    firm_dt: bool = False


@dataclass
class _Loader:
    vertical: bool
    alone: bool  # else the files may be what a shell made of a glob
    found: list[Loaded] = field(default_factory=list)
    reports: Reports = field(default_factory=Reports)
    passed: dict[str, list[str]] = field(default_factory=dict)
    notes: list[Path] = field(default_factory=list)  # files that were read and hold no record
    overruled: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    samples: int = 0

    def add(self, source: str, folder: Path, given: _Given) -> None:
        suite, _, name = source.partition(":")
        if suite in SUITES:
            if given.peer_factors:
                raise InputError(f"{suite}: is no download from PEER. Leave out peer_factors.")
            self._add_built_in(suite, [name] if name else [])
            return
        path = locate(source, folder)
        if path.suffix.lower() == ".toml" and path.is_file():
            self._add_suite_file(path, given)
        else:
            self._add_files(path, given, self.alone)

    def _add_built_in(self, suite: str, names: Sequence[str]) -> None:
        for motion in named(p695_suite(suite), names):
            self.found.append(Loaded(motion, None, {"suite": suite, "only": motion.name}))

    def _add_suite_file(self, path: Path, given: _Given) -> None:
        content = toml.load(path, SuiteFile)
        given = _Given(content.units or given.units, content.dt or given.dt, (), given.peer_factors)
        for number, entry in enumerate(content.records, 1):
            try:
                self._add_entry(entry, path.parent, given)
            except InputError as error:
                self.problems.append(f"{path}: records[{number}]: {error}")

    def _add_entry(self, entry: Entry, folder: Path, given: _Given) -> None:
        start, problems = len(self.found), len(self.problems)
        if entry.suite:
            self._add_built_in(entry.suite, ())
        else:
            firm = (bool(entry.units), bool(entry.dt))
            scaled = entry.peer_factors or given.peer_factors
            own = _Given(
                entry.units or given.units, entry.dt or given.dt, entry.component, scaled, *firm
            )
            self._add_files(path_from(entry.file, folder), own, named_alone=True)
        if len(self.problems) == problems:
            loaded = {each.motion: each for each in self.found[start:]}
            self.found[start:] = [
                loaded[motion]._replace(motion=entry.applied_to(motion))
                for motion in named(list(loaded), entry.only)
            ]

    def _add_files(self, path: Path, given: _Given, named_alone: bool) -> None:
        loose = replace(given, firm_units=False, firm_dt=False)
        if archive := archive_in(path):
            for file, data in unpacked(archive, path):
                if data is None:
                    is_document = re.search(DOCUMENTS, file.name, re.I)
                    self._pass(_kind_of_document(file) if is_document else "folders", file.name)
                elif len(self.problems) < _MOST_PROBLEMS:
                    alone = named_alone and file == path
                    self._add_file(file, given if file == path else loose, alone, data)
            self._note_missing(path)
            return
        if path.is_file():
            self._add_file(path, given, named_alone)
            return
        for file in files_in(path):
            if file.suffix.lower() == path.suffix.lower() == ".zip" and file.is_file():
                self._add_files(file, loose, named_alone=False)  # a glob such as *.zip
            elif file.is_dir():
                self._pass("folders", file.name)
            elif re.search(DOCUMENTS, file.name, re.I) or file.name.startswith("~$"):
                self._pass(_kind_of_document(file), file.name)
            elif len(self.problems) < _MOST_PROBLEMS:
                self._add_file(file, loose, named_alone=False)
        self._note_missing(path)

    def _note_missing(self, path: Path) -> None:
        """Of a whole download, every record in the report should have been read."""
        if not self.problems and (missing := self.reports.missing_from(path)):
            logger.warning(f"{path}: its search report also lists {listed(missing)}, not found.")

    def _add_file(
        self, path: Path, given: _Given, named_alone: bool, data: bytes | None = None
    ) -> None:
        try:
            file = RecordFile(path, data) if named_alone else _among_others(path, data)
            held = tuple(name for name in given.components if named_alone or file.places(name))
            if given.components and not held:
                self._pass("other components", path.name)
                return
            motions = self._motions(file, replace(given, components=held))
        except InputError as error:
            if isinstance(error, NoAccelerationError) and not named_alone:
                self._pass(error.holds, path.name)
                self.notes.append(path)
            else:
                is_note = isinstance(error, NoAccelerationError)
                self.problems.append((is_note and why_no_record(path)) or str(error))
            return
        for each in motions:
            if each.motion.vertical and not self.vertical:
                self._pass("vertical", each.motion.name)
            else:
                self.samples += each.motion.acceleration.size
                self.found.append(each)
        if self.samples > MOST_SAMPLES:
            raise InputError(f"The suite is over the limit of {MOST_SAMPLES:,} samples. Split it.")

    def _motions(self, file: RecordFile, given: _Given) -> list[Loaded]:
        unsure = any(channel.may_be_vertical for channel in file.channels)
        if unsure and not (self.vertical or given.components):
            # No example here: pasted, it could run a vertical column as a horizontal one.
            raise InputError(
                f"{file.path}: does not say which of its {len(file.channels)} columns are "
                "horizontal, and a vertical one may stand first or last. Find that out from its "
                "source. Then name each column in a first line (NS, EW or UD), or pick the "
                "horizontal ones by number, with component in a suite file or with --component."
            )
        differing = [contradicts(channel, given.units, given.dt) for channel in file.channels]
        other_units, other_step = map(any, zip(*differing, strict=True))
        units = None if other_units and not given.firm_units else given.units
        dt = None if other_step and not given.firm_dt else given.dt
        if (units, dt) != (given.units, given.dt):
            self.overruled.append(file.path.name)
        found = []
        for motion in file.motions(units, dt, given.components):
            label = motion.name.removeprefix(file.name).removeprefix("/")
            keys = {"units": units, "dt": dt and f"{dt!r} s", "component": label}
            described = self.reports.applied_to(motion, file.path, given.peer_factors)
            found.append(Loaded(described, file.path, {k: v for k, v in keys.items() if v}))
        return found

    def _pass(self, cause: str, name: str) -> None:
        self.passed.setdefault(cause, []).append(name)

    def finished(self, suite: str) -> list[Loaded]:
        if self.problems:
            raise InputError("\n".join(list(dict.fromkeys(self.problems))[:_MOST_PROBLEMS]))
        passed = "; ".join(f"{cause}: {listed(names)}" for cause, names in self.passed.items())
        if not self.found:
            only_notes = not self.passed.keys() & {"vertical", "other components"}
            if only_notes and (why := next(filter(None, map(why_no_record, self.notes)), None)):
                raise InputError(why)
            kind = "record" if self.vertical else "horizontal record"
            raise InputError(
                f"{suite}: holds no {kind}{passed and f' (skipped {passed})'}. "
                "Name a folder that has files of acceleration in it."
            )
        warn_of_two_volumes(self.found)
        if passed:
            logger.info(f"Skipped {passed}.")
        if self.overruled:
            logger.warning(
                "these files state other units or another step than you gave, and are read as "
                f"they state: {listed(self.overruled)}."
            )
        return uniquely_named(self.found)


def _kind_of_document(path: Path) -> str:
    kinds = {".zip": "archives", ".gz": "archives", ".xls": "old workbooks (save as .xlsx)"}
    return kinds.get(path.suffix.lower(), "notes")


def _among_others(path: Path, data: bytes | None) -> RecordFile:
    """A file of a folder, where a workbook is as likely to be a list of the records."""
    if path.suffix.lower() not in (".xlsx", ".xlsm"):
        return RecordFile(path, data)
    try:
        file = RecordFile(path, data)
        if not all(channel.steps or channel.units for channel in file.channels):
            raise InputError(f"{path}: states neither units nor times. Name it in a suite file.")
    except NoAccelerationError:
        raise
    except InputError as error:
        logger.warning(f"{error} It is not used as a record.")
        raise NoAccelerationError("other tables") from None
    return file
