"""The tables of a wall-frame model file: the plan, walls, frames, and their totals."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated, Self

from pydantic import Field, model_validator

from spinewall import units
from spinewall.files.schema import NOT_NEGATIVE, ONE_OR_MORE, Section, in_units
from spinewall.systems.backbone import check_lists
from spinewall.systems.devices import Brb
from spinewall.systems.wall_strength import Forces, Moments, Strength, StrengthKeys
from spinewall.systems.wallframe.rigidity import Rigidity, X, Y

_WARPING = units.Dimension("warping stiffness", "N*m^4", "4.5e7 kN*m^4", "1.2e9 kip*ft^4")
_TORSION = units.Dimension("torsional stiffness", "N*m^2", "2e5 kN*m^2", "7e7 kip*in^2")
_SHEAR = units.Dimension("shear stiffness", "N", "5e4 kN", "1.1e4 kip")
# Totals are printed to four digits, so what is left of one after e²·EI may be a little negative.
_ROUNDING = 2e-3

Place = Annotated[float, in_units(units.LENGTH)]
Bending = Annotated[
    tuple[Annotated[float, in_units(units.BENDING_STIFFNESS), NOT_NEGATIVE], ...], ONE_OR_MORE
]
Warping = Annotated[tuple[Annotated[float, in_units(_WARPING), NOT_NEGATIVE], ...], ONE_OR_MORE]
Torsion = Annotated[tuple[Annotated[float, in_units(_TORSION), NOT_NEGATIVE], ...], ONE_OR_MORE]
Shear = Annotated[tuple[Annotated[float, in_units(_SHEAR), NOT_NEGATIVE], ...], ONE_OR_MORE]
Edges = Annotated[tuple[Place, ...], Field(min_length=2, max_length=2)]
_NONE = (0.0,)
_STRENGTHS = ("yield_moment", "shear_strength")


class Plan(Section):
    """The rectangle around the floors. The centre of mass is in its middle unless it is given."""

    x: Edges
    y: Edges
    mass_x: Place | None = None
    mass_y: Place | None = None

    @model_validator(mode="after")
    def _holds_the_mass(self) -> Self:
        for name, edges, centre in zip("xy", (self.x, self.y), self.mass_centre, strict=True):
            if edges[0] >= edges[1]:
                raise ValueError(f'{name} must rise from edge to edge: ["-8 m", "8 m"].')
            if not edges[0] < centre < edges[1]:
                raise ValueError(f"mass_{name} is outside the plan. Put it between the edges.")
        return self

    @property
    def mass_centre(self) -> tuple[float, float]:
        x = sum(self.x) / 2 if self.mass_x is None else self.mass_x
        return x, sum(self.y) / 2 if self.mass_y is None else self.mass_y

    def edges_across(self, freedom: int) -> tuple[float, float]:
        """The two edges that run along X or Y, from the centre of mass."""
        low, high = self.x if freedom == Y else self.y
        centre = self.mass_centre[X if freedom == Y else Y]
        return low - centre, high - centre


@dataclass(frozen=True)
class PlacedWall:
    """A wall story by story, placed from the centre of mass."""

    name: str
    bending: tuple[Rigidity, ...]
    torsion: tuple[float, ...]  # GJ
    brbs: tuple[Brb | None, Brb | None] = (None, None)  # against sway along X and along Y
    strengths: tuple[StrengthKeys, StrengthKeys] | None = None  # likewise; None if it is elastic

    def story_strengths(self, story: int) -> list[Strength]:
        return [keys.strength(story) for keys in self.strengths or ()]


class Stiffnesses(Section):
    """Each stiffness is one value, or one for each story from the ground up."""

    def lists(self) -> Iterator[tuple[str, tuple[float, ...]]]:
        return ((key, values) for key, values in self if "stiffness" in key and values)

    @model_validator(mode="after")
    def _resists_something(self) -> Self:
        if not any(any(values) for _, values in self.lists()):
            keys = ", ".join(key for key, _ in self.lists())
            raise ValueError(f"has no stiffness. Give one or more of {keys}.")
        return self

    def _need(self, place: str, stiffness: str) -> None:
        if any(getattr(self, stiffness)) and place not in self.model_fields_set:
            raise ValueError(f'{stiffness} needs a place in plan. Add {place}, as in "-8 m".')


def _at(values: tuple[float, ...], story: int) -> float:
    return values[story if len(values) > 1 else 0]


def _rigidity(own: Sequence[tuple[float, ...]], story: int, x: float, y: float) -> Rigidity:
    along_x, along_y, twisting = (_at(values, story) for values in own)
    return Rigidity(along_x, along_y, twisting, x, y)


class Wall(Stiffnesses, StrengthKeys):
    """A wall or a core with its shear centre at (x, y). `_y` resists sway along Y."""

    x: Place = 0.0
    y: Place = 0.0
    bending_stiffness_x: Bending = _NONE
    bending_stiffness_y: Bending = _NONE
    warping_stiffness: Warping = _NONE
    torsional_stiffness: Torsion = _NONE
    brb_x: Brb | None = None
    brb_y: Brb | None = None
    # For a wall that resists both directions, in the place of yield_moment and shear_strength.
    yield_moment_x: Moments | None = None
    yield_moment_y: Moments | None = None
    shear_strength_x: Forces | None = None
    shear_strength_y: Forces | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self._need("x", "bending_stiffness_y")
        self._need("y", "bending_stiffness_x")
        for axis, brb in (("x", self.brb_x), ("y", self.brb_y)):
            if brb and brb.spacing is None:
                raise ValueError(f"brb_{axis} needs the distance between its pair. Add spacing.")
            if brb and not any(getattr(self, f"bending_stiffness_{axis}")):
                raise ValueError(
                    f"brb_{axis} resists sway along {axis.upper()}, and the wall does not. "
                    f"Add bending_stiffness_{axis}, or rename the BRBs' table."
                )
        return self

    @model_validator(mode="after")
    def _strengths_have_a_direction(self) -> Self:
        resisted = [axis for axis in "xy" if any(getattr(self, f"bending_stiffness_{axis}"))]
        for key in _STRENGTHS:
            given = [axis for axis in "xy" if getattr(self, f"{key}_{axis}")]
            if getattr(self, key) and (given or len(resisted) != 1):
                raise ValueError(
                    f"{key} is for a wall that resists one direction only, and stands alone. "
                    f"Give {key}_x and {key}_y in its place."
                )
            if idle := [axis for axis in given if axis not in resisted]:
                raise ValueError(
                    f"{key}_{idle[0]} is for sway along {idle[0].upper()}, which the wall does "
                    f"not resist. Add bending_stiffness_{idle[0]}, or rename it."
                )
        if self.strengths and any(self.warping_stiffness):
            raise ValueError(
                "a wall with warping_stiffness cannot yield or fail. Remove its strengths, or "
                "give the legs of the core as separate walls."
            )
        return self

    @property
    def strengths(self) -> tuple[StrengthKeys, StrengthKeys] | None:
        """Against sway along X and along Y; None if the wall is elastic."""
        found = []
        for axis in "xy":
            resists = any(getattr(self, f"bending_stiffness_{axis}"))
            own = {key: getattr(self, f"{key}_{axis}") or getattr(self, key) for key in _STRENGTHS}
            if own["yield_moment"]:
                own |= {key: getattr(self, key) for key in self.given_backbone_keys}
            found.append(StrengthKeys.model_construct(**own) if resists else StrengthKeys())
        limited = any(each.yield_moment or each.shear_strength for each in found)
        return (found[X], found[Y]) if limited else None

    def check_hinges(self, table: str, heights: Sequence[float]) -> None:
        stories, strengths = len(heights), self.strengths or ()
        check_lists(self, tuple(f"{k}_{a}" for k in _STRENGTHS for a in "xy"), stories, f"{table}.")
        if not any(keys.yield_moment for keys in strengths):
            self.check_strengths(table, [0.0] * stories, heights)  # it refuses an idle backbone
        for keys, own in zip(
            strengths, (self.bending_stiffness_x, self.bending_stiffness_y), strict=False
        ):
            keys.check_strengths(table, [_at(own, story) for story in range(stories)], heights)

    def placed(self, name: str, stories: int, plan: Plan) -> PlacedWall:
        x, y = plan.mass_centre
        own = (self.bending_stiffness_x, self.bending_stiffness_y, self.warping_stiffness)
        bending = tuple(_rigidity(own, story, self.x - x, self.y - y) for story in range(stories))
        torsion = tuple(_at(self.torsional_stiffness, story) for story in range(stories))
        return PlacedWall(name, bending, torsion, (self.brb_x, self.brb_y), self.strengths)


class Frame(Stiffnesses):
    x: Place = 0.0
    y: Place = 0.0
    shear_stiffness_x: Shear = _NONE
    shear_stiffness_y: Shear = _NONE
    torsional_stiffness: Torsion = _NONE

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self._need("x", "shear_stiffness_y")
        self._need("y", "shear_stiffness_x")
        return self

    def placed(self, story: int, plan: Plan) -> Rigidity:
        x, y = plan.mass_centre
        own = (self.shear_stiffness_x, self.shear_stiffness_y, self.torsional_stiffness)
        return _rigidity(own, story, self.x - x, self.y - y)


class Totals(Stiffnesses):
    """Eqs. 2.6 of Ishac (1975). Everything here is from, or about, the centre of mass."""

    bending_stiffness_x: Bending = _NONE
    bending_stiffness_y: Bending = _NONE
    shear_stiffness_x: Shear = _NONE
    shear_stiffness_y: Shear = _NONE
    warping_stiffness: Warping | None = None  # by default e²·EI, which is a single wall's
    torsional_stiffness: Torsion = _NONE
    wall_torsional_stiffness: Torsion = _NONE  # the walls' share of it (Eq. 4.4)
    wall_eccentricity_x: Place = 0.0
    wall_eccentricity_y: Place = 0.0
    frame_eccentricity_x: Place = 0.0
    frame_eccentricity_y: Place = 0.0

    def walls(self, stories: int) -> PlacedWall:
        bending = []
        for story in range(stories):
            along = _at(self.bending_stiffness_x, story), _at(self.bending_stiffness_y, story)
            place = self.wall_eccentricity_x, self.wall_eccentricity_y
            least = along[Y] * place[X] ** 2 + along[X] * place[Y] ** 2
            total = _at(self.warping_stiffness or (least,), story)
            own = _remainder(total, least, "warping_stiffness", "e²·EI", "N·m⁴")
            bending.append(Rigidity(*along, own, *place))
        torsion = tuple(_at(self.wall_torsional_stiffness, story) for story in range(stories))
        return PlacedWall("walls", tuple(bending), torsion)

    def frames(self, story: int) -> Rigidity:
        along = _at(self.shear_stiffness_x, story), _at(self.shear_stiffness_y, story)
        place = self.frame_eccentricity_x, self.frame_eccentricity_y
        least = along[Y] * place[X] ** 2 + along[X] * place[Y] ** 2
        least += _at(self.wall_torsional_stiffness, story)
        total, parts = _at(self.torsional_stiffness, story), "a²·GA and the walls' GJ"
        return Rigidity(
            *along, _remainder(total, least, "torsional_stiffness", parts, "N·m²"), *place
        )


def _remainder(total: float, least: float, key: str, parts: str, unit: str) -> float:
    if total < least * (1 - _ROUNDING):
        raise ValueError(
            f"{key} is {total:.4g} {unit}, less than the {least:.4g} {unit} of {parts} that it "
            "includes. Give the total about the centre of mass."
        )
    return total - least if total > least * (1 + 1e-9) else 0.0
