"""A Model as sparse matrices on its independent freedoms."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias, cast

import numpy as np
from scipy import sparse

from spinewall.engines.stiffness import chord_axes, fixed_end_forces, link_axis, member_stiffness
from spinewall.errors import InputError
from spinewall.model.elements import Beam, Link
from spinewall.model.kinematics import Freedom, independent_motions
from spinewall.model.model import Model
from spinewall.units import Array

Sparse: TypeAlias = "sparse.csr_array"

MOST_FREEDOMS = 5000
_MOST_DENSE = 10_000  # freedoms times elements
_GRAVITY_PASSES = 4  # each gains about two digits in the axial forces


class Assembly:
    """Each row of a matrix gives one quantity for a unit motion of each independent freedom.

    With `dense_if_small`, a small model has plain arrays, which are several times quicker.
    """

    def __init__(self, model: Model, dense_if_small: bool = False) -> None:
        self.model = model
        free, self._motions = independent_motions(model.nodes, model.constraints, model.dimensions)
        self.size, self._columns = len(free), {each: n for n, each in enumerate(free)}
        if self.size > MOST_FREEDOMS:
            raise InputError(
                f"the model has {self.size:,} degrees of freedom, over the limit of "
                f"{MOST_FREEDOMS:,}. Use fewer stories or members."
            )
        self._dense = dense_if_small and self.size * len(model.elements) <= _MOST_DENSE
        elements, freedoms = model.elements, range(model.freedoms)
        self.width = 2 * model.freedoms  # of an element's rows in `ends` and `end_forces`
        self.ends = self.motions(
            (node.tag, f) for e in elements for node in (e.start, e.end) for f in freedoms
        )
        blocks = np.zeros((len(elements), self.width, self.width))
        self.fixed_end_forces = np.zeros((len(elements), self.width))
        for place, element in enumerate(elements):
            if not isinstance(element, Link):
                blocks[place] = member_stiffness(element)
            if isinstance(element, Beam) and any(element.load):
                self.fixed_end_forces[place] = fixed_end_forces(element)
        self.end_forces = _by_blocks(blocks, self.ends)  # of the members, without P-Δ

        self.link_places = [n for n, e in enumerate(elements) if isinstance(e, Link)]
        self.link_axes = self._axes(
            self.link_places, [link_axis(link, model.freedoms) for link in model.links]
        )
        self.links = self.link_axes.T @ self.ends  # their deformations
        self.initial_stiffnesses = np.array([link.initial_stiffness for link in model.links])

        self.carriers = self.motions((mass.node.tag, mass.freedom) for mass in model.masses)
        self.masses = np.array([mass.value for mass in model.masses])
        shaken = np.equal.outer([mass.freedom for mass in model.masses], model.directions)
        inertias = self.masses * [mass.shaken for mass in model.masses]
        self.ground_loads = self.carriers.T @ (inertias[:, None] * shaken)
        loaded = self.motions((load.node.tag, load.freedom) for load in model.loads)
        self.gravity = loaded.T @ np.array([load.value for load in model.loads])
        self.gravity -= self.ends.T @ self.fixed_end_forces.ravel()

        # The beams with P-Δ. Each has a shear of N/L times its sway, across its chord.
        found = {n: e for n, e in enumerate(elements) if isinstance(e, Beam) and e.p_delta}
        self.p_delta_beams, axes = list(found.values()), [chord_axes(e) for e in found.values()]
        self.sway_axes = self._axes(list(found), [across for _, across in axes])
        self.sways = self.sway_axes.T @ self.ends
        lengths = np.array([beam.length for beam in self.p_delta_beams])
        rigidities = np.array([beam.modulus * beam.area for beam in self.p_delta_beams])
        stretches = self._axes(list(found), [along for along, _ in axes]).T @ self.ends
        self.axial_rates = scaled(rigidities / lengths**2, stretches)  # N/L
        self.loaded_rates = np.array([-beam.load[1] / 2 for beam in self.p_delta_beams])
        self.geometric = np.zeros(len(found))  # N/L under gravity, while the links are elastic
        if found:
            self._carry_gravity()

    def motions(self, freedoms: Iterable[Freedom]) -> Sparse:
        """A row for each (node tag, freedom)."""
        rows = [self._motions[freedom] for freedom in freedoms]
        columns = [self._columns[each] for row in rows for each in row]
        weights = np.array([weight for row in rows for weight in row.values()], float)
        places = [place for place, row in enumerate(rows) for _ in row]
        return self._matrix(weights, places, columns, (len(rows), self.size))

    def of_members(self, factors: Array | None = None) -> Sparse:
        """The stiffness of the members, each times its factor. There is one for each element."""
        forces = self.end_forces
        if factors is not None:
            forces = scaled(np.repeat(factors, self.width), forces)
        return _by_rows(self.ends.T @ forces)

    @property
    def stiffness(self) -> Sparse:
        """Under gravity, with the links at their initial stiffness."""
        links = product(self.links, self.initial_stiffnesses)
        return _by_rows(self.of_members() + links + product(self.sways, self.geometric))

    def damped(self, factors: Array) -> Sparse:
        """The initial stiffness of all elements, each times its factor."""
        of_links = factors[self.link_places] * self.initial_stiffnesses
        return _by_rows(self.of_members(factors) + product(self.links, of_links))

    def _axes(self, places: Sequence[int], axes: Sequence[Array]) -> Sparse:
        """The end forces of all elements, for a unit force in each of some of them."""
        rows = (self.width * np.array(places, int)[:, None] + np.arange(self.width)).ravel()
        columns = np.repeat(np.arange(len(places)), self.width)
        shape = (self.ends.shape[0], len(places))
        return self._matrix(np.array(axes, float).ravel(), rows, columns, shape)

    def _matrix(self, values: Array, rows: Any, columns: Any, shape: tuple[int, int]) -> Sparse:
        places = np.asarray(rows, int), np.asarray(columns, int)
        if not self._dense:
            return sparse.csr_array((values, places), shape=shape)
        matrix: Any = np.zeros(shape)
        matrix[places] = values
        return cast(Sparse, matrix)

    def _carry_gravity(self) -> None:
        from scipy.sparse.linalg import splu

        for _ in range(_GRAVITY_PASSES):
            try:
                motion = splu(sparse.csc_array(self.stiffness)).solve(self.gravity)
            except RuntimeError:  # a mechanism, which is refused when its modes are found
                return
            self.geometric = self.axial_rates @ motion + self.loaded_rates


def _is_dense(matrix: object) -> bool:
    return isinstance(matrix, np.ndarray)


def dense(matrix: Sparse) -> Array:
    return np.asarray(matrix if _is_dense(matrix) else matrix.toarray())


def _by_rows(matrix: Any) -> Sparse:
    return cast(Sparse, matrix) if _is_dense(matrix) else sparse.csr_array(matrix)


def _by_blocks(blocks: Array, rows: Sparse) -> Sparse:
    """The block-diagonal matrix of `blocks`, times `rows`."""
    if _is_dense(rows):
        return _by_rows((blocks @ dense(rows).reshape(*blocks.shape[:2], -1)).reshape(rows.shape))
    every = np.arange(len(blocks) + 1)
    return _by_rows(sparse.bsr_array((blocks, every[:-1], every)).tocsr() @ rows)


def scaled(factors: Array, rows: Sparse) -> Sparse:
    if _is_dense(rows):
        return _by_rows(factors[:, None] * dense(rows))
    every = np.arange(len(factors) + 1)
    diagonal = sparse.csr_array((factors, every[:-1], every), shape=(len(factors), len(factors)))
    return sparse.csr_array(diagonal @ rows)


def product(rows: Sparse, factors: Array) -> Sparse:
    """rowsᵀ · diag(factors) · rows."""
    return _by_rows(rows.T @ scaled(factors, rows))


class Signals:
    """The signals of a model's responses, as the sum of these matrices times their quantities.

    Velocities and accelerations are relative, and the ground's are added by direction. A beam's
    P-Δ shear is N/L times its sway. `of_gravity` is for the whole of the loads on members.
    """

    def __init__(self, assembly: Assembly) -> None:
        model = assembly.model
        sources, weights = model.weights
        on_sources = sparse.csc_array(weights)

        def of_kind(kind: str) -> tuple[Sparse, list[Freedom]]:
            places = [n for n, source in enumerate(sources) if source.kind == kind]
            chosen = [(sources[n].tag, sources[n].freedom) for n in places]
            return on_sources[:, np.array(places, int)].tocsr(), chosen

        def of_nodes(kind: str) -> tuple[Sparse, Array]:
            part, chosen = of_kind(kind)
            shaken = np.equal.outer([freedom for _, freedom in chosen], model.directions)
            return part @ assembly.motions(chosen), part @ shaken.astype(float)

        self.of_velocity, self.of_ground_velocity = of_nodes("velocity")
        self.of_acceleration, self.of_ground = of_nodes("acceleration")
        part, chosen = of_kind("force")
        rows = np.array([(tag - 1) * assembly.width + freedom for tag, freedom in chosen], int)
        self.of_displacement = of_nodes("displacement")[0] + part @ assembly.end_forces[rows]
        self.of_link_force = part @ assembly.link_axes[rows]
        self.of_p_delta_shear = part @ assembly.sway_axes[rows]
        self.of_gravity = part @ assembly.fixed_end_forces.ravel()[rows]
