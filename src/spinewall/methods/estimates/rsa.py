"""Response spectrum analysis on the modes of the frame without its BRCs (Chen et al. 2018).

Stiffnesses are per unit modal mass, as in Eqs. 14 and 15. Eq. 11(a) leaves the mass out.
"""

import numpy as np

from spinewall.errors import InputError
from spinewall.methods.estimates.linearization import Capacity, Demand, peak
from spinewall.methods.estimates.modal import ModalPeak
from spinewall.methods.estimates.statics import Statics
from spinewall.systems.spine import theory
from spinewall.systems.spine.model import Spine

_LARGEST_RATIO = 4.0  # K_d/K_f in Table 2; Eq. 16 would reach zero at 6.7


def frame_force_factor(building: Spine) -> float:
    """γ (Eq. 16)."""
    ratio = sum(building.damper_stiffnesses[:1]) / building.frame_stiffness
    return 1 - 0.15 * min(ratio, _LARGEST_RATIO)


class Rsa:
    """The oscillators of a building's first modes, which serve for any demand."""

    def __init__(self, building: Spine, modes: int) -> None:
        self._building = building
        try:
            self._frame = Statics(building.without_brcs().model())
        except InputError as error:
            raise InputError(f"RSA starts from the frame without its BRCs, and {error}") from None
        self._rigid = Statics(building.with_rigid_brcs().model())
        self.capacities = [self._capacity(mode) for mode in range(min(modes, building.stories))]

    def peaks(self, demand: Demand) -> list[ModalPeak]:
        return [self._peak(mode, demand) for mode in range(len(self.capacities))]

    def damper_stiffness(self, mode: int) -> float:
        """K_d by Eqs. 11(a), 14 and 15. The BRCs count in the first two modes only."""
        building, hinges = self._building, self._building.hinges
        if mode > 1 or not hinges:
            return 0.0
        levels = np.cumsum([0, *building.story_height])[[hinge.floor for hinge in hinges]]
        mass = float(self._frame.effective_masses[mode])
        if mode == 1:  # the upper BRCs are taken to have yielded
            height = float(levels[1]) if len(hinges) > 1 else 0.6 * building.height
            return theory.damper_stiffness(hinges[0].stiffness, height) / mass
        shape = self._frame.matrices.floors @ self._frame.shapes[0]
        arms = theory.equivalent_height(building.story_height, building.floor_mass, shape) - levels
        in_series = [  # a force at H_eq does not load a hinge above it
            theory.damper_stiffness(hinge.stiffness, float(arm))
            for hinge, arm in zip(hinges, arms, strict=True)
            if arm > 0
        ]
        return 1 / sum(1 / each for each in in_series) / mass if all(in_series) else 0.0

    def _capacity(self, mode: int) -> Capacity:
        frame, dampers = float(self._frame.stiffnesses[mode]), self.damper_stiffness(mode)
        spine = float(self._rigid.stiffnesses[mode]) - frame
        if min(dampers, spine) <= 1e-9 * frame:
            return Capacity.elastic(frame)
        added = 1 / (1 / dampers + 1 / spine)  # Eq. 10
        first_drift = abs(self._frame.responses(self._frame.shapes[mode])["idr"][0])
        # Eq. 11(b) prints K_a/K_d, but the spine bends too before the BRCs yield.
        yielding = self._building.hinges[0].yield_rotation / first_drift * dampers / added
        return Capacity(np.array([0, yielding]), np.array([0, (frame + added) * yielding]), frame)

    def _peak(self, mode: int, demand: Demand) -> ModalPeak:
        building, frame = self._building, self._frame
        found = peak(self.capacities[mode], demand, building.damping.ratio)
        unit = frame.responses(frame.shapes[mode])
        # The frame's elastic response times R_d, and times R_a: its own spectral value cancels.
        deformation, force = found.deformation, found.acceleration / frame.stiffnesses[mode]
        stories = {name: values * deformation for name, values in unit.items()}
        for name in ("shear", "moment"):
            # What the BRCs add goes down the spine. R_a alone would leave its base with no moment.
            stories[f"spine_{name}"] += unit[name] * (force - deformation)
            stories[f"frame_{name}"] = unit[f"frame_{name}"] * force * frame_force_factor(building)
            stories[name] = unit[name] * force
        share = frame.effective_masses[mode] / sum(building.floor_mass)
        return ModalPeak(found, float(share), stories)
