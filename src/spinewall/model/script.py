"""A model that a user's own script builds in OpenSees."""

from dataclasses import dataclass
from functools import cached_property

from spinewall.model import key_text
from spinewall.model.elements import Damping


@dataclass(frozen=True, eq=False)
class Script:
    """A user's Python source, whose `function` builds a model in OpenSees itself."""

    source: str
    filename: str  # for tracebacks
    function: str
    parameters: tuple[tuple[str, object], ...]
    damping: Damping | None  # None keeps the damping that the function sets
    length_unit: float = 1.0  # m
    force_unit: float = 1.0  # N
    files: tuple[tuple[str, bytes], ...] = ()  # what it imports or reads, by relative path

    @cached_property
    def fingerprint(self) -> str:
        """A hash of all that affects a result."""
        units = (self.length_unit, self.force_unit)
        return key_text.digest(
            f"({self.source!r}, {self.function!r}, {self.parameters!r}, "
            f"{key_text.damping(self.damping)}, {units!r}, {self.files!r})"
        )

    @property
    def modes_key(self) -> str:
        """Scripts that share it have the same modes.

        It is no fingerprint, so stored modes are not reused: finding them also checks the script.
        """
        return f"script {self.fingerprint}"
