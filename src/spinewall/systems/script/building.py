"""The model file that names a Tcl or Python script. Reading it runs none of the user's code."""

import math
import os
import re
import warnings
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    PrivateAttr,
    ValidationInfo,
    computed_field,
    field_validator,
    model_validator,
)

from spinewall import units
from spinewall.errors import InputError
from spinewall.files.schema import ONE_OR_MORE, Flag, Length, Section, beside_file
from spinewall.files.text import read_text
from spinewall.model.script import GIVE_FLOORS, Script, is_tcl
from spinewall.systems.building import Building, DampingSection, for_each_story
from spinewall.systems.script.helper_files import MOST_BYTES, MOST_FILES, helper_files
from spinewall.systems.script.responses import Responses, Tags


def _unit_of(dimension: units.Dimension, example: str) -> BeforeValidator:
    def read(name: object) -> float:
        if not isinstance(name, str):
            raise ValueError(f'Name the script\'s unit of {dimension.name}, as in "{example}".')
        return units.unit_factor(name, dimension)

    return BeforeValidator(read)


class ScriptUnits(Section):
    """What the script's units are in SI. Time is in seconds, and mass follows from the three."""

    length: Annotated[float, _unit_of(units.LENGTH, "mm")]
    force: Annotated[float, _unit_of(units.FORCE, "kN")]


class ScriptBuilding(Building):
    system: Literal["script"]
    script: str
    function: str = "build"
    floors: Tags = ()
    story_height: Annotated[tuple[Length, ...], ONE_OR_MORE] = ()
    files: Annotated[tuple[str, ...], ONE_OR_MORE, Field(max_length=MOST_FILES)] = ()
    units: ScriptUnits
    parameters: dict[str, Any] = Field(default_factory=dict)
    damping: DampingSection | None = None
    lateral_load: Flag = False
    responses: Responses = Field(default_factory=dict)

    _structure: Script = PrivateAttr()

    @field_validator("function")
    @classmethod
    def _is_a_name(cls, name: str) -> str:
        if not name.isidentifier():
            raise ValueError(f'"{name}" is not a name. Write it without brackets, as in "build".')
        return name

    @model_validator(mode="after")
    def _read(self, info: ValidationInfo) -> Self:
        path = Path(os.path.normpath(beside_file(self.script, info).absolute()))
        source, function = source_of(path), self._called(path)
        try:
            files = helper_files(path, source, self.files, "" if self.floors else function)
        except InputError as error:
            raise ValueError(f"files: {error}") from None
        self._structure = Script(
            source,
            str(path),
            function,
            tuple(
                (name, _converted(value, self.units, f"parameters.{name}"))
                for name, value in sorted(self.parameters.items())
            ),
            self.damping.rayleigh() if self.damping else None,
            self.units.length,
            self.units.force,
            tuple(sorted(files.items())),
            self.floors,
            self._heights(),
            tuple(each.named(name) for name, each in self.responses.items()),
            sway_damping=bool(self.damping and "modes" not in self.damping.model_fields_set),
            lateral_load=self.lateral_load,
        )
        return self

    def _called(self, path: Path) -> str:
        """The function to call, or nothing for a script that runs as it is."""
        named = "function" in self.model_fields_set or self.parameters
        if not is_tcl(path.name):
            return self.function if named or not self.floors else ""
        if named:
            raise ValueError(
                "function and [parameters] are for a Python function. Remove them: a Tcl script "
                "runs as it is."
            )
        if not self.floors:
            raise ValueError(f"floors: is missing. {GIVE_FLOORS}")
        return ""

    def _heights(self) -> tuple[float, ...]:
        if not self.story_height:
            return ()
        if not self.floors:
            raise ValueError("story_height: goes with `floors`. The function returns its own.")
        try:
            return for_each_story(self.story_height, len(self.floors))
        except ValueError as error:
            raise ValueError(f"story_height: {error}") from None

    @computed_field  # type: ignore[prop-decorator]
    @property
    def source(self) -> str:
        """The script's text, which the results keep with the rest of the model."""
        return self._structure.source

    def model(self) -> Script:
        return self._structure


def source_of(path: Path) -> str:
    try:
        source = read_text(path, MOST_BYTES)
        if not is_tcl(path.name):
            with warnings.catch_warnings(action="ignore"):
                compile(source, path, "exec", dont_inherit=True)
    except InputError as error:
        raise InputError(f"script: {error}") from None
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        line = f", line {error.lineno}" if isinstance(error, SyntaxError) and error.lineno else ""
        cure = "Correct it" if path.suffix == ".py" else "If it is Tcl, end its name with .tcl"
        cause = getattr(error, "msg", error)
        raise InputError(f"script: {path}{line}: is not Python ({cause}). {cure}.") from None
    return source


def _converted(value: Any, system: ScriptUnits, key: str) -> Any:
    """`value` with each quantity in it as a number in the script's units."""
    if isinstance(value, list | tuple):
        return [_converted(each, system, f"{key}[{n}]") for n, each in enumerate(value, 1)]
    if isinstance(value, dict):
        return {name: _converted(each, system, f"{key}.{name}") for name, each in value.items()}
    if isinstance(value, float) and not math.isfinite(value):
        raise ValueError(f"{key}: must be a finite number, not {value}.")
    if not isinstance(value, str):
        return value
    try:
        return units.in_system(value, system.length, system.force)
    except InputError as error:
        # "W14x90" and "3D" are names, but "50 kis" and "8,6 m" were meant as quantities.
        if re.match(r"\s*[+-]?[\d.,]*\d([eE][+-]?\d+)?(\s|lb|$)", value):
            raise ValueError(f"{key}: {error}") from None
        return value
