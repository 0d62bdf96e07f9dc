"""P-Δ that follows each beam's axial force N, as in OpenSees's PDelta transformation.

The beam's shear is N/L times its sway. The matrices hold that for the N of gravity, so that they
stay constant, and the rest is a load that is found by iteration. It changes smoothly, so its
extrapolation from the last steps is often close enough at once.
"""

from typing import NamedTuple

from spinewall.engines.fast.compiling import separate
from spinewall.engines.fast.lanes import LaneArray, Lanes, Mask, spread, where
from spinewall.engines.fast.sparse.rows import Rows, add_row, row_times
from spinewall.units import Array

TOLERANCE = 1e-7  # of the largest N: the shear of this much drift ratio

# A beam's properties: its N/L under gravity, its Rayleigh factors on the tangent at the last step
# and on the current one, and the unbalanced shear that is allowed with no N, and for each N/L.
_GRAVITY, _COMMITTED, _CURRENT, _ALLOWED, _ALLOWED_PER_RATE = range(5)
# Its state at the last step: its load, what the solution assumed of that, and the load's first and
# second differences from step to step. Then the same for the step that is tried.
SHEAR, _SWAY, _SPEED, _RATE, _LOAD, _ASSUMED, TREND, CURVATURE = range(8)
_TRIAL_SWAY, _TRIAL_RATE, _TRIAL_LOAD, _TRIAL_ASSUMED, SLOTS = range(8, 13)


class Beams(NamedTuple):
    sways: Rows  # on the freedoms
    rates: Rows  # the change of N/L in a step, on the memory
    properties: Array
    state: LaneArray


@separate
def begin(beams: Beams, loads: LaneArray) -> None:
    for i in range(len(beams.state)):
        state = beams.state[i]
        state[_TRIAL_ASSUMED] = state[_LOAD] + state[TREND] + state[CURVATURE]
        add_row(beams.sways, i, state[_ASSUMED] - state[_TRIAL_ASSUMED], loads)


@separate
def iterate(beams: Beams, memory: LaneArray, move: LaneArray, rate: Lanes) -> Mask:
    """Returns the lanes that are out of balance."""
    unbalanced = rate < 0.0
    for i in range(len(beams.state)):
        state, beam, step = beams.state[i], beams.properties[i], row_times(beams.sways, i, move)
        sway, axial = state[_SWAY] + step, state[_RATE] + row_times(beams.rates, i, memory)
        more, earlier = axial - beam[_GRAVITY], state[_RATE] - beam[_GRAVITY]
        viscous = beam[_COMMITTED] * earlier + beam[_CURRENT] * more
        load = more * sway + viscous * (rate * step - state[_SPEED])
        state[_TRIAL_SWAY], state[_TRIAL_RATE], state[_TRIAL_LOAD] = sway, axial, load
        allowed = beam[_ALLOWED] + beam[_ALLOWED_PER_RATE] * abs(axial)
        unbalanced = unbalanced | ~(abs(load - state[_TRIAL_ASSUMED]) <= allowed)
    return unbalanced


@separate
def correct(beams: Beams, loads: LaneArray, lanes: Mask) -> None:
    for i in range(len(beams.state)):
        state = beams.state[i]
        add_row(
            beams.sways, i, where(lanes, state[_TRIAL_ASSUMED] - state[_TRIAL_LOAD], 0.0), loads
        )
        state[_TRIAL_ASSUMED] = where(lanes, state[_TRIAL_LOAD], state[_TRIAL_ASSUMED])


@separate
def commit(beams: Beams, rate: Lanes, done: Mask) -> None:
    for i in range(len(beams.state)):
        state, none = beams.state[i], spread(0.0)
        speed = rate * (state[_TRIAL_SWAY] - state[_SWAY]) - state[_SPEED]
        trend = state[_TRIAL_LOAD] - state[_LOAD]
        state[CURVATURE] = where(done, trend - state[TREND], none)
        state[TREND] = where(done, trend, none)
        state[_SPEED] = where(done, speed, state[_SPEED])
        state[_SWAY] = where(done, state[_TRIAL_SWAY], state[_SWAY])
        state[_RATE] = where(done, state[_TRIAL_RATE], state[_RATE])
        state[_LOAD] = where(done, state[_TRIAL_LOAD], state[_LOAD])
        state[_ASSUMED] = where(done, state[_TRIAL_ASSUMED], state[_ASSUMED])
        state[SHEAR] = state[_RATE] * state[_SWAY]
