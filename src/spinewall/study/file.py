"""The study file: which buildings, which records, how strong, and what must hold."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, ValidationInfo, field_validator, model_validator

from spinewall import units
from spinewall.codes.rules import RulesName, rules_named
from spinewall.files.document import Document
from spinewall.files.schema import (
    NOT_NEGATIVE,
    Duration,
    Flag,
    PositiveRatio,
    in_units,
)
from spinewall.study.ida_settings import Collapse, Ida
from spinewall.study.optimize_settings import Optimize
from spinewall.study.records import Records
from spinewall.study.scaling import Scaling
from spinewall.study.solution_keys import SolutionKeys
from spinewall.study.variants import models_in


class Analysis(SolutionKeys):
    free_vibration: Annotated[float, in_units(units.TIME), NOT_NEGATIVE, Field(le=3600)] = 10.0
    max_step: Duration | None = None
    collapse_drift: Annotated[PositiveRatio, Field(lt=1)] = 0.1
    histories: Flag = False
    time_limit: Duration = 3600.0  # for each analysis
    engine: Literal["opensees", "fast"] = "opensees"

    @property
    def until_settled(self) -> bool:
        """Whether the free vibration goes on until the building has settled or collapsed."""
        return "free_vibration" not in self.model_fields_set


def _names_models(given: object) -> object:
    models_in(given)
    return given


class StudyFile(Document):
    """The checked content of a study file, in SI."""

    model: Annotated[Any, AfterValidator(_names_models)] = ()
    rules: RulesName | None = None
    records: Records
    scaling: Scaling | None = None
    ida: Ida | None = None
    collapse: Collapse | None = None
    limits: dict[str, Any] = Field(default_factory=dict)
    analysis: Analysis = Analysis()
    optimize: Optimize | None = None
    sweep: dict[str, Any] = Field(default_factory=dict)
    cases: tuple[dict[str, Any], ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _has_its_rules_at_the_top(cls, given: Any) -> Any:
        """In TOML, a key that is added below a table becomes a key of that table."""
        if not isinstance(given, dict):
            return given
        for table in ("records", "scaling", "limits", "analysis"):
            if isinstance(given.get(table), dict) and "rules" in given[table]:
                raise ValueError(
                    f"{table}.rules: is in the wrong place. Move it to the top of the study, "
                    "before any table."
                )
        return given

    @field_validator("scaling", mode="before")
    @classmethod
    def _with_defaults_of_the_rules(cls, given: Any, info: ValidationInfo) -> Any:
        if "rules" not in info.data and isinstance(given, dict) and "measure" not in given:
            return None  # the rules are wrong, and the table cannot be read without their defaults
        if not (name := info.data.get("rules")) or not isinstance(given, dict):
            return given
        matched = "records" in info.data and info.data["records"].match is not None
        return rules_named(name).scaling_from(given, matched)

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.scaling and self.ida:
            raise ValueError("An IDA finds its own levels. Remove [scaling] or [ida].")
        if not self.scaling and not self.ida:
            raise ValueError(
                'scaling: is missing. Add [scaling] with measure = "pga" and levels = ["0.2 g"].'
            )
        if self.rules and self.ida:
            raise ValueError("rules: are checked at levels, and an IDA has none. Remove rules.")
        if self.collapse and not self.ida:
            raise ValueError("[collapse] judges an IDA. Put [ida] in the place of [scaling].")
        return self
