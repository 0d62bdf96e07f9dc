"""The [ida] table of a study, and the rounds of analyses that it asks for."""

from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field

from spinewall.files.schema import Acceleration, Ratio, Section
from spinewall.study.ida_collapse import Collapse
from spinewall.units import GRAVITY

if TYPE_CHECKING:
    from spinewall.study.session import Session

__all__ = ["Collapse", "Ida", "trace"]


class Ida(Section):
    measure: Literal["pga", "sa_t1", "average_sa", "p695"]
    tolerance: Annotated[Ratio, Field(ge=0.001, le=0.5)] = 0.02
    fill: Annotated[int, Field(strict=True, ge=0, le=1000)] = 5
    up_to: Annotated[Acceleration, Field(le=100 * GRAVITY)] = 100 * GRAVITY


def trace(session: "Session", ida: Ida) -> None:
    """Find each record's first collapse of each building."""
    raise NotImplementedError
