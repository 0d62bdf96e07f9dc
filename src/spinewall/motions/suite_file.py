"""The schema of a suite file: a list of records, with what they do not state themselves."""

from typing import Annotated, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from spinewall.files.schema import ONE_OR_MORE, Duration, Section
from spinewall.motions.locating import MOST_FILES
from spinewall.motions.stated import unit_size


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

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if bool(self.file) == bool(self.suite):
            raise ValueError('Give either file = "..." or a built-in suite = "...".')
        if self.suite and (extra := sorted(self.model_fields_set - {"suite", "only"})):
            raise ValueError(f"A built-in suite takes no {' or '.join(extra)}. Remove it.")
        return self


class SuiteFile(Section):
    units: Units | None = None
    dt: Duration | None = None
    records: Annotated[tuple[Entry, ...], Field(min_length=1, max_length=MOST_FILES)]
