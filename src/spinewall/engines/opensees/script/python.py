"""Runs a Python script, with its OpenSees commands passed through a Watch."""

import contextlib
import genericpath
import importlib.abc
import importlib.machinery
import importlib.util
import inspect
import os
import random
import sys
import traceback
import types
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from spinewall.engines.opensees.loader import opensees, plain_commands
from spinewall.engines.opensees.script.failure import ScriptError
from spinewall.engines.opensees.script.folder import Folder
from spinewall.engines.opensees.script.watch import Stop, Watch, refusal
from spinewall.errors import InputError, suggestion
from spinewall.model.script import GIVE_FLOORS, Script

_DISPLAYS = ("opsvis", "vfo", "openseespy.postprocessing")
_stat = os.stat
_running: list[tuple[Watch, Folder]] = []  # holds one while a script runs


def run_python(script: Script, watch: Watch, folder: Folder) -> None:
    _intercept()
    name = "spinewall_script" if script.function else "__main__"
    module = types.ModuleType(name)
    module.__file__ = str(folder.main)
    with _surroundings(module, watch, folder), _reported(script, folder):
        exec(compile(script.source, folder.main, "exec", dont_inherit=True), vars(module))
        if script.function:
            function = _function(script, module, script.function)
            watch.returned = function(**dict(script.parameters))
        elif not watch.arguments_of("node") and hasattr(module, "build"):
            watch.returned = _function(script, module, "build")()


def _function(script: Script, module: types.ModuleType, name: str) -> Callable[..., Any]:
    function = getattr(module, name, None)
    if not callable(function) or getattr(function, "__module__", "") == __name__:
        own = [
            each
            for each, value in vars(module).items()
            if inspect.isfunction(value) and value.__module__ != __name__
        ]
        hint = suggestion(name, own) if own else "Define it."
        other = "" if script.floors else f" Or run the script as it is. {GIVE_FLOORS}"
        raise refusal(script, f'has no function "{name}". {hint}{other}')
    signature = inspect.signature(function)
    try:
        signature.bind(**dict(script.parameters))
    except TypeError as error:
        given = ", ".join(name for name, _ in script.parameters) or "nothing"
        raise refusal(
            script,
            f"{name}{signature} does not fit the model file's [parameters], which gives {given}: "
            f"{error}.",
        ) from None
    return function  # type: ignore[no-any-return]


@contextlib.contextmanager
def _reported(script: Script, folder: Folder) -> Iterator[None]:
    try:
        yield
    except Stop:
        pass
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        if isinstance(error, SystemExit) and not error.code and script.stops_early:
            return
        frames = [(f.filename, f.lineno) for f in traceback.extract_tb(error.__traceback__)]
        if isinstance(error, SyntaxError) and error.filename:
            frames.append((error.filename, error.lineno))
        places = [
            f"{folder.original(file)}, line {line}"
            for file, line in frames
            if file[:1] != "<" and (folder.holds(Path(file)) or folder.is_users(Path(file), True))
        ]
        cause = f"{type(error).__name__}: {error}".rstrip(". ") + "."
        if isinstance(error, ModuleNotFoundError | FileNotFoundError):
            cause += " If that is a file of yours, list it under `files` in the model file."
        if isinstance(error, ModuleNotFoundError) and error.name:
            stem = error.name.replace(".", "/")
            for file in (f"{stem}.py", f"{stem}/__init__.py"):
                if objection := folder.unlisted(folder.path / file):
                    raise objection from None
        raise ScriptError(places or [script.filename], cause) from None


@contextlib.contextmanager
def _surroundings(module: types.ModuleType, watch: Watch, folder: Folder) -> Iterator[None]:
    """Those of `python script.py`, put back afterwards."""
    search, arguments, modules = sys.path[:], sys.argv, dict(sys.modules)
    sys.path.insert(0, str(folder.path))
    sys.argv, sys.modules[module.__name__] = [str(folder.main)], module
    sys.meta_path.insert(0, displays := _NoDisplays())
    random.seed(0)  # each analysis must get the same model
    np.random.seed(0)  # noqa: NPY002 - scripts use this generator
    _running.append((watch, folder))
    os.stat = _noting_stat
    try:
        yield
    finally:
        os.stat = _stat
        _running.clear()
        for name in set(sys.modules) - set(modules):
            added = vars(sys.modules[name]) if hasattr(sys.modules[name], "__dict__") else {}
            file = added.get("__file__") or repr(added.get("__path__"))
            own = os.path.isabs(file) and folder.is_users(Path(file), is_code=True)  # noqa: PTH117
            if own:
                watch.objection = watch.objection or folder.unlisted(file, is_code=True)
            # The next script may have others by the name, and a module may build the model.
            if own or str(folder.root) in file or name.startswith(_DISPLAYS):
                del sys.modules[name]
        sys.modules["__main__"] = modules["__main__"]
        sys.meta_path.remove(displays)
        sys.path[:], sys.argv = search, arguments
        for path in [p for p in sys.path_importer_cache if folder.holds(Path(p).absolute())]:
            del sys.path_importer_cache[path]
        if "matplotlib.pyplot" in sys.modules:
            sys.modules["matplotlib.pyplot"].close("all")


@cache
def _intercept() -> None:
    """Replace the functions of openseespy.opensees, for good.

    A star import keeps the functions that it first got, so they must serve every later script too.
    """
    ops = plain_commands()

    def passing(name: str) -> Callable[..., Any]:
        def command(*arguments: Any) -> Any:
            if not _running:
                return getattr(ops, name)(*arguments)
            (watch, folder), caller = _running[0], sys._getframe(1)
            place = f"{folder.original(caller.f_code.co_filename)}, line {caller.f_lineno}"
            return watch.give(name, arguments, place)

        return command

    vars(opensees()).update({name: passing(name) for name in vars(ops)})
    # On Windows these two do not call os.stat.
    vars(os.path).update(exists=genericpath.exists, isfile=genericpath.isfile)
    os.environ["MPLBACKEND"] = "Agg"
    sys.addaudithook(_note_file)


def _noting_stat(path: Any, **options: Any) -> os.stat_result:
    """Python has no audit event for asking whether a file exists."""
    try:
        return _stat(path, **options)
    except FileNotFoundError:
        if _running and options.get("dir_fd") is None:
            running = _running.pop()
            try:
                running[0].look_for(os.fsdecode(path))
            finally:
                _running.append(running)
        raise


def _note_file(event: str, arguments: tuple[Any, ...]) -> None:
    if event != "open" or not _running or isinstance(arguments[0], int):
        return
    path, running = os.fsdecode(arguments[0]), _running.pop()  # the check opens files too
    watch, folder = running
    try:
        if arguments[2] & (os.O_WRONLY | os.O_CREAT):
            folder.make_room(path)
        elif "__pycache__" not in path:
            watch.read(path)
    finally:
        _running.append(running)


class _Nothing(types.ModuleType):
    """A module, function or object that does nothing."""

    def __getattr__(self, name: str) -> "_Nothing":
        if name.startswith("__"):
            raise AttributeError(name)
        return self

    def __call__(self, *_: Any, **__: Any) -> "_Nothing":
        return self


class _NoDisplays(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    """The packages that draw OpenSees models do nothing, and need not be installed."""

    def find_spec(self, name: str, *_: Any, **__: Any) -> importlib.machinery.ModuleSpec | None:
        if any(f"{name}.".startswith(f"{each}.") for each in _DISPLAYS):
            return importlib.util.spec_from_loader(name, self, is_package=True)
        return None

    def create_module(self, spec: importlib.machinery.ModuleSpec) -> types.ModuleType:
        return _Nothing(spec.name)

    def exec_module(self, module: types.ModuleType) -> None:
        pass
