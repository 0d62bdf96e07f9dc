"""A zip archive as a folder of records. Nothing is unpacked to the disk."""

import fnmatch
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from spinewall.errors import InputError
from spinewall.files.text import note_read
from spinewall.motions.locating import DOCUMENTS, MOST_FILES
from spinewall.motions.readers.decoding import SIZE_LIMIT, decoded

MOST_UNPACKED = 1_000_000_000
_UTF8_FLAG, _PASSWORD_FLAG = 0x800, 0x1


def archive_in(path: Path) -> Path | None:
    """The zip file that this path names, or that it leads into."""
    places = (path, *path.parents)
    return next((each for each in places if each.suffix.lower() == ".zip" and each.is_file()), None)


def unpacked(
    archive: Path, path: Path, may_be_missing: bool = False
) -> Iterator[tuple[Path, bytes | None]]:
    """The files that `path` names in the archive, each with its content.

    A folder or a document has no content, and is listed only so that it can be reported.
    """
    note_read(archive)
    try:
        with zipfile.ZipFile(archive) as opened:
            members = _members(opened, archive)
            names = _chosen(list(members), path.relative_to(archive).as_posix())
            if not (names or may_be_missing or path == archive):
                raise InputError(f"{path}: no such file in the archive. Check the path.")
            for name in names:
                if name not in members or re.search(DOCUMENTS, name, re.I):
                    yield archive / name, None
                    continue
                _check(members[name], archive / name)
                with opened.open(members[name]) as member:
                    yield archive / name, member.read(SIZE_LIMIT + 1)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError) as error:
        raise InputError(
            f"{archive}: cannot be read as a zip archive ({error}). Fetch it again, or unpack it."
        ) from None


def _members(opened: zipfile.ZipFile, archive: Path) -> dict[str, zipfile.ZipInfo]:
    """The files by name, without hidden ones and those that macOS adds."""
    members: dict[str, zipfile.ZipInfo] = {}
    for member in opened.infolist():
        name = member.filename
        if not member.flag_bits & _UTF8_FLAG:
            name = decoded(name.encode("cp437", errors="replace"), "cp437")
        parts = [part for part in re.split(r"[/\\]", name) if part not in ("", ".", "..")]
        hidden = any(part.startswith((".", "__MACOSX", "~$")) for part in parts)
        if hidden or not parts or name.endswith(("/", "\\")):
            continue
        if members.setdefault("/".join(parts), member) is not member:
            raise InputError(f'{archive}: holds "{name}" twice. Unpack it, and keep one.')
    if len(members) > MOST_FILES:
        raise InputError(f"{archive}: has more than the limit of {MOST_FILES:,} files. Split it.")
    if (size := sum(member.file_size for member in members.values())) > MOST_UNPACKED:
        raise InputError(
            f"{archive}: unpacks to {size / 1e6:,.0f} MB, over the limit of "
            f"{MOST_UNPACKED / 1e6:,.0f} MB. Unpack it, and name the files that you need."
        )
    return members


def _chosen(names: list[str], inner: str) -> list[str]:
    """The names that a file, a folder or a glob within the archive stands for."""
    if inner in names:
        return [inner]
    prefix = "" if inner == "." else f"{inner}/"
    below = sorted(name.removeprefix(prefix) for name in names if name.startswith(prefix))
    if below or not prefix:
        # Archives often keep everything in folders. Only then are those folders opened.
        while below and not any("/" not in n and not re.search(DOCUMENTS, n, re.I) for n in below):
            folders = {name.partition("/")[0] for name in below if "/" in name}
            if len(folders) != 1:
                return [prefix + name for name in below]
            folder = f"{folders.pop()}/"
            below = [name.removeprefix(folder) for name in below if name.startswith(folder)]
            prefix += folder
        return list(dict.fromkeys(prefix + name.partition("/")[0] for name in below))
    pattern = inner.replace("**/", "*")
    depth = len(PurePosixPath(inner).parts)
    return [
        name
        for name in sorted(names)
        if fnmatch.fnmatchcase(name, pattern) and ("**" in inner or name.count("/") + 1 == depth)
    ]


def _check(member: zipfile.ZipInfo, path: Path) -> None:
    if member.flag_bits & _PASSWORD_FLAG:
        raise InputError(f"{path}: needs a password. Unpack the archive, and name its folder.")
    # Python does not limit the memory in which it unpacks the other methods.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(
            f"{path}: is packed by another method than deflate. Unpack the archive, and name its "
            "folder."
        )
    if member.file_size > SIZE_LIMIT:
        raise InputError(
            f"{path}: is {member.file_size / 1e6:,.1f} MB, over the limit of "
            f"{SIZE_LIMIT / 1e6:g} MB for this kind of file. Check that it is the right file."
        )
