"""The pieces from which the schema of a model, study or suite file is made."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo

from spinewall import units


class Section(BaseModel):
    """A table of a TOML file. A validator that raises ValueError adds a line to the message."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


def in_units(dimension: units.Dimension) -> BeforeValidator:
    """Reads "4 m" as a float in SI, and refuses a bare number."""

    def read(value: object) -> float:
        if isinstance(value, bool) or not isinstance(value, str | int | float):
            raise ValueError(f"Write one {dimension.name} with its unit: {dimension.examples}.")
        return units.quantity(str(value), dimension)

    return BeforeValidator(read)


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
