"""The baseline for frames: a plain OpenSeesPy script, with the solver that suits the frame best.

It builds the same model as our engines, takes Newton's method, and reads only the floors' sways.
A step that fails is tried with other algorithms and then in parts, as such scripts do.
"""

import time
from typing import NamedTuple

import numpy as np

from spinewall.engines.opensees.domain import build
from spinewall.engines.opensees.loader import clean_domain

# The system of equations, and the constraint handler. SparseGeneral crashes on these frames.
SOLVERS = [
    *((name, "Plain") for name in ("BandGeneral", "BandSPD", "ProfileSPD", "SparseSYM", "UmfPack")),
    ("ProfileSPD", "Transformation"),
]
_FALLBACKS = ("KrylovNewton", "NewtonLineSearch")


class Analysis(NamedTuple):
    seconds: float  # of CPU time, without building the model
    steps: int
    status: str
    drifts: np.ndarray  # each story's peak
    cut: int  # the steps that were taken in parts


def analyse(model, modes, ground, dt, solver, limit=0.1):
    """`ground` is the acceleration at time zero and at the end of each step."""
    with clean_domain() as ops:
        build(ops, model, modes)
        ops.constraints(solver[1])
        ops.system(solver[0])
        ops.timeSeries("Path", 1, "-dt", dt, "-values", *ground.tolist(), 0.0, 0.0)
        ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
        ops.test("NormDispIncr", 1e-8, 50)
        ops.algorithm("Newton")
        ops.integrator("Newmark", 0.5, 0.25)
        ops.analysis("Transient")
        peaks, status, cut, start = np.zeros(len(model.floors)), "ok", 0, time.process_time()
        for step in range(1, ground.size):  # noqa: B007 - the last one is returned
            if ops.analyze(1, dt) and not _rescued(ops, dt):
                cut += 1
                if not all(_rescued(ops, dt / 10) for _ in range(10)):
                    status = "not_converged"
                    break
            sways = [0.0, *(ops.nodeDisp(floor.tag, 1) for floor in model.floors)]
            peaks = np.maximum(peaks, np.abs(np.diff(sways)) / model.heights)
            if peaks.max() > limit:
                status = "collapsed"
                break
        return Analysis(time.process_time() - start, step, status, peaks, cut)


def _rescued(ops, dt):
    done = False
    for algorithm in _FALLBACKS:
        ops.domainChange()  # or tied nodes stay where the failed trial left them
        ops.algorithm(algorithm)
        if done := ops.analyze(1, dt) == 0:
            break
    ops.algorithm("Newton")
    return done
