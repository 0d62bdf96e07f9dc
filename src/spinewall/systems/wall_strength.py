"""The keys that let a wall or a spine yield in bending and fail in shear."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated

from spinewall.errors import InputError
from spinewall.files.schema import ONE_OR_MORE, Force, Moment
from spinewall.model.laws.law import Law
from spinewall.systems.backbone import Backbone, BackboneKeys, at_story, check_lists

Moments = Annotated[tuple[Moment, ...], ONE_OR_MORE]
Forces = Annotated[tuple[Force, ...], ONE_OR_MORE]

# Assumed: round figures for a slender concrete wall with confined edges and little axial load.
ASSUMED = Backbone(
    "imk-peak-oriented", plastic_rotation=0.015, post_cap_rotation=0.03, ultimate_rotation=0.05
)
# A hinge has this many times the EI/h of its story. It takes no damping, which would be a false
# moment after yield. So it is stiff enough to leave nearly all the elastic strain to the beam.
HINGE_STIFFNESS = 500.0


@dataclass(frozen=True)
class Strength:
    """What one story of a wall can carry in one direction. None is no limit."""

    keys: BackboneKeys
    story: int  # from 0
    foot: float | None = None  # the yield moment of a hinge at its foot
    top: float | None = None
    shear: float | None = None

    def hinge_law(self, moment: float, rigidity: float, height: float) -> Law:
        """The law of a hinge in series with a piece of wall of `rigidity` EI and `height`."""
        stiffness = rigidity / height
        # The assumed values give way to a wall that is very strong for its stiffness.
        at_yield, plastic = (
            moment / stiffness,
            self.keys.backbone(self.story, ASSUMED).plastic_rotation,
        )
        assumed = replace(
            ASSUMED,
            cap_strength_ratio=min(ASSUMED.cap_strength_ratio, 1 + plastic / at_yield / 2),
            ultimate_rotation=max(ASSUMED.ultimate_rotation, at_yield + 2 * plastic),
        )
        backbone = self.keys.backbone(self.story, assumed)
        return backbone.law(stiffness, moment, spring=HINGE_STIFFNESS * stiffness)


class StrengthKeys(BackboneKeys):
    """The base of the table of a wall or a spine. Each is one value, or one for each story."""

    yield_moment: Moments | None = None
    shear_strength: Forces | None = None

    def strength(self, story: int, with_top: bool = False) -> Strength:
        """Of a story counted from 0. A hinge at a floor is as strong as the weaker story."""
        shear = at_story(self.shear_strength, story) if self.shear_strength else None
        if not self.yield_moment:
            return Strength(self, story, shear=shear)
        own, below = (at_story(self.yield_moment, each) for each in (story, max(story - 1, 0)))
        return Strength(self, story, min(own, below), own if with_top else None, shear)

    def check_strengths(
        self, table: str, rigidities: Sequence[float], heights: Sequence[float]
    ) -> None:
        """Refuse what is impossible, and say what is assumed. `rigidities` are each story's EI."""
        check_lists(self, ("yield_moment", "shear_strength"), len(heights), f"{table}.")
        self.check_backbone(len(heights), ASSUMED.hysteresis, f"{table}.")
        if not self.yield_moment:
            if given := self.given_backbone_keys:
                raise InputError(
                    f"{table}.{given[0]} has no effect, since the {table.partition('s.')[0]} "
                    "cannot yield. Add yield_moment, or remove it."
                )
            return
        for story, (rigidity, height) in enumerate(zip(rigidities, heights, strict=True)):
            strength = self.strength(story)
            try:
                if rigidity and strength.foot:
                    strength.hinge_law(strength.foot, rigidity, height)
            except InputError as error:
                raise InputError(f"{table}.{error}") from None
        self.warn_of_defaults(table, ASSUMED)
