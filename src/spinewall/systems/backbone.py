"""The keys that describe a yielding spring or hinge, wherever one appears, and its law.

Deformations are rotations. For a spring that carries a story's shear they are drift ratios.
"""

from dataclasses import dataclass, replace
from typing import Annotated, Literal, Self, TypeVar

from pydantic import BaseModel, BeforeValidator, Field, model_validator

from spinewall import units
from spinewall.errors import InputError, warn_once
from spinewall.files.schema import ONE_OR_MORE, Fraction, Ratio, Section
from spinewall.model.laws import imk
from spinewall.model.laws.bilinear import Bilinear
from spinewall.model.laws.fracture import Fracture
from spinewall.model.laws.imk_bilinear import ImkBilinear
from spinewall.model.laws.imk_peak_oriented import ImkPeakOriented
from spinewall.model.laws.law import Law

Hysteresis = Literal["bilinear", "imk-bilinear", "imk-peak-oriented"]
Value = TypeVar("Value")

# A joint whose hinges all had no slope at all could turn freely, and could not be solved.
_LEAST_HARDENING = 1e-6
_DEGRADING_KEYS = (
    "cap_strength_ratio",
    "plastic_rotation",
    "post_cap_rotation",
    "residual_strength_ratio",
    "ultimate_rotation",
    "energy_capacity",
)


def read_rotation(value: object) -> float:
    """The value of 0.02, "2 %", "1/50", "0.02 rad" or "1.1 deg"."""
    text = str(value)
    with_unit = text.rstrip()[-1:].isalpha() or text.rstrip().endswith("°")
    return units.quantity(text, units.ANGLE) if with_unit else units.ratio(text)


_Rotation = Annotated[float, BeforeValidator(read_rotation), Field(gt=0, le=1)]
_Rotations = Annotated[tuple[_Rotation, ...], ONE_OR_MORE]
_Fractions = Annotated[tuple[Fraction, ...], ONE_OR_MORE]
_Capacity = Annotated[float, BeforeValidator(read_rotation), Field(ge=0)]


def at_story(values: tuple[Value, ...], story: int) -> Value:
    """The value of a story, counted from 0, where a single one stands for all."""
    return values[story if len(values) > 1 else 0]


def check_lists(table: BaseModel, keys: tuple[str, ...], stories: int, prefix: str = "") -> None:
    """Refuse a list under one of `keys` that has neither one value nor one for each story."""
    for key in keys:
        values = getattr(table, key)
        if values is not None and len(values) not in (1, stories):
            raise InputError(
                f"{prefix}{key} has {len(values)} values for {stories} stories. "
                "Give one value, or one for each story from the ground up."
            )


@dataclass(frozen=True)
class Backbone:
    """The shape of one spring's law, apart from its stiffness and strength.

    The defaults are round figures for a moderately ductile member, and come from no test.
    """

    hysteresis: Hysteresis = "bilinear"
    hardening: float | None = None  # of a degrading law, it takes the place of the next
    cap_strength_ratio: float = 1.1  # Mc/My
    plastic_rotation: float = 0.02  # θp, from yield to the cap
    post_cap_rotation: float = 0.10  # θpc, from the cap to where the strength would be zero
    residual_strength_ratio: float = 0.2  # Mr/My
    ultimate_rotation: float = 0.2  # θu, from zero to where all strength is lost
    energy_capacity: float = 1.0  # Λ, the energy that it can dissipate over My; 0 is no limit
    post_cap_capacity_ratio: float = 1.0  # of Λ, for the strength beyond the cap

    def law(
        self, stiffness: float, strength: float, length: float = 1.0, spring: float | None = None
    ) -> Law:
        """The law with this backbone, or an InputError that names the key of an impossible one.

        `length` turns rotations into deformations: it is the height for a story's shear spring.
        With `spring`, the law has that greater stiffness and is meant to be in series with an
        elastic member. The two together then have `stiffness` and this backbone.
        """
        own = spring or stiffness
        member = 1 / stiffness - 1 / own  # the flexibility of the elastic member
        if self.hysteresis == "bilinear":
            hardening = self.hardening or 0.0
            if spring:
                slope = max(hardening, _LEAST_HARDENING) * stiffness
                hardening = slope / (1 - slope * member) / own
            return Bilinear(own, strength, hardening)

        at_yield = strength / stiffness
        plastic, post_cap = self.plastic_rotation * length, self.post_cap_rotation * length
        ultimate, cap = self.ultimate_rotation * length, self.cap_strength_ratio
        if self.hardening is not None:
            cap = 1 + self.hardening * plastic / at_yield
        cap = max(cap, 1 + _LEAST_HARDENING * plastic / at_yield)
        self._check(at_yield / length, cap)
        rising = 1 + (cap - 1) * (ultimate - at_yield) / plastic
        falling = cap * (1 - (ultimate - at_yield - plastic) / post_cap)
        at_ultimate = max(min(rising, falling), self.residual_strength_ratio)
        elastic = strength * member  # the member's deformation at yield
        side = imk.Side(
            plastic - (cap - 1) * elastic,
            post_cap + cap * elastic,
            ultimate - at_ultimate * elastic,
            strength,
            cap,
            self.residual_strength_ratio,
        )
        backbone = imk.Backbone(own, side, side)
        basic = imk.Deterioration(self.energy_capacity * length)
        beyond_cap = imk.Deterioration(basic.capacity * self.post_cap_capacity_ratio)
        # The unloading stiffness does not deteriorate. In a stiff spring that mode would depend on
        # how stiff the spring is, and its end is a drop of force for which a step has no solution.
        unloading = imk.NO_DETERIORATION
        law = (
            ImkBilinear(backbone, basic, beyond_cap, unloading)
            if self.hysteresis == "imk-bilinear"
            else ImkPeakOriented(backbone, basic, beyond_cap, basic, unloading)
        )
        # On its own, OpenSees's material would keep the steep tangent of the step that broke it.
        return Fracture(law, side.ultimate, -side.ultimate)

    def _check(self, at_yield: float, cap: float) -> None:
        if self.plastic_rotation <= (cap - 1) * at_yield:
            raise InputError(
                f"plastic_rotation is {self.plastic_rotation:.3g}, so the rise to a "
                f"cap_strength_ratio of {cap:.3g} is steeper than the elastic slope. Raise it "
                f"above {(cap - 1) * at_yield:.3g}, or check the strength and the stiffness."
            )
        if self.ultimate_rotation <= at_yield:
            raise InputError(
                f"ultimate_rotation is {self.ultimate_rotation:.3g}, not above the rotation at "
                f"yield of {at_yield:.3g}. Raise it, or check the strength and the stiffness."
            )


class BackboneKeys(Section):
    """The base of each table that has a backbone. A number is one value, or one for each story."""

    hysteresis: Hysteresis | None = None
    hardening: _Fractions | None = None
    cap_strength_ratio: (
        Annotated[tuple[Annotated[Ratio, Field(ge=1, le=3)], ...], ONE_OR_MORE] | None
    ) = None
    plastic_rotation: _Rotations | None = None
    post_cap_rotation: _Rotations | None = None
    residual_strength_ratio: _Fractions | None = None
    ultimate_rotation: _Rotations | None = None
    energy_capacity: Annotated[tuple[_Capacity, ...], ONE_OR_MORE] | None = None

    @model_validator(mode="after")
    def _one_slope(self) -> Self:
        if self.hardening is not None and self.cap_strength_ratio is not None:
            raise ValueError(
                "hardening and cap_strength_ratio both set the slope after yield. Give one of them."
            )
        return self

    @property
    def given_backbone_keys(self) -> list[str]:
        return [key for key in BackboneKeys.model_fields if getattr(self, key) is not None]

    def check_backbone(self, stories: int, default: Hysteresis, prefix: str = "") -> None:
        """Refuse lists of the wrong length, and keys that the hysteresis would ignore."""
        check_lists(self, ("hardening", *_DEGRADING_KEYS), stories, prefix)
        ignored = [key for key in self.given_backbone_keys if key in _DEGRADING_KEYS]
        if ignored and (self.hysteresis or default) == "bilinear":
            raise InputError(
                f'{prefix}{ignored[0]} has no effect with hysteresis = "bilinear". Remove it, or '
                'choose "imk-bilinear" or "imk-peak-oriented".'
            )
        for story in range(stories if self.plastic_rotation and self.ultimate_rotation else 0):
            given = self.backbone(story, Backbone())
            if given.ultimate_rotation <= given.plastic_rotation:
                raise InputError(
                    f"{prefix}ultimate_rotation is {given.ultimate_rotation:g}, not above the "
                    f"plastic_rotation of {given.plastic_rotation:g}. It counts from zero, so "
                    "it includes the plastic_rotation."
                )

    def backbone(self, story: int, defaults: Backbone) -> Backbone:
        """`defaults`, with the keys that are given here for a story counted from 0."""
        given = {key: getattr(self, key) for key in self.given_backbone_keys}
        values = {k: at_story(v, story) if isinstance(v, tuple) else v for k, v in given.items()}
        if self.cap_strength_ratio is not None:
            values["hardening"] = None
        return replace(defaults, **values)

    def warn_of_defaults(self, table: str, defaults: Backbone) -> None:
        """Say which values of a degrading backbone were assumed, for want of any in `table`."""
        given = self.given_backbone_keys + ["cap_strength_ratio"] * (self.hardening is not None)
        assumed = [f"{k} = {getattr(defaults, k):g}" for k in _DEGRADING_KEYS if k not in given]
        if assumed and (self.hysteresis or defaults.hysteresis) != "bilinear":
            warn_once(
                f"{table}: the backbone assumes {', '.join(assumed)}. Collapse depends on these "
                "values, so give your own."
            )
