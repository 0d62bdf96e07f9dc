"""The [ida] table of a study, and [collapse]: what FEMA P695 needs besides the analyses."""

from typing import Annotated, Literal, Self, TypeVar

from pydantic import AfterValidator, Field, model_validator

from spinewall import units
from spinewall.codes.fema_p695 import mce_spectrum
from spinewall.codes.fema_p695_collapse import PERIOD_COEFFICIENTS, code_period
from spinewall.engines.modes import Modes
from spinewall.errors import InputError
from spinewall.files.schema import (
    ONE_OR_MORE,
    Acceleration,
    Force,
    InUnits,
    PositiveRatio,
    Ratio,
    Section,
)
from spinewall.units import GRAVITY

LOWEST = 1e-5 * GRAVITY  # intensity of an IDA
_LONGEST_PERIOD = 20.0  # s
_FOR_EACH_BUILDING = ("category", "period", "design_base_shear", "response_modification", "group")
_SOME = Field(min_length=1)

Value = TypeVar("Value")


def _category(name: str) -> str:
    mce_spectrum(name)
    return name.capitalize()


def _period(given: object) -> float | str:
    text = str(given).strip()
    if text == "T1" or text in PERIOD_COEFFICIENTS:
        return text
    if not text[:1].isdigit():
        kinds = ", ".join(f'"{kind}"' for kind in PERIOD_COEFFICIENTS)
        raise ValueError(f'Write "T1", a period such as "1.2 s", or for Cu·Ta one of {kinds}.')
    period = units.quantity(text, units.TIME)
    if not 0 < period <= _LONGEST_PERIOD:
        raise ValueError(f'"{text}" must be above 0 and at most {_LONGEST_PERIOD:g} s.')
    return period


Category = Annotated[str, AfterValidator(_category)]
Period = Annotated[float | str, InUnits(_period, si="s")]
Rating = Literal["A", "B", "C", "D"]


class Collapse(Section):
    """A key that is a tuple holds one value for all buildings, or one for each."""

    category: Annotated[tuple[Category, ...], ONE_OR_MORE, _SOME]
    design_requirements: Rating
    test_data: Rating
    modeling: Rating
    period: Annotated[tuple[Period, ...], ONE_OR_MORE, _SOME] = ("T1",)
    design_base_shear: Annotated[tuple[Force, ...], ONE_OR_MORE] = ()
    response_modification: Annotated[tuple[PositiveRatio, ...], ONE_OR_MORE] = ()
    group: Annotated[tuple[str, ...], ONE_OR_MORE, _SOME] = ("all",)

    @model_validator(mode="after")
    def _one_design_shear(self) -> Self:
        if self.design_base_shear and self.response_modification:
            raise ValueError("Give design_base_shear or response_modification, not both.")
        return self

    def check_count(self, buildings: int, source: object) -> None:
        """Refuse lists that do not fit the number of buildings. `source` names the file."""
        problems = [
            f"{source}: collapse.{key}: has {count} values for {buildings} "
            f"building{'s' * (buildings > 1)}. Give one value, or one for each in order."
            for key in _FOR_EACH_BUILDING
            if (count := len(getattr(self, key))) not in (0, 1, buildings)
        ]
        if problems:
            raise InputError("\n".join(problems))

    def period_of(self, building: int, modes: Modes) -> tuple[float, str]:
        """The period T of the evaluation, and where it comes from."""
        given = of_building(self.period, building)
        if not isinstance(given, str):
            return given, "given"
        if given == "T1":
            return modes.fundamental_period, "T1"
        category = of_building(self.category, building)
        return code_period(float(modes.heights.sum()), given, category), "CuTa"


def of_building(values: tuple[Value, ...], building: int) -> Value:
    return values[building if len(values) > 1 else 0]


class Ida(Section):
    measure: Literal["pga", "sa_t1", "average_sa", "p695"]
    tolerance: Annotated[Ratio, Field(ge=0.001, le=0.5)] = 0.02
    fill: Annotated[int, Field(strict=True, ge=0, le=1000)] = 6
    up_to: Annotated[Acceleration, Field(ge=LOWEST, le=100 * GRAVITY)] = 100 * GRAVITY
