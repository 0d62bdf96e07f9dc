"""The brief of a design: a building whose devices have no size yet, a site and an objective."""

from typing import Annotated, Any, Literal, NoReturn, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from spinewall.codes.rules import RulesName
from spinewall.codes.spectrum import Spectrum
from spinewall.errors import suggestion
from spinewall.files.schema import Count, PositiveRatio, Section
from spinewall.methods.design.objectives import ELASTIC_DRIFT, PLASTIC_DRIFT, drift_limits
from spinewall.motions.periods import Periods
from spinewall.study.file import Analysis
from spinewall.study.optimize_settings import Optimize
from spinewall.study.records import Records
from spinewall.systems.devices import UnsizedBrb
from spinewall.systems.hwbb.parameters import UnsizedHwbb
from spinewall.systems.spine.parameters import SpineParameters

MOST_WALLS = 100
MOST_DRIFT = 0.1

# Chen et al. (2018) recommend K_s/K_f from 0.3 to 2 and K_d/K_f up to 2. A design starts from the
# values of their benchmark buildings.
SPINE_RATIOS, DAMPER_RATIOS = (0.3, 2.0), (0.1, 2.0)  # the 0.1 is ours: they give no least value
TALL, LOW_SPINE_RATIO, DAMPER_RATIO = 10, 0.5, 1.0

# The objectives' levels under each code. Those of ASCE 7 have about the same return periods.
_STANDS_FOR = {
    "gb50011": {"frequent": "frequent", "moderate": "moderate", "rare": "rare"},
    "asce7": {"design": "moderate", "mce": "rare"},
    "p695": {"mce": "rare"},
}

_OPTIMIZE = (
    "To size this building, write it as a model, and run `spinewall optimize` on a study of it."
)


def _refuse_area(_: object) -> NoReturn:
    raise ValueError("is what the design finds. Remove it, or check this file with a study.")


Drift = Annotated[PositiveRatio, Field(lt=MOST_DRIFT)]


class BrbBrief(UnsizedBrb):
    area: Annotated[None, BeforeValidator(_refuse_area)] = None
    material: Literal["bilinear", "steel02"] = "bilinear"


class Objective(Section):
    """One of the four objectives, or the user's own limit at each level."""

    performance: Annotated[Count, Field(le=4)] | None = None
    elastic_drift: Drift = ELASTIC_DRIFT
    plastic_drift: Drift = PLASTIC_DRIFT
    max_idr: dict[str, Drift] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _is_one_or_the_other(self) -> Self:
        if self.max_idr and (others := sorted(self.model_fields_set - {"max_idr"})):
            raise ValueError(f"max_idr gives the limits itself. Remove {' and '.join(others)}.")
        if not self.max_idr and self.performance is None:
            raise ValueError('Add performance = 1 to 4, or limits: max_idr = { rare = "1/100" }.')
        if self.performance == 4 and 0.9 * self.plastic_drift < 3 * self.elastic_drift:
            raise ValueError(
                "Objective 4 would allow less drift in the rare earthquake (0.9 plastic_drift) "
                "than in the moderate one (3 elastic_drift). Give both for your structure."
            )
        return self

    def limits(self, spectrum: Spectrum) -> dict[str, float]:
        """The drift limit of each level that has one."""
        names = spectrum.level_names
        if self.performance is None:
            for name in self.max_idr:
                if name not in names:
                    raise ValueError(f'max_idr: "{name}" is not a level. {suggestion(name, names)}')
            return {name: self.max_idr[name] for name in names if name in self.max_idr}
        if spectrum.code not in _STANDS_FOR:
            raise ValueError(
                f'The four objectives have no levels under "{spectrum.code}". Give limits in '
                f'place of performance, as in max_idr = {{ {names[-1]} = "1/100" }}.'
            )
        limits = drift_limits(self.performance, self.elastic_drift, self.plastic_drift)
        return {name: limits[_STANDS_FOR[spectrum.code][name]] for name in names}


class Fit(Section):
    """The keys of a study's [scaling] that the site leaves open."""

    measure: Literal["pga", "sa_t1", "average_sa", "p695", "spectrum"] | None = None
    periods: Periods | None = None
    by: Literal["record", "suite"] | None = None
    at_least: PositiveRatio | None = None


class Demands(Section):
    """What a brief has besides the building."""

    rules: RulesName | None = None  # of the check; by default those of the spectrum's code
    spectrum: Spectrum
    objective: Objective
    records: Records | None = None
    scaling: Fit | None = None
    analysis: Analysis | None = None
    optimize: Optimize | None = None  # for --refine

    @model_validator(mode="before")
    @classmethod
    def _is_a_brief(cls, table: Any) -> Any:
        if "model" in table or not table.keys() & {"spectrum", "objective"}:
            raise ValueError(
                "is not a design brief, which has [spectrum] and [objective]. "
                "Start from models/hwbb-12-brief.toml, which `spinewall init` writes. "
                "To size the model of a study, use `spinewall optimize`."
            )
        return table

    @field_validator("spectrum")
    @classmethod
    def _has_a_shape(cls, spectrum: Spectrum) -> Spectrum:
        if not spectrum.has_shape:
            raise ValueError("A design needs the whole spectrum. Add site and group, or tg.")
        return spectrum

    @field_validator("objective")
    @classmethod
    def _fits_the_levels(cls, objective: Objective, info: ValidationInfo) -> Objective:
        if "spectrum" in info.data:
            objective.limits(info.data["spectrum"])
        return objective

    @property
    def limits(self) -> dict[str, float]:
        return self.objective.limits(self.spectrum)


class Brief(Demands, UnsizedHwbb):
    """Masses and gravity are those of the whole, which `walls` equal walls share."""

    system: Literal["hwbb", "spine"] = "hwbb"
    walls: Annotated[Count, Field(le=MOST_WALLS)] = 1
    brb: BrbBrief

    @model_validator(mode="before")
    @classmethod
    def _is_a_wall_alone(cls, table: Any) -> Any:
        if table.keys() & {"spectrum", "objective"}:  # else it is no brief, which is said first
            if table.get("system") in ("frame", "wallframe", "script"):
                raise ValueError(f'system: must be "hwbb" or "spine" for a design. {_OPTIMIZE}')
            if "frame" in table and "spine" not in table:
                raise ValueError(
                    "frame: the design method is for a hinged wall that resists the earthquake "
                    f"alone, without a frame. {_OPTIMIZE}"
                )
        return table

    def model(self) -> NoReturn:
        raise TypeError("a brief has no BRB area, and so no model")


class SpineBrief(Demands, SpineParameters):
    """It is checked with the ratios of `with_recommended_ratios` in it."""

    def model(self) -> NoReturn:
        raise TypeError("a brief is no model")


def with_recommended_ratios(table: dict[str, Any]) -> dict[str, Any]:
    """The brief of a spine, with the ratios of Chen et al. (2018) for the sizes that it lacks."""
    spine, brc = table.get("spine", {}), table.get("brc", {})
    if not isinstance(spine, dict) or not isinstance(brc, dict):
        return table
    if not spine.keys() & {"stiffness_ratio", "bending_stiffness"}:
        tall = isinstance(stories := table.get("stories"), int) and stories > TALL
        spine = {"stiffness_ratio": SPINE_RATIOS[0] if tall else LOW_SPINE_RATIO, **spine}
    if not brc.keys() & {"stiffness_ratio", "yield_moment"}:
        brc = {"stiffness_ratio": DAMPER_RATIO, **brc}
    return table | {
        "spine": spine,
        "brc": brc | {"yield_rotation": brc.get("yield_rotation", "0.1 %")},
    }
