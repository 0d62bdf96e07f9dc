"""A model that a user's own script builds in OpenSees."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from spinewall.model import key_text
from spinewall.model.elements import Damping
from spinewall.quantities import (
    DEFORMATION,
    DISPLACEMENT,
    FLOOR_ACCELERATION,
    FORCE,
    MOMENT,
    ROTATION,
    Quantity,
)

GIVE_FLOORS = (
    "List a node of each floor from the ground up, as in floors = [12, 13, 14], or let "
    "`spinewall init --from SCRIPT` propose them."
)
Result = Literal["displacement", "acceleration", "rotation", "deformation", "force", "moment"]
_QUANTITIES = {
    "displacement": DISPLACEMENT,
    "acceleration": FLOOR_ACCELERATION,
    "rotation": ROTATION,
    "deformation": DEFORMATION,
    "force": FORCE,
    "moment": MOMENT,
}


@dataclass(frozen=True)
class OwnResponse:
    """A result of some nodes, or of some elements, that the model file asks to store."""

    name: str
    result: Result
    nodes: tuple[int, ...] = ()
    elements: tuple[int, ...] = ()
    axis: int | None = None  # 0, 1 or 2 for X, Y or Z

    @property
    def quantity(self) -> Quantity:
        return _QUANTITIES[self.result].named(self.name, self.name.replace("_", " "))


@dataclass(frozen=True, eq=False)
class Script:
    """A user's Tcl or Python source, which builds a model in OpenSees itself."""

    source: str
    filename: str
    function: str  # to call; empty for a script that runs as it is
    parameters: tuple[tuple[str, object], ...]
    damping: Damping | None  # None keeps the damping that the script sets
    length_unit: float = 1.0  # m
    force_unit: float = 1.0  # N
    files: tuple[tuple[str, bytes], ...] = ()  # what it imports or reads, by relative path
    floors: tuple[int, ...] = ()  # empty if the function returns them
    heights: tuple[float, ...] = ()  # m; empty if they follow from the coordinates
    responses: tuple[OwnResponse, ...] = ()
    sway_damping: bool = False  # whether `damping.modes` counts only the modes that sway along X
    lateral_load: bool = False  # whether a permanent lateral load is meant

    @property
    def is_tcl(self) -> bool:
        return is_tcl(self.filename)

    @property
    def stops_early(self) -> bool:
        """Whether it is stopped where it would shake or push the model."""
        return bool(self.floors) or not self.function

    @property
    def quantities(self) -> tuple[Quantity, ...]:
        """Those of its own responses."""
        return tuple(response.quantity for response in self.responses)

    def mentions(self, pattern: str) -> bool:
        """Whether its text or one of its files matches the regular expression."""
        texts = (self.source.encode(), *(content for _, content in self.files))
        return any(re.search(pattern.encode(), text) for text in texts)

    @cached_property
    def fingerprint(self) -> str:
        """A hash of all that affects a result, but see `Modes.key_note`."""
        units = (self.length_unit, self.force_unit)
        more = f", {(self.floors, self.heights, self.lateral_load)!r}" if self.stops_early else ""
        for each in self.responses:
            more += f", {(each.name, each.result, each.nodes, each.elements, each.axis)!r}"
        return key_text.digest(
            f"({self.source!r}, {self.function!r}, {self.parameters!r}, "
            f"{key_text.damping(self.damping)}, {units!r}, {self.files!r}{more})"
        )

    @property
    def modes_key(self) -> str:
        """Scripts that share it have the same modes.

        It is no fingerprint, so stored modes are not reused: finding them also checks the script.
        """
        return f"script {self.fingerprint} {self.sway_damping} {self.lateral_load}"


def is_tcl(filename: str) -> bool:
    return filename.lower().endswith((".tcl", ".ops"))
