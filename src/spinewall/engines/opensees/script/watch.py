"""Passes a script's commands to OpenSees, notes them, and stops it before it shakes or pushes."""

import math
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from spinewall.engines.opensees.script.folder import Folder
from spinewall.engines.opensees.script.loads import Pattern, horizontal_axes, lateral_load
from spinewall.errors import InputError
from spinewall.files.places import OUTPUT_SUFFIXES
from spinewall.model.script import Script

# Every analysis at once would write to the same files.
_OUTPUT = ("recorder", "record", "logFile", "printModel", "printGID", "database", "save")
_MANY_TIES = 30
_SHAKING = ("groundMotion", "imposedMotion", "imposedSupportMotion")
_INITIAL_CONDITIONS = ("setNodeDisp", "setNodeVel", "setNodeAccel")


class Command(NamedTuple):
    name: str
    arguments: tuple[Any, ...]
    place: str  # the file and the line
    result: Any = None


class Stop(BaseException):
    """Ends the script. It is no Exception, so that the script's own handlers let it pass."""


def refusal(script: Script, problem: str) -> InputError:
    return InputError(f"{script.filename}: {problem}")


class Watch:
    """What a script has asked of OpenSees since it last wiped the model."""

    def __init__(self, ops: Any, script: Script, folder: Folder) -> None:
        self._ops, self._script, self._folder = ops, script, folder
        self.returned: Any = None
        self.stopped = False
        self.objection: InputError | None = None  # raised even if the script catches it
        self._wiping = False
        self._forget()

    def _forget(self) -> None:
        self.commands: list[Command] = []
        self.patterns: dict[int, Pattern] = {}
        self.shaken_at = ""  # the place of its first ground motion
        self.push = (0.0, "")  # the largest lateral load that it has applied, and where
        self._series: dict[int, tuple[Any, ...]] = {}  # from files; made only if a load needs them
        self._last: dict[str, tuple[Any, ...]] = {}
        self._pattern = Pattern("")
        self._horizontal: list[int] = []

    def arguments_of(self, name: str) -> list[tuple[Any, ...]]:
        return [each.arguments for each in self.commands if each.name == name]

    def give(self, name: str, arguments: tuple[Any, ...], place: str) -> Any:
        if self.stopped:
            raise Stop
        if name in _OUTPUT or (name == "remove" and str(arguments[:1]).startswith("('recorder")):
            return -1 if name == "recorder" else None
        if name == "wipe" or (self._wiping and name == "wipeAnalysis"):
            self._wiping = True
            # A script that runs as it is often ends with this, so it waits for the next command.
            return None if self._script.stops_early else self._wipe()
        if self._wiping:
            self._wipe()
        if self._script.stops_early and self._leaves_out(name, arguments, place):
            return None
        if name == "pattern":
            self._make_series(arguments[2:3])
        result = (self._analyze if name == "analyze" else getattr(self._ops, name))(*arguments)
        self.commands.append(Command(name, arguments, place, result))
        self._last[name] = arguments
        self._follow_loads(name, arguments, place)
        return result

    def read(self, path: str, is_code: bool = False) -> None:
        """Call it before the script reads a file."""
        if objection := self._folder.unlisted(path, is_code):
            self.objection, self.stopped = self.objection or objection, True
            raise Stop

    def look_for(self, path: str) -> None:
        """Call it before the script asks whether a file exists."""
        if self._script.stops_early and not path.lower().endswith(OUTPUT_SUFFIXES):
            self.read(path)

    def finish(self) -> None:
        """Take away the loads of the pushover that it was about to start."""
        for tag, pattern in list(self.patterns.items()) if self._script.stops_early else ():
            if not pattern.applied and pattern.is_lateral(horizontal_axes(self._ops)):
                self._ops.remove("loadPattern", tag)
                del self.patterns[tag]

    def _analyze(self, *arguments: Any) -> Any:
        """Ties widen the band so much that a tall frame's gravity steps can take minutes."""
        own, ops = self._last.get("system", ("",)), self._ops
        slow = own[0].startswith(("Band", "Full", "Profile")) and self._script.stops_early
        if not slow or len(ops.getConstrainedNodes()) < _MANY_TIES:
            return ops.analyze(*arguments)
        ops.system("UmfPack")
        try:
            return ops.analyze(*arguments)
        finally:
            ops.system(*own)

    def _wipe(self) -> None:
        self._ops.wipe()
        self._wiping = False
        self._forget()

    def _leaves_out(self, name: str, arguments: tuple[Any, ...], place: str) -> bool:
        """A ground motion is left out, and the script goes on: its damping may come after it."""
        if name == "timeSeries" and {"-filePath", "-fileTime", "-file"} & set(map(str, arguments)):
            self._series[arguments[1]] = arguments
            return True
        if (name == "pattern" and arguments[:1] != ("Plain",)) or name in _INITIAL_CONDITIONS:
            self.shaken_at = self.shaken_at or place
            return True
        if name == "responseSpectrumAnalysis" or (name == "analyze" and self._is_own_analysis()):
            self.stopped = True
            raise Stop
        return name in _SHAKING

    def _make_series(self, tags: tuple[Any, ...]) -> None:
        for arguments in [self._series.pop(tag) for tag in tags if tag in self._series]:
            for flag, path in pairwise(arguments):
                if str(flag).startswith("-file"):
                    self.read(path)
                    open(path).close()  # noqa: PTH123 - OpenSees would take it for zeros
            self._ops.timeSeries(*arguments)

    def _is_own_analysis(self) -> bool:
        """Whether the `analyze` that is due would shake or push the building."""
        growing = [each for each in self.patterns.values() if not each.constant]
        lateral = self._lateral()
        if "Transient" in str(self._last.get("analysis")):
            return bool(self.shaken_at or lateral or not growing)  # or else it applies gravity
        if not lateral or not self._is_building():
            return False
        if self._controls_displacement():
            return True
        # Applied together with gravity, it may be a notional load. Its size is checked later.
        with_gravity = any(not each.applied for each in growing if id(each) not in lateral)
        is_new = any(not each.applied for each in lateral.values())
        return is_new and not with_gravity and not self._script.lateral_load

    def _is_building(self) -> bool:
        """A script may first analyse a section or a spring, and wipe it."""
        tags = self._ops.getNodeTags()
        if self._script.floors:
            return bool(set(self._script.floors) & set(tags))
        return len(tags) > 2 or any(any(self._ops.nodeMass(tag)) for tag in tags)

    def _lateral(self) -> dict[int, Pattern]:
        growing = [each for each in self.patterns.values() if not each.constant]
        if growing and not self._horizontal:
            self._horizontal = horizontal_axes(self._ops)
        return {id(each): each for each in growing if each.is_lateral(self._horizontal)}

    def _controls_displacement(self) -> bool:
        integrator = self._last.get("integrator", ("LoadControl",))[0]
        static = "Transient" not in str(self._last.get("analysis"))
        imposed = any(each.imposed for each in self._lateral().values())
        return imposed or (static and integrator != "LoadControl")

    def _follow_loads(self, name: str, arguments: tuple[Any, ...], place: str) -> None:
        match name, arguments:
            case "pattern", ("Plain", tag, *_):
                self._pattern = self.patterns[tag] = Pattern(place)
            case "load", (node, *values):
                forces = values[: len(self._ops.nodeCoord(node))]
                self._pattern.add_load(np.array([f for f in forces if not isinstance(f, str)]))
            case "sp", (node, freedom, value, *_) if value:
                self._pattern.imposed |= {freedom - 1} & set(range(len(self._ops.nodeCoord(node))))
            case "remove", ("loadPattern" | "pattern", tag):
                self.patterns.pop(tag, None)
            case "loadConst", _:
                for pattern in self.patterns.values():
                    pattern.constant = True
            case "wipeAnalysis", _:
                self._last = {}
            case "node", _:
                self._horizontal = []
            case "reset", _:
                self.push = (0.0, "")
            case "analyze", _:
                self._note_analysis(place)

    def _note_analysis(self, place: str) -> None:
        for pattern in self.patterns.values():
            pattern.applied = True
        if self._lateral() and self.push[0] < math.inf:
            controlled = self._controls_displacement()
            load = math.inf if controlled else lateral_load(self._ops, self._horizontal)
            self.push = max(self.push, (load, place))
