"""The pieces from which the schema of a model, study or suite file is made."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PrivateAttr,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    model_validator,
)

from spinewall import units
from spinewall.errors import InputError


@dataclass(frozen=True)
class Written:
    """A table as the user wrote it. It takes no part when two tables are compared."""

    keys: Mapping[str, Any] = field(compare=False)
    folder: Path = field(compare=False)  # at which its paths start
    file: Path | None = field(compare=False)  # None unless that file holds exactly these keys


class Section(BaseModel):
    """A table of a TOML file. A validator that raises ValueError adds a line to the message."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    _written: Written = PrivateAttr()

    @model_validator(mode="wrap")
    @classmethod
    def _keep_as_written(
        cls, given: Any, validate: ValidatorFunctionWrapHandler, info: ValidationInfo
    ) -> Any:
        section, context = validate(given), info.context or {}
        if isinstance(given, Mapping):
            folder = context.get("folder", Path()).absolute()
            section._written = Written(given, folder, context.get("file"))
        return section

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        copy = super().model_copy(update=update, deep=deep)
        if update:
            copy._written = Written({**self._written.keys, **update}, self._written.folder, None)
        return copy

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_"):
            raise InputError(
                f"{name}: cannot be set. Make a copy of the building or the study, as in "
                'building.changed({"brb.area": 0.02}).'
            )
        super().__setattr__(name, value)


@dataclass(frozen=True)
class InUnits(BeforeValidator):
    """The validator of a key with a dimension. From Python, a bare number there is in SI."""

    si: str = ""


_quantity = lru_cache(maxsize=4096)(units.quantity)  # the buildings of a sweep share most values


def in_units(dimension: units.Dimension) -> InUnits:
    """Reads "4 m" as a float in SI, and refuses a bare number."""

    def read(value: object) -> float:
        if isinstance(value, bool) or not isinstance(value, str | int | float):
            raise ValueError(f"Write one {dimension.name} with its unit: {dimension.examples}.")
        return _quantity(str(value), dimension)

    return InUnits(read, si=dimension.si)


def _ratio(value: object) -> float:
    return units.ratio(str(value))


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def beside_file(name: object, info: ValidationInfo) -> Path:
    """A path written in a file, taken from that file's folder."""
    if not isinstance(name, str) or not name:
        raise ValueError('Write a path in quotes, as in "../models/hwbb-12.toml".')
    folder: Path = (info.context or {}).get("folder", Path())
    return folder / Path(name.replace("\\", "/")).expanduser()


POSITIVE = Field(gt=0)
NOT_NEGATIVE = Field(ge=0)
ONE_OR_MORE = BeforeValidator(_listed)  # for a tuple that may be written as a single value

Length = Annotated[float, in_units(units.LENGTH), POSITIVE]
Area = Annotated[float, in_units(units.AREA), POSITIVE]
Mass = Annotated[float, in_units(units.MASS), POSITIVE]
Duration = Annotated[float, in_units(units.TIME), POSITIVE]
Force = Annotated[float, in_units(units.FORCE), POSITIVE]
Moment = Annotated[float, in_units(units.MOMENT), POSITIVE]
Stress = Annotated[float, in_units(units.STRESS), POSITIVE]
Stiffness = Annotated[float, in_units(units.STIFFNESS), POSITIVE]
BendingStiffness = Annotated[float, in_units(units.BENDING_STIFFNESS), POSITIVE]
Acceleration = Annotated[float, in_units(units.ACCELERATION), POSITIVE]
Angle = Annotated[float, in_units(units.ANGLE)]
Ratio = Annotated[float, BeforeValidator(_ratio)]  # 0.02, "2 %" or "1/50"
PositiveRatio = Annotated[Ratio, POSITIVE]
Fraction = Annotated[Ratio, Field(ge=0, lt=1)]
Count = Annotated[int, Field(strict=True, ge=1)]
Flag = Annotated[bool, Field(strict=True)]
RelativePath = Annotated[Path, BeforeValidator(beside_file)]
