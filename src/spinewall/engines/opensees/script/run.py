"""Calls the function of a user's script, and notes what it asks of OpenSees."""

import contextlib
import inspect
import os
import sys
import tempfile
import traceback
import types
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from spinewall.errors import InputError, suggestion
from spinewall.model.script import Script

_MODULE = "spinewall_script"
_WATCHED = ("analyze", "constraints", "system", "pattern", "eigen", "modalDamping", "modalDampingQ")
_opened: list[set[str]] = []  # holds a set while a script runs


@dataclass
class Call:
    """What the function returned, and the watched commands in the order in which it gave them."""

    returned: Any = None
    commands: list[tuple[str, tuple[Any, ...], Any]] = field(default_factory=list)

    def arguments_of(self, command: str) -> list[tuple[Any, ...]]:
        return [arguments for name, arguments, _ in self.commands if name == command]


def refusal(script: Script, problem: str) -> InputError:
    return InputError(f"{script.filename}: {problem}")


def call_script(ops: Any, script: Script) -> Call:
    call = Call()
    with _own_folder(script) as folder, _watched(ops, call), _files_read() as opened:
        module = sys.modules[_MODULE] = types.ModuleType(_MODULE)
        module.__file__ = str(folder / Path(script.filename).name)
        with _reported(script):
            exec(compile(script.source, script.filename, "exec", dont_inherit=True), vars(module))
        function = _function(script, module)
        with _reported(script):
            call.returned = function(**dict(script.parameters))
    _check_listed(script, opened, folder)
    return call


def _function(script: Script, module: types.ModuleType) -> Callable[..., Any]:
    function = getattr(module, script.function, None)
    if not callable(function):
        own = [name for name, value in vars(module).items() if inspect.isfunction(value)]
        hint = suggestion(script.function, own) if own else "Define it."
        raise refusal(script, f'has no function "{script.function}". {hint}')
    signature = inspect.signature(function)
    try:
        signature.bind(**dict(script.parameters))
    except TypeError as error:
        given = ", ".join(name for name, _ in script.parameters) or "nothing"
        raise refusal(
            script,
            f"{script.function}{signature} does not fit the model file's [parameters], which "
            f"gives {given}: {error}.",
        ) from None
    return function  # type: ignore[no-any-return]


@contextlib.contextmanager
def _reported(script: Script) -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == script.filename]
        where = f"line {lines[-1]}: " if lines else ""
        cure = ""
        if isinstance(error, ModuleNotFoundError | FileNotFoundError):
            cure = " If that is a file of yours, list it under `files` in the model file."
        cause = f"{type(error).__name__}: {error}".rstrip(". ")
        raise refusal(script, f"{where}{cause}.{cure}") from None


@contextlib.contextmanager
def _own_folder(script: Script) -> Iterator[Path]:
    """A scratch copy of the script's files, so that it finds the same on any machine."""
    with tempfile.TemporaryDirectory(prefix="spinewall-", ignore_cleanup_errors=True) as name:
        folder = Path(name).resolve()
        for inside, content in script.files:
            (folder / inside).parent.mkdir(parents=True, exist_ok=True)
            (folder / inside).write_bytes(content)
        search, modules = sys.path[:], set(sys.modules)
        sys.path.insert(0, str(folder))
        try:
            with contextlib.chdir(folder):
                yield folder
        finally:
            for added in set(sys.modules) - modules:  # the next script may have others by the name
                module = sys.modules[added]
                file = getattr(module, "__file__", None) or repr(module)
                if str(folder) in file or _is_users(script, Path(file)):
                    del sys.modules[added]
            sys.path[:] = search
            sys.path_importer_cache.pop(str(folder), None)


@contextlib.contextmanager
def _watched(ops: Any, call: Call) -> Iterator[None]:
    originals = {name: getattr(ops, name) for name in (*_WATCHED, "recorder") if hasattr(ops, name)}

    def noting(name: str) -> Callable[..., Any]:
        def command(*arguments: Any) -> Any:
            result = originals[name](*arguments)
            call.commands.append((name, arguments, result))
            return result

        return command

    vars(ops).update({name: noting(name) for name in originals})
    ops.recorder = lambda *_: -1  # every analysis at once would write to the same files
    try:
        yield
    finally:
        vars(ops).update(originals)


@contextlib.contextmanager
def _files_read() -> Iterator[set[str]]:
    _listen()
    _opened.append(set())
    try:
        yield _opened[0]
    finally:
        _opened.clear()


@cache
def _listen() -> None:
    def note(event: str, arguments: tuple[Any, ...]) -> None:
        reading = _opened and event == "open" and not arguments[2] & (os.O_WRONLY | os.O_CREAT)
        if reading and not isinstance(arguments[0], int):
            _opened[0].add(os.fsdecode(arguments[0]))

    sys.addaudithook(note)


def _check_listed(script: Script, opened: set[str], folder: Path) -> None:
    """A file that is read in place is not in the case's key, so a change to it would be missed."""
    for path in map(Path, sorted(opened, key=len)):
        if _is_users(script, path) and not path.is_relative_to(folder) and path.is_file():
            raise refusal(
                script,
                f"reads {path} in place, so a change to it would go unnoticed. List it under "
                "`files` in the model file, and reach it by a path relative to the script.",
            )


def _is_users(script: Script, path: Path) -> bool:
    """Whether it lies in the script's folder, and is no part of a program installed there."""
    home = Path(script.filename).parent
    programs = (sys.prefix, sys.base_prefix, Path(__file__).parents[3])
    return (
        path.is_relative_to(home)
        and path != Path(script.filename)
        and not any(part.startswith(".") for part in path.relative_to(home).parts)
        and not any(path.is_relative_to(program) for program in programs)
    )
