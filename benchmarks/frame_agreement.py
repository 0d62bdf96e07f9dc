"""The fast engine's drifts and collapse intensities against the plain script's, on one frame.

The script is too slow for whole records, so each is cut to its strongest seconds. The fast engine
finds the first intensity that collapses the frame, on a ladder with rungs 2 % apart. The script
runs that rung, the one below and a lower one, and goes on up or down if it does not agree.
"""

from dataclasses import replace

import numpy as np

from benchmarks import frame_script
from spinewall.engines import agreement
from spinewall.engines.batch import Batch, Settings
from spinewall.engines.engine import FAST
from spinewall.engines.opensees.domain import modes_of
from spinewall.motions.motion import Excitation, GroundMotion
from spinewall.motions.p695 import p695_suite
from spinewall.units import GRAVITY
from spinewall.workers.pool import LocalPool
from spinewall.workers.sandbox import Job, isolated

RECORDS, SECONDS, DT = 11, 5.0, 0.01
_RUNG, _COARSE, _HIGHEST = 1.02, 8, 280  # the lowest rung is a PGA of 0.2 g
_FARTHEST = 4  # rungs that the script goes on


def _strongest(motion):
    times = np.arange(motion.acceleration.size) * motion.dt
    values = np.interp(np.arange(0, times[-1], DT), times, motion.acceleration)
    count = round(SECONDS / DT)
    first = np.convolve(values**2, np.ones(count), "valid").argmax()
    part = values[first : first + count]
    return Excitation(motion.name, (GroundMotion(motion.name, DT, part / np.abs(part).max()),))


def _factor(rungs):
    return 0.2 * GRAVITY * _RUNG ** np.asarray(rungs, float)


def compare(model, solver):
    shaking = tuple(map(_strongest, p695_suite("p695-far-field")[:: 44 // RECORDS]))
    every, settings = np.arange(len(shaking)), Settings(free_vibration=1.0)
    base = Batch(model, modes_of(model), shaking, every, np.ones(every.size), settings)

    def fast(records, factors):
        cases = replace(base, records=np.ravel(records), scale_factors=np.ravel(factors))
        return isolated(FAST.analyse, cases).table

    def first_collapses(rungs):
        status = fast(np.repeat(every, rungs.shape[1]), _factor(rungs)).columns["cases/status"]
        fell = (status == b"collapsed").reshape(rungs.shape)
        assert fell.any(axis=1).all()
        return rungs[every, fell.argmax(axis=1)]

    def script(cases):
        def job(record, rung):
            ground = settings.ground(shaking[record])[0] * _factor(rung)
            return Job(frame_script.analyse, (model, base.modes, ground, DT, solver))

        with LocalPool() as pool:
            return {case: r.result() for case, r in pool.run((c, job(*c)) for c in cases)}

    coarse = first_collapses(np.tile(np.arange(0, _HIGHEST, _COARSE), (every.size, 1)))
    ours = first_collapses(coarse[:, None] + np.arange(1 - _COARSE, 1))
    lower = ours - np.linspace(10, 120, every.size).astype(int)  # down to a tenth, which is elastic
    found = script((int(r), int(rung)) for r in every for rung in (ours[r], ours[r] - 1, lower[r]))
    theirs = ours.astype(float)
    for record in every.tolist():
        rung = int(ours[record])
        for _ in range(_FARTHEST):
            below, here = (found[record, each].status for each in (rung - 1, rung))
            if (move := (here == "ok") - (below == "collapsed")) == 0:
                break
            rung += move
            found |= script([(record, rung if move > 0 else rung - 1)])
        theirs[record] = rung if (below, here) == ("ok", "collapsed") else np.nan
    known = ~np.isnan(theirs)
    medians = [np.median(_factor(rungs[known])) / GRAVITY for rungs in (ours, theirs)]
    print(
        f"Median PGA at collapse under {known.sum()} of {every.size} records: fast "
        f"{medians[0]:.3f} g, script {medians[1]:.3f} g. {(ours == theirs).sum()} are on one rung."
    )
    _compare_drifts({case: each for case, each in found.items() if each.status == "ok"}, fast)


def _compare_drifts(stood, fast):
    records, rungs = np.transpose(list(stood))
    drifts = fast(records, _factor(rungs)).columns["stories/idr"]
    apart = np.abs(drifts / [each.drifts for each in stood.values()] - 1).max(axis=1)
    print(
        f"Every story's peak drift is within 0.1 % in {(apart <= 1e-3).sum()} of the {apart.size} "
        f"analyses that do not collapse. The median difference is {np.median(apart):.0e}."
    )
    for ((record, rung), each), size in zip(stood.items(), apart, strict=True):
        if size > agreement.TOLERANCE:
            nudged = fast([record, record], _factor(rung) * agreement.NUDGES)
            print(
                f"  record {record}, rung {rung}: {size:.2%} at drift {each.drifts.max():.1%}; "
                f"the script cut {each.cut} steps; on an edge: {agreement.on_an_edge(nudged, size)}"
            )
