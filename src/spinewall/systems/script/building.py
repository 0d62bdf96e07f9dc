"""The model file that names a Python function. Reading it runs none of the user's code."""

import math
import re
from pathlib import Path, PurePosixPath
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
from spinewall.files.schema import ONE_OR_MORE, Section, beside_file
from spinewall.files.text import read_bytes, read_text
from spinewall.model.script import Script
from spinewall.systems.building import Building, DampingSection

MOST_BYTES = 10_000_000  # of the script, and of its files together: each analysis is sent them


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
    files: Annotated[tuple[str, ...], ONE_OR_MORE, Field(max_length=1000)] = ()
    units: ScriptUnits
    parameters: dict[str, Any] = Field(default_factory=dict)
    damping: DampingSection | None = None

    _structure: Script = PrivateAttr()

    @field_validator("function")
    @classmethod
    def _is_a_name(cls, name: str) -> str:
        if not name.isidentifier():
            raise ValueError(f'"{name}" is not a name. Write it without brackets, as in "build".')
        return name

    @model_validator(mode="after")
    def _read(self, info: ValidationInfo) -> Self:
        path = beside_file(self.script, info).absolute()
        self._structure = Script(
            _source(path),
            str(path),
            self.function,
            tuple(
                (name, _converted(value, self.units, f"parameters.{name}"))
                for name, value in sorted(self.parameters.items())
            ),
            self.damping.rayleigh() if self.damping else None,
            self.units.length,
            self.units.force,
            _contents(self.files, path.parent),
        )
        return self

    @computed_field  # type: ignore[prop-decorator]
    @property
    def source(self) -> str:
        """The script's text, which the results keep with the rest of the model."""
        return self._structure.source

    def model(self) -> Script:
        return self._structure


def _source(path: Path) -> str:
    try:
        source = read_text(path, MOST_BYTES)
        compile(source, path, "exec", dont_inherit=True)
    except InputError as error:
        raise ValueError(f"script: {error}") from None
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        line = f", line {error.lineno}" if isinstance(error, SyntaxError) and error.lineno else ""
        cure = "Tcl is not read: convert it" if path.suffix == ".tcl" else "Correct it"
        cause = getattr(error, "msg", error)
        raise ValueError(f"script: {path}{line}: is not Python ({cause}). {cure}.") from None
    return source


def _contents(names: tuple[str, ...], folder: Path) -> tuple[tuple[str, bytes], ...]:
    contents: dict[str, bytes] = {}
    for name in names:
        inside = PurePosixPath(name.replace("\\", "/"))
        if inside.is_absolute() or ".." in inside.parts or ":" in name:
            raise ValueError(f'files: "{name}" is outside the script\'s folder. Move it there.')
        try:
            contents[str(inside)] = read_bytes(folder / inside, MOST_BYTES)
        except InputError as error:
            raise ValueError(f"files: {error}") from None
        if sum(map(len, contents.values())) > MOST_BYTES:
            raise ValueError(f"files: are over {MOST_BYTES / 1e6:g} MB together. List fewer.")
    return tuple(sorted(contents.items()))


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
