"""Runs a Tcl script in the interpreter of Python's tkinter, with OpenSeesPy behind its commands."""

import re
import statistics
from pathlib import Path
from typing import Any

from spinewall.engines.opensees.loader import opensees, plain_commands
from spinewall.engines.opensees.script.failure import ScriptError
from spinewall.engines.opensees.script.folder import Folder
from spinewall.engines.opensees.script.tcl_dialect import ALIASES, DISPLAYS, Dialect, has_body
from spinewall.engines.opensees.script.watch import Stop, Watch, refusal
from spinewall.errors import InputError
from spinewall.files.text import read_text
from spinewall.model.script import Script

_MOST_BYTES = 100_000_000
_SET_UP = r"""
namespace eval spinewall {
    # The file and line of the nearest command that stands in a file.
    proc place {} {
        for {set level [expr {[info frame] - 1}]} {$level > 0} {incr level -1} {
            set frame [info frame $level]
            if {[dict exists $frame file]} {
                return [list [dict get $frame file] [dict get $frame line]]
            }
        }
        return {{} 0}
    }
    proc ask {args} {
        lassign [python {*}$args] outcome value
        if {$outcome eq "stop"} {interp cancel -unwind}
        return -code $outcome $value
    }
    proc give {name args} {
        set result [ask command {*}[place] $name {*}$args]
        if {[llength $args] > 2 && $name in {pattern section} && [ask has_body $name {*}$args]} {
            uplevel 1 [lindex $args end]
        }
        return $result
    }
    proc nothing {args} {}
}
foreach name {source open load} {rename $name ::spinewall::tcl_$name}
proc source {args} {
    set file [::spinewall::ask source [lindex $args end]]
    uplevel 1 [list ::spinewall::tcl_source -encoding utf-8 $file]
}
proc open {name {access r} args} {
    ::spinewall::ask open $name $access
    ::spinewall::tcl_open $name $access {*}$args
}
proc load {first args} {
    if {[string is integer $first]} {tailcall ::spinewall::give load $first {*}$args}
    tailcall ::spinewall::tcl_load $first {*}$args
}
foreach name {exists isfile readable} {
    rename ::tcl::file::$name ::spinewall::tcl_$name
    proc ::tcl::file::$name {path} "::spinewall::ask look_for \$path; ::spinewall::tcl_$name \$path"
}
proc exit {{status 0}} {::spinewall::ask exit $status}
expr {srand(12345)}
"""
# Scripts take normal random numbers from Tcllib, which few Pythons have.
_WITHOUT_TCLLIB = r"""
if {[catch {package require math::statistics}]} {
    namespace eval ::math::statistics {
        proc random-normal {mean deviation count} {
            lmap each [lrepeat $count 0] {
                expr {$mean + $deviation * [::spinewall::ask normal [expr {rand()}]]}
            }
        }
    }
    package provide math::statistics 1.0
}
"""


def run_tcl(script: Script, watch: Watch, folder: Folder) -> None:
    try:
        import tkinter

        tcl = tkinter.Tcl().tk
    except Exception as error:  # it may be missing, or lack Tcl's own files
        raise refusal(
            script,
            f"needs Tcl, which this Python lacks ({error}). Install tkinter: `apt install "
            "python3-tk` on Debian and Ubuntu, `dnf install python3-tkinter` on Fedora, `brew "
            'install python-tk` on macOS, or `conda install tk`. On Windows, choose "tcl/tk" in '
            "Python's installer.",
        ) from None
    bridge = _Bridge(tcl, watch, folder)
    tcl.eval(_SET_UP)
    tcl.createcommand("::spinewall::python", bridge.answer)
    for name in {*vars(plain_commands()), *ALIASES} - {"load"}:
        tcl.call("interp", "alias", "", name, "", "::spinewall::give", name)
    for name in DISPLAYS:
        tcl.call("interp", "alias", "", name, "", "::spinewall::nothing")
    if script.mentions("math::statistics"):
        tcl.eval(_WITHOUT_TCLLIB)
    tcl.call("cd", folder.path.as_posix())
    tcl.eval(f"set argc 0; set argv {{}}; set argv0 {{{folder.main.as_posix()}}}")
    try:
        tcl.call("source", folder.main.as_posix())
    except tkinter.TclError as error:
        if not watch.stopped:
            cause = str(error).rstrip(". ") + "."
            if cause.startswith("can't find package"):
                cause += " Install it (most are in Tcllib), and name its folder in TCLLIBPATH."
            places = bridge.places(tcl.eval("set ::errorInfo"), str(error))
            raise ScriptError(places or [script.filename], cause) from None
    finally:
        tcl.deletecommand("::spinewall::python")


class _Bridge:
    """Answers the procedures of _SET_UP."""

    def __init__(self, tcl: Any, watch: Watch, folder: Folder) -> None:
        self._watch, self._folder = watch, folder
        self._dialect = Dialect(tcl)
        self._library = [Path(each) for each in tcl.splitlist(tcl.eval("set auto_path"))]
        self._sourced: dict[Path, str] = {}
        self._failed = ("", "")  # the last OpenSees command that failed: its message and place

    def answer(self, question: str, *words: str) -> tuple[str, Any]:
        """An outcome and a value, since tkinter cannot pass an exception through Tcl."""
        try:
            value = getattr(self, f"_{question}")(*words)
        except Stop:
            return "stop", ""
        except Exception as error:
            return "error", str(error)
        return "ok", "" if value is None else tuple(value) if isinstance(value, list) else value

    def _command(self, file: str, line: str, name: str, *words: str) -> Any:
        place, result = f"{self._folder.original(file)}, line {line}", None
        try:
            for each, *arguments in self._dialect.commands(name, words):
                result = self._watch.give(each, tuple(arguments), place)
        except Exception as error:
            cause = "" if isinstance(error, opensees().OpenSeesError) else f" ({error})"
            self._failed = (f"OpenSees refused `{' '.join((name, *words)):.100}`{cause}", place)
            raise InputError(self._failed[0]) from None
        return result

    def _has_body(self, name: str, *words: str) -> bool:
        return has_body(name, words)

    def _source(self, name: str) -> str:
        path = Path(name).absolute()
        if any(path.is_relative_to(each) for each in self._library):
            return name
        self._watch.read(name, is_code=True)
        if path.is_file():
            text = self._sourced[self._folder.original(path)] = read_text(path, _MOST_BYTES)
            if self._folder.holds(path.resolve()):  # as Tcl can read it, however it was saved
                path.write_text(text, encoding="utf-8", newline="\n")
        return name

    def _open(self, name: str, access: str) -> None:
        if re.match(r"[wa]|.*(WRONLY|CREAT)", access):
            self._folder.make_room(name)
        else:
            self._watch.read(name)

    def _look_for(self, name: str) -> None:
        self._watch.look_for(name)

    def _exit(self, status: str) -> None:
        if status != "0":
            raise InputError(f"the script exits with status {status}")
        self._watch.stopped = True
        raise Stop

    def _normal(self, probability: str) -> float:
        return statistics.NormalDist().inv_cdf(float(probability))

    def places(self, trace: str, message: str) -> list[str]:
        """The files and lines in Tcl's trace of an error, the innermost last."""
        places: list[str] = []
        for step in re.finditer(r'\((file|procedure) "([^\n]*)" line (\d+)\)', trace):
            kind, name, line = step[1], step[2], int(step[3])
            start = re.compile(rf"\bproc\s+(::)?{re.escape(name.removeprefix('::'))}\s")
            for path, text in self._sourced.items():
                if kind == "file" and _is_named(path, name):
                    first = line
                elif kind == "procedure" and (found := start.search(text)):
                    first = text.count("\n", 0, found.end()) + line
                else:
                    continue
                # Tcl counts to the loop or branch, and quotes the command inside it that failed.
                quoted = re.findall(r'(?:executing|within)\n"([^\n]{0,40})', trace[: step.start()])
                lines = text.split("\n")
                for command in () if places else (each.rstrip('".') for each in quoted):
                    at = [n for n, each in enumerate(lines, 1) if n >= first and command in each]
                    if at:
                        first = at[0]
                        break
                places.append(f"{path}, line {first}")
                break
        if message == self._failed[0]:
            places[:1] = [self._failed[1]]
        return places[::-1]


def _is_named(path: Path, name: str) -> bool:
    """Tcl gives a file's name as it was written, and cuts a long one short."""
    return path.name == Path(name).name
