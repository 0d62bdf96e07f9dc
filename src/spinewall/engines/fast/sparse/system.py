"""Lays a Model out for the kernel. Its freedoms are in the order of their elimination."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from spinewall.engines.assembly import Assembly, Signals, Sparse, product, scaled
from spinewall.engines.fast.choice import laws_to_compile
from spinewall.engines.fast.lanes import numbers, zeros
from spinewall.engines.fast.laws import selection
from spinewall.engines.fast.sparse import clock, dashpots, links, p_delta
from spinewall.engines.fast.sparse.factor import Factor, Pattern, pattern_of
from spinewall.engines.fast.sparse.memory import Memory
from spinewall.engines.fast.sparse.ordering import elimination
from spinewall.engines.fast.sparse.rows import Rows, rows_of
from spinewall.engines.fast.sparse.stepping import Control, Motion, Parts, Responses
from spinewall.model.elements import Beam, Link, rayleigh_factors
from spinewall.model.model import Model
from spinewall.units import Array

# Of each link's stiffness. It keeps a joint whose hinges are all flat from making a zero pivot.
_LEAST_SLOPE = 1e-14


class Loading(NamedTuple):
    """What makes a System one for a pushover."""

    forces: Array  # on each floor
    control_floor: int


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
        self._order, self._turns = np.array(order), np.argsort(order)
        strains = scaled(1 / self.lengths, assembly.links)[:, self._order]
        springs = scaled(np.sqrt(self.areas * self.lengths), strains)
        pattern = pattern_of(
            columns,
            [matrix[self._order][:, self._order] for matrix in (stiffness, damping, mass)],
            sparse.csr_array(sparse.vstack([springs, springs[damped]])),
        )

        signals = Signals(assembly)
        self._tracked = np.union1d(floors.nonzero()[1], signals.of_displacement.nonzero()[1])
        self._inertial = np.union1d(mass.nonzero()[1], signals.of_acceleration.nonzero()[1])
        self.memory = memory = Memory(self._shapes(pattern, damped.size))
        properties = [
            links.properties_of(link, min(model.heights), bool(own[1:].any()))
            for link, own in zip(model.links, factors, strict=True)
        ]
        self.parts = Parts(
            self._motion(damping, mass, bool(loading)),
            pattern,
            Factor(
                memory["entries"],
                memory["pivots"],
                memory["slopes"],
                memory["factored"],
                np.ones(pattern.costs.size, np.bool_),
                memory["clock"][clock.AGE : clock.AGE + 1],
                memory["scratch"],
            ),
            links.Links(
                rows_of(strains),
                np.array(properties, float).reshape(-1, links.PROPERTIES),
                memory["kept"],
                memory["trial"],
                np.zeros(len(model.links), np.uint8),
            ),
            links.Laws(laws, memory["before"], memory["now"]),
            dashpots.Dashpots(
                damped.astype(np.uint32), factors[damped, 1:].copy(), memory["dashpots"]
            ),
            self._beams(),
            self._responses(signals, bool(loading)),
            np.zeros(1, np.uint32),
        )
        forces = (floors.T @ loading.forces)[self._order] if loading else np.zeros(0)
        row = rows_of(controlled[:, self._order])
        self.control = Control(forces, row, spring, zeros(forces.size))
        self.floors = memory.weighing((floors, self._among("displacement", self._tracked)))

        initial = assembly.initial_stiffnesses * self.lengths / self.areas
        numbers(memory["slopes"])[: initial.size] = initial[:, None]
        numbers(memory["dashpots"])[:, dashpots.TANGENT] = initial[damped, None]

    def _shapes(self, pattern: Pattern, dashpot_count: int) -> dict[str, tuple[int, ...]]:
        count, size = len(self.model.links), self._assembly.size
        signals = sum(len(response.signals) for response in self.model.responses)
        return {
            "clock": (clock.FIELDS,),
            **dict.fromkeys(("inputs", "changes", "ground_velocity"), (clock.INPUTS,)),
            "displacement": (self._tracked.size,),
            **dict.fromkeys(("acceleration", "momentum"), (self._inertial.size,)),
            **dict.fromkeys(("velocity", "move", "correction", "scratch", "pivots"), (size,)),
            "entries": (pattern.rows.size,),
            **dict.fromkeys(("signals", "peaks", "late_sums"), (signals,)),
            **dict.fromkeys(("slopes", "factored"), (count + dashpot_count,)),
            "dashpots": (dashpot_count, dashpots.SLOTS),
            "beams": (len(self._assembly.p_delta_beams), p_delta.SLOTS),
            "kept": (count, links.KEPT),
            "trial": (count, links.TRIAL),
            # An odd number of slots spreads them over the cache.
            **dict.fromkeys(("before", "now"), (count, self.kinds.slots | 1)),
        }

    def _at(self, name: str) -> NDArray[np.intp]:
        """The place in the memory of each freedom, in the Assembly's order."""
        return self.memory.places[name][self._turns]

    def _among(self, name: str, kept: NDArray[np.signedinteger]) -> NDArray[np.intp]:
        """The same, for a part that has only the freedoms `kept`."""
        places = np.zeros(self._assembly.size, np.intp)
        places[kept] = self.memory.places[name]
        return places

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

    def _motion(self, damping: Sparse, mass: Sparse, static: bool) -> Motion:
        assembly, memory = self._assembly, self.memory
        changes = memory.places["changes"]
        driving = memory.weighing(
            (2.0 * damping, self._at("velocity")),
            (mass, self._among("momentum", self._inertial)),
            (-assembly.ground_loads * (not static), changes),
            (assembly.gravity[:, None], changes[clock.GRAVITY :]),
        )
        # Rows of one length in a run let the processor foresee where each ends.
        driven = np.lexsort((self._turns, (np.diff(driving.indptr) + 1) // 2))
        return Motion(
            memory=memory.whole,
            **{name: memory[name] for name in Motion._fields if name in memory.places},
            tracked=self._turns[self._tracked].astype(np.uint32),
            inertial=self._turns[self._inertial].astype(np.uint32),
            driving=rows_of(driving[driven]),
            driven=self._turns[driven].astype(np.uint32),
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
            (signals.of_displacement, self._among("displacement", self._tracked)),
            (signals.of_velocity, self._at("velocity")),
            (signals.of_acceleration, self._among("acceleration", self._inertial)),
            (signals.of_ground * (not static), places["inputs"]),
            (signals.of_ground_velocity, places["ground_velocity"]),
            (signals.of_gravity[:, None], places["inputs"][clock.GRAVITY :]),
            (scaled(self.areas, signals.of_link_force.T).T, places["kept"][:, links.FORCE]),
            (signals.of_p_delta_shear, places["beams"][:, p_delta.SHEAR]),
        )
        return Responses(
            _chained(rows, places["signals"]),
            memory["signals"],
            memory["peaks"],
            memory["late_sums"],
            self.model.watched.astype(np.uint32),
        )

    def traced(self) -> NDArray[np.intp]:
        """The places of the first two inputs, the signals, and the links' laws, for `split`."""
        places = self.memory.places
        laws = places["kept"][:, [links.FORCE, links.DEFORMATION]].T.ravel()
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
