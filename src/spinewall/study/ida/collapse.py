"""The [collapse] table of a study: what FEMA P695 needs to know besides the analyses."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Literal, Self, TypeVar

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from spinewall import units
from spinewall.codes.fema_p695 import mce_spectrum
from spinewall.codes.fema_p695_collapse import PERIOD_COEFFICIENTS, code_period, design_base_shear
from spinewall.engines.modes import Modes
from spinewall.engines.outcomes import Table
from spinewall.errors import InputError
from spinewall.files.schema import ONE_OR_MORE, Force, PositiveRatio, Section
from spinewall.motions.intensity import intensity
from spinewall.motions.p695 import p695_suite

if TYPE_CHECKING:
    from spinewall.study.ida.pushover import Curve
    from spinewall.study.plan import Plan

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
Period = Annotated[float | str, BeforeValidator(_period)]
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
        given = _of_building(self.period, building)
        if not isinstance(given, str):
            return given, "given"
        if given == "T1":
            return modes.fundamental_period, "T1"
        category = _of_building(self.category, building)
        return code_period(float(modes.heights.sum()), given, category), "CuTa"


def _of_building(values: tuple[Value, ...], building: int) -> Value:
    return values[building if len(values) > 1 else 0]


def collapse_table(plan: "Plan", asked: Collapse, curves: "Sequence[Curve]") -> Table:
    """All that the verdict needs of each building, so that the results file is enough."""
    from spinewall.study.ida.pushover import first_mode

    table, places = Table(), range(len(curves))
    periods, sources = zip(*(asked.period_of(n, plan.modes[n]) for n in places), strict=True)
    masses = [float(modes.floor_masses.sum()) for modes in plan.modes]
    for key in ("category", "group"):
        table.put(key, [_of_building(getattr(asked, key), n) for n in places])
    for key in ("design_requirements", "test_data", "modeling"):
        table.put(key, [getattr(asked, key) for _ in places])
    table.put("period", periods, "s")
    table.put("period_source", sources)
    table.put("mass", masses, "kg")
    table.put("c0", [first_mode(modes)[-1] for modes in plan.modes], "1")
    shears = [_design_shear(asked, n, masses[n], periods[n]) for n in places]
    table.put("design_base_shear", shears, "N")

    motions = [motion for each in plan.excitations for motion in each.components]
    suite = motions[0].suite if len({motion.suite for motion in motions}) == 1 else ""
    table.put("suite", [suite for _ in places])
    table.put("whole_suite", [bool(suite) and len(motions) == len(p695_suite(suite))] * len(places))
    table.put("pairs", [plan.study.records.pairs for _ in places])
    table.put("unscaled_intensity", intensity(plan.excitations, "p695", periods), "m/s^2")

    table.put("pushover_complete", [curve.complete for curve in curves])
    longest = max(len(curve.base_shear) for curve in curves)
    for name, unit in (("roof_displacement", "m"), ("base_shear", "N")):
        rows = [getattr(curve, name) for curve in curves]
        padded = [np.append(row, np.full(longest - len(row), np.nan)) for row in rows]
        table.put(f"pushover_{name}", padded, unit)
    return table


def _design_shear(asked: Collapse, building: int, mass: float, period: float) -> float:
    if not asked.response_modification:
        return _of_building(asked.design_base_shear or (np.nan,), building)
    modification = _of_building(asked.response_modification, building)
    return design_base_shear(mass, modification, period, _of_building(asked.category, building))
