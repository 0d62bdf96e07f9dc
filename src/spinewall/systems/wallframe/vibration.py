"""The exact frequencies and shapes of a Cantilever (Ishac 1975, Eqs. 2.16 to 2.30 and 2.46).

The thesis searches for sign changes of a determinant of growing exponentials, which passes over
close pairs and overflows. Here each exponential decays away from one end, and the frequencies
below any trial one are counted (the Wittrick-Williams algorithm), so bisection finds them all.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh

from spinewall.systems.wallframe.cantilever import Cantilever
from spinewall.units import Array

_REPEATED = 1e-6  # frequencies closer than this ratio are one repeated root
_ENDS = np.array([0.0, 1.0])


class Waves:
    """The solutions of Eq. 2.16 at each of several frequencies, two for each root λ².

    Eq. 2.19 is solved as a symmetric eigenproblem in 1/λ², so repeated roots and uncoupled
    freedoms, where the ratio of Eq. 2.26 fails, need no special case.
    """

    def __init__(self, cantilever: Cantilever, frequencies: Array) -> None:
        root = cantilever.bending_root
        self.freedoms, self.rank = root.shape
        self._omega = frequencies[:, None, None]
        count = self.freedoms
        matrix = np.zeros((frequencies.size, count + self.rank, count + self.rank))
        matrix[:, :count, :count] = -cantilever.shear / self._omega**2
        matrix[:, count:, :count] = root.T / self._omega
        inverse_squares, vectors = np.linalg.eigh(matrix, UPLO="L")
        self.numbers: Array = np.abs(inverse_squares) ** -0.5  # the first `freedoms` oscillate
        self._inverse_squares = np.tile(inverse_squares, 2)[:, None]
        self._sway, self._bend = np.split(np.tile(vectors, 2), [count], axis=1)

    def profiles(self, heights: Array, order: int) -> Array:
        """A derivative of each solution's cosine, sine or decay: heights × frequencies × waves."""
        z = heights[:, None, None]
        k, decay = np.split(self.numbers, [self.freedoms], axis=1)
        phase = k * z + order * np.pi / 2
        from_base = (-decay) ** order * np.exp(-decay * z)
        from_top = decay**order * np.exp(-decay * (1 - z))
        parts = [k**order * np.cos(phase), from_base, k**order * np.sin(phase), from_top]
        return np.concatenate(parts, axis=-1)

    def shapes(self, heights: Array, order: int) -> Array:
        """A derivative of U: heights × frequencies × freedoms × waves."""
        return np.asarray(self._sway * self.profiles(heights, order)[:, :, None])

    def at_ends(self) -> tuple[Array, Array]:
        """Sways then wall slopes, and shears then wall moments, each at the base and the top."""
        value, slope = (self.profiles(_ENDS, order)[:, :, None] for order in (0, 1))
        scaled = self._omega * self._inverse_squares * slope
        motions = [self._sway * value, self._bend * scaled]
        forces = [-self._omega * self._sway * scaled, self._omega * self._bend * value]
        return np.concatenate(motions, axis=2), np.concatenate(forces, axis=2)


@dataclass(frozen=True, eq=False)
class Mode:
    """A mode of unit generalized mass (Eq. 3.15)."""

    frequency: float  # rad/s
    waves: Waves
    weights: Array
    participation: Array  # Eq. 3.38, for each freedom

    def shape(self, heights: Array) -> Array:
        """U and its first three derivatives: 4 × freedoms × heights."""
        orders = [self.waves.shapes(heights, order)[:, 0] @ self.weights for order in range(4)]
        return np.array(orders).transpose(0, 2, 1)


def natural_modes(cantilever: Cantilever, count: int) -> list[Mode]:
    """The lowest `count` modes, in order."""
    frequencies = natural_frequencies(cantilever, count + len(cantilever.shear) - 1)
    gaps = np.flatnonzero(np.diff(frequencies) > _REPEATED * frequencies[1:]) + 1
    roots = np.split(frequencies, gaps)
    return [mode for root in roots for mode in _modes_at(cantilever, root)][:count]


def natural_frequencies(cantilever: Cantilever, count: int) -> Array:
    """The lowest `count` roots of Eq. 2.30, a repeated one as often as it occurs."""
    softest = np.linalg.eigvalsh(cantilever.bending + cantilever.shear)[0]
    # A cantilever of unit stiffness has its first frequency between 1.57 (shear) and 3.52.
    low = np.full(count, np.sqrt(softest))
    high, wanted = 2 * low, np.arange(1, count + 1)
    while (short := count_below(cantilever, high) < wanted).any():
        low, high = np.where(short, high, low), np.where(short, 2 * high, high)
    for _ in range(46):
        middle = (low + high) / 2
        short = count_below(cantilever, middle) < wanted
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return np.sort((low + high) / 2)


def count_below(cantilever: Cantilever, frequencies: Array) -> NDArray[np.int64]:
    """How many natural frequencies lie below each of `frequencies`."""
    waves = Waves(cantilever, frequencies)
    (base, top), (base_force, top_force) = waves.at_ends()
    motions = np.concatenate([base, top], axis=1).mT
    forces = np.concatenate([-base_force, top_force], axis=1).mT
    stiffness = None
    with suppress(np.linalg.LinAlgError):
        stiffness = np.linalg.solve(motions, forces)
    if stiffness is None:  # a trial fell exactly on a frequency of the member with clamped ends
        return count_below(cantilever, frequencies * (1 + 1e-12))
    each_end = waves.freedoms + waves.rank
    place = np.arange(2 * each_end)
    # With pinned ends the modes are sine waves, which are counted by their wave numbers.
    pinned = (waves.numbers[:, : waves.freedoms] // np.pi).sum(axis=1).astype(np.int64)
    clamped = pinned - _negative_roots(stiffness, place % each_end >= waves.freedoms)
    return np.asarray(clamped + _negative_roots(stiffness, place >= each_end))


def _negative_roots(stiffness: Array, released: NDArray[np.bool_]) -> NDArray[np.int64]:
    block = stiffness[:, released][:, :, released]
    # Scaling keeps the signs, and keeps a stiff freedom from drowning a soft one in round-off.
    scale = np.abs(block).max(axis=1, keepdims=True, initial=1e-300) ** -0.5
    return np.asarray((np.linalg.eigvalsh(scale * (block + block.mT) * scale.mT) < 0).sum(axis=1))


def _modes_at(cantilever: Cantilever, root: Array) -> list[Mode]:
    """The modes of one frequency, which `root` holds once for each."""
    waves = Waves(cantilever, root.mean(keepdims=True))
    motions, forces = waves.at_ends()
    conditions = np.concatenate([motions[0, 0], forces[1, 0]])  # Eq. 2.28, or Eq. 2.46
    conditions /= np.abs(conditions).max(axis=1, keepdims=True)
    weights = np.linalg.svd(conditions)[2][-root.size :].T
    heights, lengths = _quadrature(waves.numbers[0, : waves.freedoms].max())
    shapes = waves.shapes(heights, 0)[:, 0] @ weights
    masses = np.einsum("z,zfa,zfb->fab", lengths, shapes, shapes)
    # Any mix of repeated modes is a mode: take those that keep the freedoms most apart.
    _, mixes = eigh(np.tensordot(np.arange(waves.freedoms), masses, 1), masses.sum(axis=0))
    participations = np.einsum("z,zfa,ab->bf", lengths, shapes, mixes)
    return [
        Mode(float(frequency), waves, weights @ mix, participation)
        for frequency, mix, participation in zip(root, mixes.T, participations, strict=True)
    ]


def _quadrature(wave_number: float) -> tuple[Array, Array]:
    """Gauss points and weights on panels that follow the waves, and shrink toward both ends."""
    graded = 0.5 ** np.arange(1, 21)
    edges = np.unique([*np.linspace(0, 1, int(wave_number) + 2), *graded, *(1 - graded)])
    points, weights = np.polynomial.legendre.leggauss(8)
    halves = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + halves * (points + 1)).ravel(), (halves * weights).ravel()
