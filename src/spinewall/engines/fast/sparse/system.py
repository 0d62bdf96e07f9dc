"""Lays a Model out for the kernel. Its freedoms are in the order of their elimination."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from spinewall.engines.assembly import Assembly, Signals, Sparse, product, scaled
from spinewall.engines.fast.choice import laws_to_compile
from spinewall.engines.fast.lanes import LaneArray, numbers, zeros
from spinewall.engines.fast.laws import selection
from spinewall.engines.fast.laws.kernel import DEFORMATION, FORCE
from spinewall.engines.fast.sparse import clock, dashpots, links, p_delta
from spinewall.engines.fast.sparse.factor import factor_of
from spinewall.engines.fast.sparse.ordering import elimination
from spinewall.engines.fast.sparse.rows import Rows, rows_of
from spinewall.engines.fast.sparse.stepping import Control, Motion, Parts, Responses
from spinewall.model.elements import Beam, Link, rayleigh_factors
from spinewall.model.model import Model
from spinewall.units import Array

# Of each link's stiffness. It keeps a joint whose hinges are all flat from making a zero pivot.
_LEAST_SLOPE = 1e-14
_FREEDOMS = ("displacement", "velocity", "acceleration", "momentum", "move", "unbalance")


class Loading(NamedTuple):
    """What makes a System one for a pushover."""

    forces: Array  # on each floor
    control_floor: int


class Memory:
    """One array of Lanes, cut into named parts, so that a row can weigh any of them."""

    def __init__(self, shapes: dict[str, tuple[int, ...]]) -> None:
        ends = np.cumsum([math.prod(shape) for shape in shapes.values()])
        self.whole, self.size = zeros(int(ends[-1])), int(ends[-1])
        self.values = numbers(self.whole)  # places by lanes
        self.places: dict[str, NDArray[np.intp]] = {}
        self._parts: dict[str, LaneArray] = {}
        for (name, shape), end in zip(shapes.items(), ends, strict=True):
            self.places[name] = np.arange(end - math.prod(shape), end).reshape(shape)
            self._parts[name] = self.whole[end - math.prod(shape) : end].reshape(shape)

    def __getitem__(self, name: str) -> LaneArray:
        return self._parts[name]

    def weighing(self, *terms: tuple["Sparse | Array", NDArray[np.intp]]) -> Sparse:
        """The sum of some matrices, each with the places of its columns."""
        total = sparse.csr_array((terms[0][0].shape[0], self.size))
        for matrix, places in terms:
            part = sparse.coo_array(matrix)
            total += sparse.csr_array((part.data, (part.row, places[part.col])), total.shape)
        return total


class System:
    """`fitted` has the Rayleigh factors on mass and on stiffness that were fitted to the modes."""

    def __init__(
        self, model: Model, fitted: tuple[float, float], loading: Loading | None = None
    ) -> None:
        self.model, self._fitted = model, fitted
        self._assembly = assembly = Assembly(model)
        self.kinds, laws = selection.tabulated(*laws_to_compile(model.links))
        self.lengths = np.array([link.length for link in model.links])
        self.areas = np.array([link.area for link in model.links])
        factors = np.reshape([rayleigh_factors(link, fitted[1]) for link in model.links], (-1, 3))
        damped = np.flatnonzero(factors[:, 1:].any(axis=1))
        self.memory = memory = Memory(self._shapes(damped.size))

        floors = assembly.motions((floor.tag, model.directions[0]) for floor in model.floors)
        stiffness, damping, mass = self._matrices()
        controlled, spring = floors[[loading.control_floor if loading else 0]], 0.0
        if loading:
            spring = _lateral_stiffness(assembly.stiffness, controlled)
            damping, mass = 0.0 * damping, product(controlled, np.array([spring]))
        coupling = abs(assembly.links).T @ abs(assembly.links)
        coupling = coupling + abs(stiffness) + abs(damping) + abs(mass)
        coupling = sparse.csr_array(coupling + coupling.T)
        coupling.eliminate_zeros()
        order, columns = elimination(coupling)
        self._order = np.array(order)
        self._turns = np.argsort(order)

        strains = scaled(1 / self.lengths, assembly.links)[:, self._order]
        springs = scaled(np.sqrt(self.areas * self.lengths), strains)
        height = min(model.heights)
        properties = [links.properties_of(link, height) for link in model.links]
        signals = Signals(assembly)
        self.parts = Parts(
            self._motion(damping, mass, signals, bool(loading)),
            factor_of(
                columns,
                [matrix[self._order][:, self._order] for matrix in (stiffness, damping, mass)],
                sparse.csr_array(sparse.vstack([springs, springs[damped]])),
            ),
            links.Links(
                rows_of(strains),
                np.reshape(properties, (-1, links.LONGEST + 1)),
                laws,
                *(memory[name] for name in ("before", "now", "tangents", "slopes", "tallies")),
            ),
            dashpots.Dashpots(
                damped.astype(np.uint32), factors[damped, 1:].copy(), memory["dashpots"]
            ),
            self._beams(),
            self._responses(signals, bool(loading)),
            np.zeros(3, np.uint32),
        )
        pattern = (floors.T @ loading.forces)[self._order] if loading else np.zeros(0)
        row = rows_of(controlled[:, self._order])
        self.control = Control(pattern, row, spring, zeros(pattern.size))
        self.floors = floors[:, self._order]

        initial = assembly.initial_stiffnesses * self.lengths / self.areas
        numbers(memory["slopes"])[: initial.size] = initial[:, None]
        numbers(memory["dashpots"])[:, dashpots.TANGENT] = initial[damped, None]

    def _shapes(self, dashpot_count: int) -> dict[str, tuple[int, ...]]:
        count, slots = len(self.model.links), self.kinds.slots
        signals = sum(len(response.signals) for response in self.model.responses)
        return {
            "clock": (clock.FIELDS,),
            **dict.fromkeys(("inputs", "changes", "ground_velocity"), (clock.INPUTS,)),
            **dict.fromkeys(_FREEDOMS, (self._assembly.size,)),
            **dict.fromkeys(("signals", "peaks", "late_sums"), (signals,)),
            **dict.fromkeys(("before", "now"), (count, slots | 1)),  # odd, to spread over the cache
            "tangents": (count,),
            "slopes": (count + dashpot_count,),
            "tallies": (count, links.TALLIES),
            "dashpots": (dashpot_count, dashpots.SLOTS),
            "beams": (len(self._assembly.p_delta_beams), p_delta.SLOTS),
        }

    def _at(self, name: str) -> NDArray[np.intp]:
        """The place in the memory of each freedom, in the Assembly's order."""
        return self.memory.places[name][self._turns]

    def _matrices(self) -> tuple[Sparse, Sparse, Sparse]:
        """The constant parts of the stiffness and the damping, and the mass."""
        assembly, model, (of_mass, of_stiffness) = self._assembly, self.model, self._fitted
        least = _LEAST_SLOPE * np.array([link.stiffness for link in model.links])
        stiffness = assembly.of_members() + product(assembly.sways, assembly.geometric)
        factors = [(e, rayleigh_factors(e, of_stiffness)) for e in model.elements]
        constant = [own.initial if isinstance(e, Link) else sum(own) for e, own in factors]
        of_masses = assembly.masses * [of_mass + mass.rayleigh for mass in model.masses]
        on_tangent = [sum(beam.rayleigh[1:]) for beam in assembly.p_delta_beams]
        damping = assembly.damped(np.array(constant)) + product(assembly.carriers, of_masses)
        return (
            stiffness + product(assembly.links, least),
            damping + product(assembly.sways, assembly.geometric * on_tangent),
            product(assembly.carriers, assembly.masses),
        )

    def _motion(self, damping: Sparse, mass: Sparse, signals: Signals, static: bool) -> Motion:
        assembly, memory = self._assembly, self.memory
        changes = memory.places["changes"]
        driving = memory.weighing(
            (2.0 * damping, self._at("velocity")),
            (mass, self._at("momentum")),
            (-assembly.ground_loads * (not static), changes),
            (assembly.gravity[:, None], changes[clock.GRAVITY :]),
        )
        inertial = np.union1d(mass.nonzero()[1], signals.of_acceleration.nonzero()[1])
        return Motion(
            memory.whole,
            *(
                memory[name]
                for name in ("clock", "inputs", "changes", "ground_velocity", *_FREEDOMS)
            ),
            zeros(assembly.size),
            np.sort(self._turns[inertial]).astype(np.uint32),
            rows_of(driving[self._order]),
        )

    def _beams(self) -> p_delta.Beams:
        assembly, memory = self._assembly, self.memory
        beams: list[Beam] = assembly.p_delta_beams
        lengths = np.array([beam.length for beam in beams])
        largest = np.abs(assembly.geometric * lengths).max(initial=0.0)
        properties = [
            (rate, *beam.rayleigh[1:], p_delta.TOLERANCE * largest, p_delta.TOLERANCE * beam.length)
            for beam, rate in zip(beams, assembly.geometric, strict=True)
        ]
        rates = memory.weighing(
            (assembly.axial_rates, self._at("move")),
            (assembly.loaded_rates[:, None], memory.places["changes"][clock.GRAVITY :]),
        )
        return p_delta.Beams(
            rows_of(assembly.sways[:, self._order]),
            rows_of(rates),
            np.reshape(properties, (-1, 5)),
            memory["beams"],
        )

    def _responses(self, signals: Signals, static: bool) -> Responses:
        memory, places = self.memory, self.memory.places
        rows = memory.weighing(
            (signals.of_displacement, self._at("displacement")),
            (signals.of_velocity, self._at("velocity")),
            (signals.of_acceleration, self._at("acceleration")),
            (signals.of_ground * (not static), places["inputs"]),
            (signals.of_ground_velocity, places["ground_velocity"]),
            (signals.of_gravity[:, None], places["inputs"][clock.GRAVITY :]),
            (signals.of_link_force.toarray() * self.areas, places["before"][:, FORCE]),
            (signals.of_p_delta_shear, places["beams"][:, p_delta.SHEAR]),
        )
        return Responses(
            _chained(rows, places["signals"]),
            *(memory[name] for name in ("signals", "peaks", "late_sums")),
            self.model.watched.astype(np.uint32),
        )

    def traced(self) -> NDArray[np.intp]:
        """The places of the first two inputs, the signals, and the links' laws, for `split`."""
        places = self.memory.places
        laws = places["before"][:, [FORCE, DEFORMATION]].T.ravel()
        return np.concatenate([places["inputs"][:2], places["signals"], laws])

    def split(self, trace: Array) -> tuple[Array, Array, Array, Array]:
        """The steps done, the inputs, the signals, and the links' forces and deformations."""
        end = 3 + self.memory.places["signals"].size
        units = np.concatenate([self.areas, self.lengths])
        return trace[:, 0], trace[:, 1:3], trace[:, 3:end], trace[:, end : end + units.size] * units


def _chained(rows: Sparse, places: NDArray[np.intp]) -> Rows:
    """A signal is the next one plus their difference, where that has fewer terms.

    So the overturning moments take work in proportion to the stories, and not to their square.
    """
    rows.eliminate_zeros()
    count = rows.shape[0]
    differences = rows - sparse.eye_array(count, k=1, format="csr") @ rows
    differences.eliminate_zeros()
    shorter = np.flatnonzero(np.diff(differences.indptr) + 1 < np.diff(rows.indptr))
    chosen = np.isin(np.arange(count), shorter).astype(float)
    nexts = sparse.csr_array((np.ones(shorter.size), (shorter, places[shorter + 1])), rows.shape)
    return rows_of(scaled(1 - chosen, rows) + scaled(chosen, differences) + nexts)


def _lateral_stiffness(stiffness: Sparse, row: Sparse) -> float:
    from scipy.sparse.linalg import spsolve

    load = row.toarray()[0]
    return abs(1 / float(load @ spsolve(stiffness.tocsc(), load)))
