"""The sizes from which an engineer chooses the sections of a spine and its BRCs."""

from spinewall.quantities import FORCE, Quantity
from spinewall.systems.spine.parameters import SpineParameters

BENDING_STIFFNESS = Quantity("bending_stiffness", "N*m^2", "bending stiffness EI")
SHEAR_STIFFNESS = FORCE.named("shear_stiffness", "shear stiffness GA")


def sizes_of(building: SpineParameters) -> dict[Quantity, float]:
    """EI, GA if there is one, and the yield force of one BRC in each pair, from the ground up."""
    bending, shear = building.rigidities
    sizes = {BENDING_STIFFNESS: bending} | ({SHEAR_STIFFNESS: shear} if shear else {})
    if brc := building.brc:
        for number, hinge in enumerate(building.hinges, 1):
            name = f"brc{number}" if number > 1 else "brc"
            label = "BRC yield force" + f", pair {number}" * (number > 1)
            # M_y = F_y·b (Chen et al. 2018, the note under Table 1).
            sizes[FORCE.named(f"{name}_yield_force", label)] = hinge.yield_moment / brc.spacing
    return sizes
