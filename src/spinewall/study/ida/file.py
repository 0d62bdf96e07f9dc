"""The [ida] table of a study."""

from typing import Annotated, Literal

from pydantic import Field

from spinewall.files.schema import Acceleration, Ratio, Section
from spinewall.study.ida.search import LOWEST
from spinewall.units import GRAVITY


class Ida(Section):
    measure: Literal["pga", "sa_t1", "average_sa", "p695"]
    tolerance: Annotated[Ratio, Field(ge=0.001, le=0.5)] = 0.02
    fill: Annotated[int, Field(strict=True, ge=0, le=1000)] = 6
    up_to: Annotated[Acceleration, Field(ge=LOWEST, le=100 * GRAVITY)] = 100 * GRAVITY
