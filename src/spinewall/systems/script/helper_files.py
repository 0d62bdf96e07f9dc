"""Finds the files that a script sources, imports or reads, without running it.

A file that is missed here is refused by name when the script reaches for it, so none goes unhashed.
"""

import ast
import contextlib
import os
import re
import sys
import warnings
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

from spinewall.errors import InputError
from spinewall.files.places import OUTPUT_SUFFIXES, is_installed
from spinewall.files.text import read_bytes, read_text
from spinewall.model.script import is_tcl

MOST_BYTES = 10_000_000  # of the script, and of its files together: each analysis is sent them
MOST_FILES = 1000
_MOST_SEARCHED = 20_000  # entries of the script's folder and its subfolders
_COMPUTED = "\x01"  # stands for a part of a name that the script computes
_WRITERS = ("recorder", "savetxt", "save", "savefig", "to_csv", "logFile", "write_text")
_TCL_WRITER = re.compile(r"\b(recorder|logFile)\s.*|\bopen\s+\S+\s+\"?[wa]\b")
_TCL_COMMENT = re.compile(r"(^|;)\s*#.*", re.MULTILINE)
_TCL_NAME = re.compile(r"""[^\s"{}\[\];]+""")
_TCL_QUOTED = re.compile(r'"([^"\n]*)"|\{([^{}\n]*)\}')
_FILE_NAME = re.compile(r"[^\n\x00]{0,240}\.[A-Za-z*][\w*]{0,7}")


def helper_files(
    script: Path, source: str, listed: Iterable[str], function: str
) -> dict[str, bytes]:
    """The content of each, by its path from the script's folder.

    For a script whose `function` returns the floors, only the modules that it cannot do without
    are added to those `listed`.
    """
    home = Path(os.path.normpath(script.parent))
    contents: dict[str, bytes] = {}

    def add(path: Path) -> None:
        contents[Path(os.path.relpath(path, home)).as_posix()] = read_bytes(path, MOST_BYTES)
        if sum(map(len, contents.values())) > MOST_BYTES or len(contents) > MOST_FILES:
            raise InputError(
                f"are over {MOST_BYTES / 1e6:g} MB or {MOST_FILES:,} files together. List fewer."
            )

    paths = [path for name in listed for path in _listed(name, home)]
    search = _Search(home, function)
    search.follow(home / script.name, source, [] if function else paths)
    for path in (*paths, *search.code[1:]):
        add(path)
    for path in sorted(search.data, key=lambda path: (path.stat().st_size, path)):
        # A record that the script names may be large, and is seldom read before the script stops.
        room = MOST_BYTES - sum(map(len, contents.values()))
        if path.stat().st_size < room and len(contents) < MOST_FILES:
            with contextlib.suppress(InputError, ValueError):
                add(path)
    return contents


def _listed(name: str, home: Path) -> list[Path]:
    """The files of an entry of `files`: a file, a folder or a pattern."""
    written = name.replace("\\", "/")
    if Path(written).is_absolute() or ":" in name:
        raise InputError(f'"{name}" is a full path. Write it from the script\'s folder.')
    path = Path(os.path.normpath(home / written))
    if not path.is_dir() and (path.exists() or not re.search(r"[*?\[]", written)):
        return [path]
    matches = [path] if path.is_dir() else _matches(home, written)
    found = [file for each in matches for file in (_files_in(each) if each.is_dir() else [each])]
    # A folder may hold the results of the study, which would then never be up to date.
    if not (found := [file for file in found if not re.search(r"\.h5(\.|$)", file.name)]):
        raise InputError(f'"{name}" matches no file. Check it, from {home}.')
    return found


def _matches(folder: Path, pattern: str) -> list[Path]:
    try:
        found = islice(folder.glob(pattern), _MOST_SEARCHED)
        return sorted(Path(os.path.normpath(path)) for path in found)
    except (ValueError, NotImplementedError, OSError):
        return []


def _files_in(folder: Path) -> list[Path]:
    def walk() -> Iterator[Path]:
        for parent, folders, files in os.walk(folder):
            folders[:] = sorted(f for f in folders if not f.startswith((".", "__pycache__")))
            yield from (Path(parent, name) for name in sorted(files) if not name.startswith("."))

    return [path for path in islice(walk(), _MOST_SEARCHED) if path.is_file()]


class _Search:
    def __init__(self, home: Path, function: str) -> None:
        self.code: list[Path] = []
        self.data: set[Path] = set()
        self._home, self._function = home, function
        self._below: list[Path] | None = None
        self._folders = [home]  # where a name may be found: any folder that the code names
        self._roots = [home]  # where a module may be found
        if not function:
            self._roots += [Path(p).absolute() for p in sys.path if p and not is_installed(Path(p))]

    def follow(self, script: Path, source: str, listed: list[Path]) -> None:
        self.code += [script, *(p for p in listed if p.suffix == script.suffix and p != script)]
        for path in self.code:  # it grows
            with contextlib.suppress(InputError, SyntaxError, ValueError, RecursionError):
                text = source if path == script else read_text(path, MOST_BYTES)
                found = (self._in_tcl if is_tcl(script.name) else self._in_python)(path, text)
                self.code += [each for each in dict.fromkeys(found) if each not in self.code]
            if len(self.code) > MOST_FILES:
                break

    def _in_tcl(self, path: Path, text: str) -> Iterator[Path]:
        text = _TCL_WRITER.sub("", _TCL_COMMENT.sub("", text))
        text = re.sub(r"\$\{[^}]*\}|\$[\w:]+(\([^)]*\))?", _COMPUTED, text)
        quoted = [a or b for a, b in _TCL_QUOTED.findall(text)]
        sourced = set(re.findall(r"\bsource\s+\"?([^\s\";\]]+)", text))
        words = dict.fromkeys([*_TCL_NAME.findall(text), *quoted])
        self._note_folders(path, (word for word in words if word.startswith(("..", "/"))))
        for word in words:
            if word in sourced or _FILE_NAME.fullmatch(word):
                for found in self._named(path, word, word in sourced):
                    if word in sourced or is_tcl(found.name):
                        yield found
                    else:
                        self.data.add(found)

    def _in_python(self, path: Path, text: str) -> Iterator[Path]:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(text)
        if self._function:
            called = [n for n in tree.body if getattr(n, "name", "") == self._function]
            statements = [*tree.body, *(each for n in called for each in getattr(n, "body", ()))]
            yield from self._imported(path, statements)
            return
        words = list(dict.fromkeys(_strings(tree)))
        self._note_folders(path, words)
        if "sys.path" in text:
            near = [path.parent, *list(path.parents)[1:3]]
            inside = [p / w for p in near for w in words if w.isidentifier() and _is_dir(p / w)]
            self._roots = list(dict.fromkeys([*self._roots, *self._folders, *near, *inside]))
        yield from self._imported(path, ast.walk(tree))
        for word in filter(_FILE_NAME.fullmatch, words):
            for found in self._named(path, word):
                if found.suffix == ".py":
                    yield found
                else:
                    self.data.add(found)

    def _imported(self, path: Path, statements: Iterable[ast.AST]) -> Iterator[Path]:
        for node in statements:
            roots, names = self._roots, []
            if isinstance(node, ast.Import):
                names = [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                names = [f"{node.module or ''}.{alias.name}" for alias in node.names]
                roots = list(path.parents)[node.level - 1 : node.level] if node.level else roots
            for parts in (name.strip(".").split(".") for name in names):
                for root in roots:
                    stems = [root.joinpath(*parts[:n]) for n in range(1, len(parts) + 1)]
                    files = [f for s in stems for f in (s / "__init__.py", s.with_suffix(".py"))]
                    if found := [f for f in files if os.path.isfile(f) and not is_installed(f)]:  # noqa: PTH113 - it never raises
                        yield from found
                        break

    def _note_folders(self, path: Path, words: Iterable[str]) -> None:
        for word in words:
            for base in (self._home, path.parent) if word.strip("/\\ ") else ():
                folder = Path(os.path.normpath(base / word.replace("\\", "/")))
                if folder not in self._folders and _is_dir(folder):
                    self._folders.append(folder)

    def _named(self, path: Path, word: str, sourced: bool = False) -> list[Path]:
        """The files that a word may mean."""
        computed = _COMPUTED in word.replace("\\", "/").rpartition("/")[2]
        word = re.sub(f"[*{_COMPUTED}]+", "*", word.replace("\\", "/"))
        stem, suffix = os.path.splitext(word.rpartition("/")[2])  # noqa: PTH122
        if not sourced and suffix.lower() in OUTPUT_SUFFIXES:
            return []
        if computed and not is_tcl(word) and suffix != ".py":
            return []  # it would match the script's outputs too
        name = word.removeprefix("*/")
        for folders in ([self._home], [path.parent], self._folders):
            found = [
                each
                for folder in folders
                for each in (_matches(folder, name) if "*" in name else [folder / name])
                if os.path.isfile(each) and not is_installed(each)  # noqa: PTH113
            ]
            if found and name == word:
                return [Path(os.path.normpath(each)) for each in found]
        if self._below is None:
            self._below = _files_in(self._home)
        tail = name if "*" not in name.rpartition("/")[0] else stem + suffix
        below = [each for each in self._below if tail.strip("./") and each.match(tail)]
        return [Path(os.path.normpath(each)) for each in (*found, *below)]


def _is_dir(path: Path) -> bool:
    return os.path.isdir(path) and not is_installed(path)  # noqa: PTH112 - it never raises


def _strings(node: ast.AST) -> Iterator[str]:
    """The texts in Python code, but for the names of files that it writes."""
    match node:
        case ast.Constant(str(text)):
            yield text
        case ast.JoinedStr(parts):
            yield "".join(str(p.value) if isinstance(p, ast.Constant) else _COMPUTED for p in parts)
        case ast.Call(ast.Name(name) | ast.Attribute(_, name)) if name in _WRITERS:
            pass
        case ast.Call(ast.Name("open"), [_, ast.Constant(str(mode)), *_]) if mode[:1] in "wax":
            pass
        case _:
            for child in ast.iter_child_nodes(node):
                yield from _strings(child)
