"""The energy balance of an analysis, from the motions and forces that OpenSees recorded."""

import numpy as np

from spinewall.engines.modes import Modes
from spinewall.engines.opensees.recorder import Block, Recorder
from spinewall.engines.stiffness import link_axis
from spinewall.model.elements import Link, rayleigh_factors
from spinewall.model.model import Model
from spinewall.units import Array


class EnergyBalance:
    """Input against kinetic, damping and internal energy, by the trapezoidal rule.

    The masses and the damping are the Model's, not the solver's. So it also shows a mass that
    OpenSees dropped, or damping that it left out or added.
    """

    def __init__(self, model: Model, modes: Modes, recorder: Recorder) -> None:
        self._model = model
        self._masses = np.array([mass.value for mass in model.masses])
        self._freedoms = [mass.freedom for mass in model.masses]
        self._moved = [recorder.nodes[mass.node.tag] for mass in model.masses]
        self._accelerated = [recorder.accelerated[mass.node.tag] for mass in model.masses]
        self._ends = [recorder.nodes[n.tag] for e in model.elements for n in (e.start, e.end)]
        damped = [sum(rayleigh_factors(e, modes.stiffness_damping)) for e in model.elements]
        # A link's force does not tell its damping on the initial stiffness.
        self._dashpots = np.zeros((len(model.elements), 2 * model.freedoms))
        for place, link in enumerate(model.elements):
            if isinstance(link, Link) and link.rayleigh.initial:
                damped[place] -= link.rayleigh.initial
                root = np.sqrt(link.rayleigh.initial * link.initial_stiffness)
                self._dashpots[place] = root * link_axis(link, model.freedoms)
        self._damped = np.repeat(damped, 2 * model.freedoms)
        self._mass_factors = np.array([modes.mass_damping + mass.rayleigh for mass in model.masses])
        self._loaded = [recorder.nodes[load.node.tag] for load in model.loads]
        self._input = self._imbalance = self._most_input = self._most_imbalance = 0.0

    def add(self, block: Block, ground: Array) -> None:
        if len(block.time) < 2:
            return
        dt, moves = np.diff(block.time), np.diff(block.displacement, axis=0)
        of_masses = moves[:, self._moved, self._freedoms]
        of_ends = moves[:, self._ends].reshape(len(dt), -1)
        shaken = np.equal.outer(self._model.directions[: ground.shape[1]], self._freedoms)
        relative = block.acceleration[:, self._accelerated, self._freedoms]

        supplied = -(_mean(ground) @ shaken * of_masses) @ self._masses
        kinetic = (_mean(relative) * of_masses) @ self._masses
        internal = np.einsum("tf,tf->t", _mean(block.force), of_ends)
        for place, load in zip(self._loaded, self._model.loads, strict=True):
            internal -= load.value * moves[:, place, load.freedom]
        by_mass = of_masses**2 @ (self._mass_factors * self._masses)
        by_stiffness = (np.diff(block.force, axis=0) * of_ends) @ self._damped
        by_element = of_ends.reshape(len(dt), *self._dashpots.shape)
        by_stiffness += (np.einsum("tef,ef->te", by_element, self._dashpots) ** 2).sum(axis=1)
        damping = (by_mass + by_stiffness) / dt

        inputs = self._input + np.cumsum(supplied)
        imbalances = self._imbalance + np.cumsum(supplied - kinetic - internal - damping)
        self._input, self._imbalance = inputs[-1], imbalances[-1]
        self._most_input = max(self._most_input, inputs.max())
        self._most_imbalance = max(self._most_imbalance, np.abs(imbalances).max())

    @property
    def error(self) -> float:
        """The largest imbalance over the largest input."""
        return self._most_imbalance / self._most_input if self._most_input > 0 else 0.0


def _mean(values: Array) -> Array:
    return (values[1:] + values[:-1]) / 2
