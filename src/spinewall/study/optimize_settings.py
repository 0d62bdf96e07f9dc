"""The [optimize] table of a study or a brief: what may vary, and what is to be made least."""

from typing import Annotated, Any

from pydantic import Field, field_validator

from spinewall.files.keys import flattened
from spinewall.files.schema import Ratio, Section

MOST_KEYS = 8
MOST_CHOICES = 1000
CHOICES = ".choices"  # ends a key of `vary` whose values are a list to choose from


class Optimize(Section):
    vary: dict[str, Any] = Field(default_factory=dict)
    minimize: Annotated[str, Field(max_length=2000)] = ""
    confidence: Annotated[Ratio, Field(ge=0.5, le=0.9999)] = 0.9
    collapse_margin: Annotated[Ratio, Field(gt=1, le=100)] | None = None

    @field_validator("vary")
    @classmethod
    def _has_bounds_or_choices(cls, given: dict[str, Any]) -> dict[str, Any]:
        vary = flattened(given, "a key")
        if len(vary) > MOST_KEYS:
            raise ValueError(f"has {len(vary)} keys, over the limit of {MOST_KEYS}. Vary fewer.")
        if len({key.removesuffix(CHOICES) for key in vary}) < len(vary):
            raise ValueError("A key has both bounds and choices. Give one or the other.")
        for key, values in vary.items():
            if not isinstance(values, list) or not 2 <= len(values) <= MOST_CHOICES:
                raise ValueError(
                    f'{key}: give two bounds, as in ["5000 mm^2", "60000 mm^2"], or a list of up '
                    f"to {MOST_CHOICES:,} values to choose from."
                )
        return vary
