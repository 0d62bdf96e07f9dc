"""What every model file has in common."""

from abc import abstractmethod
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, Field, ValidationInfo

from spinewall import units
from spinewall.errors import InputError
from spinewall.files.document import Document, toml_text
from spinewall.files.paths import seen_from
from spinewall.files.schema import (
    NOT_NEGATIVE,
    ONE_OR_MORE,
    Count,
    Fraction,
    Length,
    Mass,
    Section,
    in_units,
)
from spinewall.model.elements import Damping
from spinewall.model.floor_plan import FloorPlan
from spinewall.model.model import Structure

MOST_STORIES = 200


def for_each_story(values: tuple[float, ...], stories: int) -> tuple[float, ...]:
    """`values` with a single one repeated."""
    if len(values) not in (1, stories):
        raise ValueError(
            f"has {len(values)} values for {stories} stories. "
            "Give one value, or one for each story from the ground up."
        )
    return values * stories if len(values) == 1 else values


def _spread(values: tuple[float, ...], info: ValidationInfo) -> tuple[float, ...]:
    stories = (info.data or {}).get("stories")
    return for_each_story(values, stories) if stories else values


EACH_STORY = AfterValidator(_spread)  # for a key of the same table as `stories`
Gravity = Annotated[float, in_units(units.FORCE), NOT_NEGATIVE]


class DampingSection(Section):
    ratio: Fraction = 0.05
    modes: Annotated[tuple[Count, ...], ONE_OR_MORE, Field(min_length=1, max_length=2)] = (1, 3)

    def rayleigh(self) -> Damping:
        return Damping(self.ratio, (min(self.modes), max(self.modes)))


class Building(Document):
    """The checked content of a model file. Its attributes are the keys, in SI."""

    system: str

    @classmethod
    def _with_defaults(cls, keys: dict[str, Any]) -> dict[str, Any]:
        default = cls.model_fields["system"].default
        system = default if isinstance(default, str) else cls.__name__.lower()
        if keys.get("system", system) != system:
            raise InputError(
                f'{cls.__name__}: system: is "{system}" for this class, not "{keys["system"]}". '
                "Remove the key."
            )
        return {"system": system, **keys}

    def _flattened(self, changes: dict[str, Any]) -> dict[str, Any]:
        if changes.get("system", self.system) != self.system:
            raise InputError(
                f"{type(self).__name__}: system: cannot be changed. Make a building of that class."
            )
        return super()._flattened(changes)

    def _files(self, path: Path) -> dict[Path, str]:
        keys = self.to_dict()
        if "script" in keys:
            keys["script"] = seen_from(path.parent, keys["script"], self._written.folder)
        return {path: toml_text(keys)}

    @abstractmethod
    def model(self) -> Structure:
        """What the engines analyse."""

    def floor_plan(self) -> FloorPlan | None:
        """What the report draws as the plan of a 3D building."""
        return None

    def exact_modes(self, count: int) -> dict[str, units.Array] | None:
        """Columns and shapes from a closed form, if the system has one for this building."""
        return None


class StoriedBuilding(Building):
    """A building that is described story by story."""

    stories: Annotated[Count, Field(le=MOST_STORIES)]
    story_height: Annotated[tuple[Length, ...], ONE_OR_MORE, EACH_STORY]
    floor_mass: Annotated[tuple[Mass, ...], ONE_OR_MORE, EACH_STORY]
    floor_gravity: Annotated[tuple[Gravity, ...], ONE_OR_MORE, EACH_STORY] | None = None
    damping: DampingSection = DampingSection()

    @property
    def gravity(self) -> tuple[float, ...]:
        """The load on each floor that takes part in P-Δ."""
        return self.floor_gravity or tuple(mass * units.GRAVITY for mass in self.floor_mass)
