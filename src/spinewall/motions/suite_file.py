"""The schema of a suite file: a list of records, with what they do not state themselves."""

from dataclasses import replace
from typing import Annotated, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from spinewall.files.schema import ONE_OR_MORE, Duration, Flag, PositiveRatio, Section, in_units
from spinewall.motions.editing import multiplied
from spinewall.motions.locating import MOST_FILES
from spinewall.motions.motion import GroundMotion
from spinewall.motions.stated import unit_size
from spinewall.units import LENGTH


def _is_unit(text: str) -> str:
    unit_size(text)
    return text


Units = Annotated[str, AfterValidator(_is_unit)]
Names = Annotated[tuple[Annotated[str, BeforeValidator(str)], ...], ONE_OR_MORE]


class Entry(Section):
    """A [[records]] table of a suite file."""

    file: str = ""
    suite: str = ""
    only: Names = ()
    units: Units | None = None
    dt: Duration | None = None
    component: Names = ()
    pair: str = ""
    scale_factor: PositiveRatio = 1.0
    peer_factors: Flag = False
    event: str = ""
    magnitude: Annotated[float, Field(strict=True, gt=0, lt=10)] | None = None
    distance: Annotated[float, in_units(LENGTH), Field(ge=0)] | None = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if bool(self.file) == bool(self.suite):
            raise ValueError('Give either file = "..." or a built-in suite = "...".')
        if self.suite and (
            extra := sorted(self.model_fields_set - {"suite", "only", "scale_factor"})
        ):
            raise ValueError(f"A built-in suite takes no {' or '.join(extra)}. Remove it.")
        return self

    def applied_to(self, motion: GroundMotion) -> GroundMotion:
        """One of its motions, with what this table says of it."""
        described = replace(
            motion,
            recording=self.pair or motion.recording,
            event=self.event or motion.event,
            magnitude=self.magnitude or motion.magnitude,
            distance=motion.distance if self.distance is None else self.distance,
        )
        return multiplied(described if self.file else motion, self.scale_factor)


class SuiteFile(Section):
    units: Units | None = None
    dt: Duration | None = None
    records: Annotated[tuple[Entry, ...], Field(min_length=1, max_length=MOST_FILES)]
