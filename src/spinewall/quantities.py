"""What a result is: its status, and the name, unit and label of each quantity."""

from dataclasses import dataclass, replace
from enum import StrEnum


class Status(StrEnum):
    OK = "ok"
    COLLAPSED = "collapsed"
    NOT_CONVERGED = "not_converged"
    CRASHED = "crashed"
    TIMED_OUT = "timed_out"


FINISHED = (Status.OK.value, Status.COLLAPSED.value)  # the others are failures, without responses


@dataclass(frozen=True)
class Quantity:
    """`unit` is SI. `label` is written as it stands inside a sentence."""

    name: str
    unit: str
    label: str
    shown_in: str = ""  # such as "%"; if empty, the usual unit of its dimension

    def named(self, name: str, label: str) -> "Quantity":
        """Another quantity with the same units."""
        return replace(self, name=name, label=label)

    @property
    def peak(self) -> "Quantity":
        return self.named(f"max_{self.name}", f"peak {self.label}")


IDR = Quantity("idr", "1", "IDR", "%")
RESIDUAL_IDR = IDR.named("residual_idr", "residual IDR")
DISPLACEMENT = Quantity("displacement", "m", "displacement")
FLOOR_ACCELERATION = Quantity("floor_acceleration", "m/s^2", "floor acceleration")
SHEAR = Quantity("shear", "N", "shear")
MOMENT = Quantity("moment", "N*m", "moment")
TORQUE = MOMENT.named("torque", "torque")
ROTATION = Quantity("rotation", "rad", "rotation")
FORCE = SHEAR.named("force", "force")
DEFORMATION = DISPLACEMENT.named("deformation", "deformation")
DUCTILITY = Quantity("ductility", "1", "ductility")
CUMULATIVE_DUCTILITY = DUCTILITY.named("cumulative_ductility", "cumulative ductility")
EDGE_IDR = IDR.named("edge_idr", "edge IDR")
WALL_SHEAR = SHEAR.named("wall_shear", "wall shear")
WALL_MOMENT = MOMENT.named("wall_moment", "wall moment")
FRAME_SHEAR = SHEAR.named("frame_shear", "frame shear")
FRAME_MOMENT = MOMENT.named("frame_moment", "frame moment")
SPINE_SHEAR = SHEAR.named("spine_shear", "spine shear")
SPINE_MOMENT = MOMENT.named("spine_moment", "spine moment")
FALLING = Quantity("falling", "1", "still falling")
