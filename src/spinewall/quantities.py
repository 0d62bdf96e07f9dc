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
    shown_in: str = ""  # "%", or "m" for a size of the building; otherwise the usual unit

    def named(self, name: str, label: str) -> "Quantity":
        """Another quantity with the same units."""
        return replace(self, name=name, label=label)

    @property
    def peak(self) -> "Quantity":
        return self.named(f"max_{self.name}", f"peak {self.label}")

    @property
    def described(self) -> "DescribedUnit":
        unit = DescribedUnit(self.unit)
        unit.quantity = self
        return unit


class DescribedUnit(str):
    """An SI unit that knows its Quantity, so that the label goes wherever a column's unit goes."""

    quantity: Quantity


IDR = Quantity("idr", "1", "IDR", "%")
RESIDUAL_IDR = IDR.named("residual_idr", "residual IDR")
DISPLACEMENT = Quantity("displacement", "m", "displacement")
FLOOR_ACCELERATION = Quantity("floor_acceleration", "m/s^2", "floor acceleration")
FLOOR_VELOCITY = Quantity("floor_velocity", "m/s", "floor velocity")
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

# Columns and swept keys whose units come without a Quantity, as those of older results files do.
_IN_PERCENT = (
    *("idr", "max_idr", "residual_idr", "edge_idr", "max_edge_idr", "cross_idr", "max_idr_elastic"),
    *("drift", "roof_drift", "collapse_drift", "instability_drift", "elastic_drift"),
    *(
        "plastic_drift",
        "strain",
        "fracture_strain",
        "rupture_strain",
        "mass_ratio",
        "damping_ratio",
    ),
    *("error", "energy_error", "literal_error", "difference", "probability"),
    "collapse_probability",
)
_SIZES = (
    *("height", "story_height", "equivalent_height", "elevation", "length", "spacing", "bays"),
    *("eccentricity", "ishac_eccentricity", "wall_eccentricity_x", "wall_eccentricity_y"),
    *("frame_eccentricity_x", "frame_eccentricity_y"),
)
_LISTED = {(name, "1"): "%" for name in _IN_PERCENT} | {(name, "m"): "m" for name in _SIZES}


def quantity_of(name: str, unit: str) -> Quantity:
    """What a column is. Its label is empty if only its name is known."""
    if isinstance(unit, DescribedUnit):
        return unit.quantity
    key = name.rpartition(".")[2].partition("[")[0]  # as in "brb.length" or "story_height[2]"
    return Quantity(name, unit, "", _LISTED.get((key, unit), ""))
