"""The exact response of linear oscillators to ground acceleration that is linear between samples.

Within a step, u'' + 2ζω·u' + ω²·u = −(a + s·t) has the solution

    u = −(a + s·t)/ω² + 2ζ·s/ω³ + Re(z·exp(μ·t)),    μ = −ζω + iω·√(1 − ζ²).

So a step multiplies the free vibration z by exp(μ·dt), and each change of the slope s adds to z
what keeps u and u' continuous. Importing this module loads numba.
"""

import cmath
import math

import numpy as np

from spinewall.motions.compiling import compiled
from spinewall.units import Array

_LANES = 64  # oscillators that advance side by side
_BLOCK = 32  # steps between the states that are kept for a second look


@compiled
def root(omega: float, damping: float) -> complex:
    """μ, the root of the characteristic equation."""
    return complex(-damping * omega, omega * math.sqrt(1 - damping**2))


@compiled
def free_vibration(displacement: float, velocity: float, mu: complex) -> complex:
    """The z for which Re(z·exp(μ·t)) starts with this displacement and velocity."""
    return complex(displacement, (mu.real * displacement - velocity) / mu.imag)


@compiled
def slopes(ground: Array, dt: float) -> Array:
    """The slope of each step, between a zero before the first and a zero after the last."""
    slope = np.zeros(ground.size + 1)
    for step in range(1, ground.size):
        slope[step] = (ground[step] - ground[step - 1]) / dt
    return slope


@compiled
def _peak_in_step(z: complex, mu: complex, start: float, rate: float, dt: float) -> float:
    """The largest |start + rate·t + Re(z·exp(μ·t))| at which the velocity is zero."""
    parts = 2 + int(2 * mu.imag * dt)
    span, peak = dt / parts, 0.0
    turn, here = cmath.exp(mu * span), z
    for part in range(parts):
        before, after = rate + (mu * here).real, rate + (mu * here * turn).real
        if before * after <= 0 and before != after:
            time = span * before / (before - after)
            there = here * cmath.exp(mu * time)
            curvature = (mu * mu * there).real
            if curvature != 0:  # one step of Newton's method
                time = min(max(time - (rate + (mu * there).real) / curvature, 0.0), span)
            value = start + rate * (part * span + time) + (here * cmath.exp(mu * time)).real
            peak = max(peak, abs(value))
        here = here * turn
    return peak


@compiled
def _sweep(ground: Array, slope: Array, terms: Array, blocks: Array) -> None:
    """Fills `blocks` with each block's first z, its largest |u| at a sample, and largest |z|²."""
    state = np.zeros(4 * _LANES)
    for lane in range(2 * _LANES):
        state[lane] = terms[6 * _LANES + lane]
    for block in range(blocks.shape[0]):
        for lane in range(2 * _LANES):
            blocks[block, lane] = state[lane]
            state[2 * _LANES + lane] = 0.0
        # The sample that closes a block also opens the next, so it is measured twice.
        for step in range(block * _BLOCK, min((block + 1) * _BLOCK, ground.size - 1)):
            a, s, bend = ground[step + 1], slope[step + 1], slope[step + 1] - slope[step]
            for lane in range(_LANES):
                x = state[lane] + bend * terms[2 * _LANES + lane]
                y = state[_LANES + lane] + bend * terms[3 * _LANES + lane]
                size = x * x + y * y
                cosine, sine = terms[lane], terms[_LANES + lane]
                state[lane], state[_LANES + lane] = cosine * x - sine * y, sine * x + cosine * y
                u = abs(state[lane] + a * terms[4 * _LANES + lane] + s * terms[5 * _LANES + lane])
                peak, largest = state[2 * _LANES + lane], state[3 * _LANES + lane]
                state[2 * _LANES + lane] = u if u > peak else peak
                state[3 * _LANES + lane] = size if size > largest else largest
        for lane in range(2 * _LANES, 4 * _LANES):
            blocks[block, lane] = state[lane]


@compiled
def _true_peak(
    ground: Array, slope: Array, dt: float, omega: float, damping: float, blocks: Array, lane: int
) -> float:
    """The peak of one lane of a sweep, found by replaying the few blocks that could hold it."""
    mu, static, lag = root(omega, damping), -1 / omega**2, 2 * damping / omega**3
    turn, kick = cmath.exp(mu * dt), free_vibration(-lag, -static, mu)
    bulge = min((omega * dt) ** 2 / 8, 2.0)  # u leaves its chord by at most bulge·|z|
    peak = earlier = 0.0
    for block in range(blocks.shape[0]):
        peak = max(peak, blocks[block, 2 * _LANES + lane])
    for block in range(blocks.shape[0]):
        highest = max(earlier, blocks[block, 2 * _LANES + lane])
        earlier = blocks[block, 2 * _LANES + lane]
        if (peak - highest) ** 2 >= bulge**2 * blocks[block, 3 * _LANES + lane] and peak > highest:
            continue
        z = complex(blocks[block, lane], blocks[block, _LANES + lane])
        for step in range(block * _BLOCK, min((block + 1) * _BLOCK, ground.size - 1)):
            s = slope[step + 1]
            z += kick * (s - slope[step])
            start, end = static * ground[step] + lag * s, static * ground[step + 1] + lag * s
            size, after = math.sqrt(z.real**2 + z.imag**2), z * turn
            chord = max(abs(start + z.real), abs(end + after.real))
            if min(chord + bulge * size, max(abs(start), abs(end)) + size) > peak:
                peak = max(peak, _peak_in_step(z, mu, start, static * s, dt))
            z = after
    return peak


@compiled
def _peak_after_end(
    ground: Array, slope: Array, dt: float, omega: float, damping: float, blocks: Array, lane: int
) -> float:
    """|u| at the first reversal after the last sample. Every later one is smaller."""
    mu, static, lag = root(omega, damping), -1 / omega**2, 2 * damping / omega**3
    turn, kick = cmath.exp(mu * dt), free_vibration(-lag, -static, mu)
    last = blocks.shape[0] - 1
    z = complex(blocks[last, lane], blocks[last, _LANES + lane])
    for step in range(last * _BLOCK, ground.size - 1):
        z = (z + kick * (slope[step + 1] - slope[step])) * turn
    s = slope[ground.size - 1]
    z = free_vibration(z.real + static * ground[-1] + lag * s, (mu * z).real + static * s, mu)
    time = ((math.pi / 2 - cmath.phase(mu * z)) % math.pi) / mu.imag
    return abs((z * cmath.exp(mu * time)).real)


@compiled
def peak_displacements(
    ground: Array, dt: float, omegas: Array, damping: float, after_end: bool
) -> Array:
    """The largest |u| of each oscillator from rest, between the samples as well as at them.

    `after_end` includes the free vibration that follows the last sample.
    """
    slope, peaks = slopes(ground, dt), np.empty(omegas.size)
    blocks = np.empty(((ground.size + _BLOCK - 2) // _BLOCK, 4 * _LANES))
    for first in range(0, omegas.size, _LANES):
        lanes, terms = min(_LANES, omegas.size - first), np.zeros(8 * _LANES)
        for lane in range(lanes):
            omega = omegas[first + lane]
            mu, static, lag = root(omega, damping), -1 / omega**2, 2 * damping / omega**3
            rest = free_vibration(-static * ground[0], 0.0, mu)
            kick = free_vibration(-lag, -static, mu)
            for row, term in enumerate((cmath.exp(mu * dt), kick, complex(static, lag), rest)):
                terms[2 * row * _LANES + lane] = term.real
                terms[(2 * row + 1) * _LANES + lane] = term.imag
        _sweep(ground, slope, terms, blocks)
        for lane in range(lanes):
            omega = omegas[first + lane]
            peak = _true_peak(ground, slope, dt, omega, damping, blocks, lane)
            if after_end:
                peak = max(peak, _peak_after_end(ground, slope, dt, omega, damping, blocks, lane))
            peaks[first + lane] = peak
    return peaks
