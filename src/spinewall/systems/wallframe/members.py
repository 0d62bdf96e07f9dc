"""The tables of a wall-frame model file: the plan, walls, frames, and their totals."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated, Self

from pydantic import Field, model_validator

from spinewall import units
from spinewall.files.schema import NOT_NEGATIVE, ONE_OR_MORE, Section, in_units
from spinewall.systems.devices import Brb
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


class Stiffnesses(Section):
    """Each stiffness is one value, or one for each story from the ground up."""

    def lists(self) -> Iterator[tuple[str, tuple[float, ...]]]:
        return ((key, values) for key, values in self if isinstance(values, tuple))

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


class Wall(Stiffnesses):
    """A wall or a core with its shear centre at (x, y). `_y` resists sway along Y."""

    x: Place = 0.0
    y: Place = 0.0
    bending_stiffness_x: Bending = _NONE
    bending_stiffness_y: Bending = _NONE
    warping_stiffness: Warping = _NONE
    torsional_stiffness: Torsion = _NONE
    brb_x: Brb | None = None
    brb_y: Brb | None = None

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

    def placed(self, name: str, stories: int, plan: Plan) -> PlacedWall:
        x, y = plan.mass_centre
        own = (self.bending_stiffness_x, self.bending_stiffness_y, self.warping_stiffness)
        bending = tuple(_rigidity(own, story, self.x - x, self.y - y) for story in range(stories))
        torsion = tuple(_at(self.torsional_stiffness, story) for story in range(stories))
        return PlacedWall(name, bending, torsion, (self.brb_x, self.brb_y))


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
