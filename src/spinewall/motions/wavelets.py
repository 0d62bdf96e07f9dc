"""One round of time-domain spectral matching: wavelets that move each oscillator's peaks.

Each wavelet is the second difference of a displacement that starts and ends at rest, so no sum of
them can leave a drift. No BLAS is called, because its last digits depend on the number of threads.
"""

import cmath
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinewall.motions.compiling import compiled
from spinewall.motions.oscillator import free_vibration, root, slopes
from spinewall.units import Array

Indices = NDArray[np.int64]

DAMPING = 0.05
_PEAKS = 4  # of each oscillator are watched, since the second takes over when the first is cut
_WATCHED = 0.85  # a lesser peak is watched above this share of the target
_BAND = 0.01  # a peak this close to its target is left alone
_CYCLES = 12  # of a wavelet, before the peak that it moves
_SWEEPS = 12


class _Pieces(NamedTuple):
    """Short signals: piece i is values[firsts[i]:stops[i]], and acts from sample starts[i] on."""

    values: Array
    firsts: Indices
    stops: Indices
    starts: Indices


def smooth_step(x: Array) -> Array:
    """From 0 at x = 0 to 1 at x = 1, with no slope or curvature at either end."""
    x = np.clip(x, 0, 1)
    return x * x * x * (10 + x * (6 * x - 15))


class Wavelets:
    """The wavelets for motions of `size` samples, and oscillators with target displacements."""

    def __init__(self, size: int, dt: float, periods: Array, targets: Array) -> None:
        self.size, self.dt, self.omegas, self.targets = size, dt, 2 * np.pi / periods, targets
        impulses, self.shapes, self.edges = [], [], []
        for period, omega, target in zip(periods, self.omegas, targets, strict=True):
            # `lead` is the phase by which a sample precedes the peak.
            lead = omega * dt * np.arange(min(int(16 * period / dt), size), -1, -1)
            impulses.append((0, -dt / omega / target * np.exp(-DAMPING * lead) * np.sin(lead)))
            before, after = int(_CYCLES * period / dt), int(period / dt)
            lead = omega * dt * np.arange(before, -after - 1, -1)
            fades = smooth_step(1 + lead / (2 * np.pi)) * smooth_step(2 - lead / (_CYCLES * np.pi))
            shape = target * DAMPING * np.exp(-DAMPING * lead) * np.sin(lead) * fades
            self.shapes.append((before, shape))
            self.edges.append(smooth_step(np.arange(after + 1) / after))
        self.impulses = _joined(impulses)

    def peaks(self, ground: Array) -> tuple[Array, Indices]:
        """Each oscillator's highest peaks as signed shares of its target, and their samples."""
        values, samples = _highest_peaks(ground, self.dt, self.omegas)
        return values / self.targets[:, None], samples

    def correction(self, peaks: Array, samples: Indices, give: float) -> Array:
        """Wavelets that bring the highest peaks to ±1 and hold the rest within that.

        A peak may fall short by `give` times its wavelet's amplitude, which keeps them small.
        """
        watched = np.abs(peaks) > _WATCHED
        watched[:, 0] = True
        oscillators, ranks = np.nonzero(watched)
        heights = peaks[watched]
        places = list(zip(oscillators.tolist(), samples[watched].tolist(), strict=True))
        lowest = np.where((ranks == 0) & (heights > 0), 1, -1) - _BAND - heights
        highest = np.where((ranks == 0) & (heights < 0), -1, 1) + _BAND - heights
        impulses = self._impulses(oscillators, samples[watched])
        wavelets = _joined([self._wavelet(*place) for place in places])
        return _relaxed(impulses, wavelets, lowest, highest, self.size, give)

    def _impulses(self, oscillators: Indices, samples: Indices) -> _Pieces:
        """What each sample of the ground adds to each of these peaks."""
        stops = self.impulses.stops[oscillators]
        sizes = np.minimum(stops - self.impulses.firsts[oscillators], samples + 1)
        return _Pieces(self.impulses.values, stops - sizes, stops, samples + 1 - sizes)

    def _wavelet(self, oscillator: int, sample: int) -> tuple[int, Array]:
        (before, shape), edge = self.shapes[oscillator], self.edges[oscillator]
        # The displacement is zero at the motion's first two and last two samples.
        start, stop = max(sample - before, 1), min(sample - before + shape.size, self.size - 1)
        displacement = np.zeros(stop - start + 2)
        inner = displacement[1:-1]
        inner[:] = shape[start - sample + before : stop - sample + before]
        if start == 1:
            inner[: edge.size] *= edge[: inner.size]
        if stop == self.size - 1:
            inner[::-1][: edge.size] *= edge[: inner.size]
        inner[0] = inner[-1] = 0
        return start, (displacement[2:] - 2 * inner + displacement[:-2]) / self.dt**2


def _joined(pieces: Sequence[tuple[int, Array]]) -> _Pieces:
    starts, signals = zip(*pieces, strict=True)
    bounds = np.cumsum([0, *map(len, signals)])
    return _Pieces(np.concatenate(signals), bounds[:-1], bounds[1:], np.array(starts))


@compiled
def _highest_peaks(ground: Array, dt: float, omegas: Array) -> tuple[Array, Indices]:
    slope, u = slopes(ground, dt), np.zeros(ground.size)
    values = np.zeros((omegas.size, _PEAKS))
    samples = np.zeros((omegas.size, _PEAKS), np.int64)
    for i, omega in enumerate(omegas):
        mu, static, lag = root(omega, DAMPING), -1 / omega**2, 2 * DAMPING / omega**3
        turn, kick = cmath.exp(mu * dt), free_vibration(-lag, -static, mu)
        z = free_vibration(-static * ground[0], 0.0, mu)
        for k in range(1, ground.size):
            z = (z + kick * (slope[k] - slope[k - 1])) * turn
            u[k] = z.real + static * ground[k] + lag * slope[k]
        for k in range(1, ground.size):
            peak = u[k]
            if abs(peak) < 0.9 * abs(values[i, -1]) or abs(peak) <= abs(u[k - 1]):
                continue
            if k + 1 < ground.size:
                if abs(peak) < abs(u[k + 1]):
                    continue
                # The top of the parabola through three samples.
                peak -= (u[k + 1] - u[k - 1]) ** 2 / (8 * (u[k + 1] - 2 * u[k] + u[k - 1]))
            sample = k
            for rank in range(_PEAKS):
                if abs(peak) > abs(values[i, rank]):
                    peak, values[i, rank] = values[i, rank], peak
                    sample, samples[i, rank] = samples[i, rank], sample
    return values, samples


@partial(compiled, any_order=True)
def _dot(first: Array, second: Array) -> float:
    total = 0.0
    for k in range(first.size):
        total += first[k] * second[k]
    return total


@compiled
def _effect(impulses: _Pieces, i: int, signal: Array, start: int) -> float:
    """What `signal`, from the sample `start` on, adds to peak i."""
    lag = start - impulses.starts[i]
    impulse = impulses.values[impulses.firsts[i] + max(lag, 0) : impulses.stops[i]]
    signal = signal[max(-lag, 0) :]
    return _dot(impulse[: signal.size], signal)


@compiled
def _relaxed(
    impulses: _Pieces, wavelets: _Pieces, lowest: Array, highest: Array, size: int, give: float
) -> Array:
    """The sum of wavelets that moves each peak by `lowest` to `highest`, by Gauss and Seidel."""
    total, amplitudes, own = np.zeros(size), np.zeros(lowest.size), np.zeros(lowest.size)
    stride = 1009  # neighbours are nearly parallel, so they are visited far apart; a prime
    for visit in range(_SWEEPS * lowest.size):
        i = visit * stride % lowest.size
        wavelet = wavelets.values[wavelets.firsts[i] : wavelets.stops[i]]
        if own[i] == 0:
            own[i] = _effect(impulses, i, wavelet, wavelets.starts[i])
        others = _effect(impulses, i, total, 0) - own[i] * amplitudes[i]
        wanted = (min(max(others, lowest[i]), highest[i]) - others) / (abs(own[i]) + give)
        change, amplitudes[i] = wanted - amplitudes[i], wanted
        if change != 0:
            part = total[wavelets.starts[i] :]
            for k in range(wavelet.size):
                part[k] += change * wavelet[k]
    return total
