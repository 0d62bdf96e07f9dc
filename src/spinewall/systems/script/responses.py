"""The [responses] table of a script's model file."""

import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from spinewall import quantities
from spinewall.files.schema import ONE_OR_MORE, Section
from spinewall.model.script import OwnResponse, Result

MOST_RESPONSES = 100
Tags = Annotated[
    tuple[Annotated[int, Field(strict=True)], ...], ONE_OR_MORE, Field(max_length=1000)
]
_OF_NODES = ("displacement", "acceleration", "rotation")
_OF_ELEMENTS = ("deformation", "rotation", "force", "moment")
_TAKEN = {each.name for each in vars(quantities).values() if isinstance(each, quantities.Quantity)}


class ResponseSection(Section):
    node: Tags = ()
    element: Tags = ()
    result: Result
    axis: Literal["x", "y", "z"] | None = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if bool(self.node) == bool(self.element):
            raise ValueError("Give either `node` or `element`: a tag, or a list of tags.")
        kind, results = ("a node", _OF_NODES) if self.node else ("an element", _OF_ELEMENTS)
        if self.result not in results:
            raise ValueError(f"{kind} has no {self.result}. Choose from: {', '.join(results)}.")
        return self

    def named(self, name: str) -> OwnResponse:
        axis = "xyz".index(self.axis) if self.axis else None
        return OwnResponse(name, self.result, self.node, self.element, axis)


def _check_names(responses: dict[str, ResponseSection]) -> dict[str, ResponseSection]:
    for name in responses:
        if not re.fullmatch(r"[a-z][a-z0-9_]{0,39}", name):
            raise ValueError(
                f'"{name}" cannot name a column. Use up to 40 small letters, digits and _.'
            )
        if re.sub(r"_[xyz]$", "", name) in _TAKEN or name in ("time", "story", "case", "height"):
            raise ValueError(f'"{name}" is the name of a standard response. Choose another.')
    return responses


Responses = Annotated[
    dict[str, ResponseSection], Field(max_length=MOST_RESPONSES), AfterValidator(_check_names)
]
