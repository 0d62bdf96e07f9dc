"""Modal pushover analysis, with every mode nonlinear (Chen et al. 2018, Eqs. 4 to 9)."""

import numpy as np

from spinewall.methods.estimates.linearization import Capacity, Demand, peak
from spinewall.methods.estimates.modal import ModalPeak
from spinewall.methods.estimates.statics import Path, Statics
from spinewall.systems.spine.model import Spine
from spinewall.units import Array


class Mpa:
    """The pushovers of a building's first modes, which serve for any demand."""

    def __init__(self, building: Spine, modes: int) -> None:
        self._building = building
        self._statics = Statics(building.model())
        self._paths = [self._statics.push(mode) for mode in range(min(modes, building.stories))]

    def peaks(self, demand: Demand) -> list[ModalPeak]:
        return [self._peak(mode, path, demand) for mode, path in enumerate(self._paths)]

    def _peak(self, mode: int, path: Path, demand: Demand) -> ModalPeak:
        statics, damping = self._statics, self._building.damping.ratio
        floor = 1 if mode else self._building.stories
        capacity, reach = _capacity(path, statics.matrices.floors[floor - 1], statics.shapes[mode])
        found, reference = peak(capacity, demand, damping), floor
        if found.acceleration > reach:
            # The floor turns back or slows down. The displacement on which the load works cannot.
            root = statics.matrices.mass_root
            capacity, _ = _capacity(
                path, root @ (statics.shapes[mode] @ root), statics.shapes[mode]
            )
            found, reference = peak(capacity, demand, damping), 0
        state = (
            _at(found.acceleration, path, rows) for rows in (path.displacements, path.link_forces)
        )
        share = statics.effective_masses[mode] / sum(self._building.floor_mass)
        return ModalPeak(found, float(share), statics.responses(*state), reference or None)


def _capacity(path: Path, gauge: Array, shape: Array) -> tuple[Capacity, float]:
    """The A-D curve (Eq. 5) with D read by `gauge`, and the A up to which it only softens."""
    deformations = path.displacements @ gauge / (shape @ gauge)
    flexibilities = np.diff(deformations) / np.diff(path.accelerations)
    (stiffer,) = np.nonzero(flexibilities < flexibilities[0] * (1 - 1e-9))
    count = stiffer[0] if stiffer.size else flexibilities.size
    corners = deformations[:count], path.accelerations[:count]
    reach = path.accelerations[count] if stiffer.size else np.inf
    return Capacity(*corners, float(1 / flexibilities[count - 1])), float(reach)


def _at(acceleration: float, path: Path, rows: Array) -> Array:
    """Step 7: the state of the pushover at the oscillator's peak."""
    start = int(np.searchsorted(path.accelerations[1:-1], acceleration))
    before, after = path.accelerations[start : start + 2]
    share = (acceleration - before) / (after - before)
    return np.asarray(rows[start] + share * (rows[start + 1] - rows[start]))
