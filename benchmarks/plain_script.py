"""The baseline: the 12-story example as an engineer would script it from the paper.

A leaning column with zeroLength hinges, Newton's method, and a Python loop that reads the
drifts. It shares no code with spinewall's engines, so the tests also use it as an oracle.
"""

import time

import numpy as np

from spinewall.engines.opensees.loader import opensees
from spinewall.motions.p695 import p695_suite
from spinewall.workers.sandbox import isolated

STORIES, HEIGHT, MASS, GRAVITY_LOAD = 12, 4.0, 580e3, 5800e3
WALL_LENGTH, THICKNESS, CONCRETE = 8.6, 0.3, 32.5e9
BRB_AREA, STEEL, YIELD_STRESS = 40522.5e-6, 206e9, 200e6


def build(ops):
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Linear", 1)
    ops.geomTransf("PDelta", 2)
    ops.uniaxialMaterial("Steel01", 1, YIELD_STRESS, STEEL, 0.01)
    ops.uniaxialMaterial("Elastic", 2, 1.0)
    area, inertia = WALL_LENGTH * THICKNESS, THICKNESS * WALL_LENGTH**3 / 12
    for base, x in ((100, 0.0), (200, 20.0)):
        ops.node(base, x, 0.0)
        ops.fix(base, 1, 1, 0)
    for n in range(1, STORIES + 1):
        ops.node(100 + n, 0.0, n * HEIGHT)
        ops.mass(100 + n, MASS, 0.0, 0.0)
        rigid = 1e4 if n == 1 else 1.0
        section = (area * rigid, CONCRETE, inertia * rigid)
        ops.element("elasticBeamColumn", 100 + n, 99 + n, 100 + n, *section, 1)
        ops.node(200 + n, 20.0, n * HEIGHT)
        foot = 200 if n == 1 else 299 + n
        ops.element("elasticBeamColumn", 200 + n, foot, 200 + n, 100.0, STEEL, 1.0, 2)
        ops.equalDOF(100 + n, 200 + n, 1)
        if n < STORIES:
            ops.node(300 + n, 20.0, n * HEIGHT)
            ops.uniaxialMaterial("Elastic", 300 + n, 1e14)
            hinge = ("-mat", 300 + n, 300 + n, 2, "-dir", 1, 2, 3)
            ops.element("zeroLength", 300 + n, 200 + n, 300 + n, *hinge)
    for tag, x in ((401, -WALL_LENGTH / 2), (402, WALL_LENGTH / 2)):
        ops.node(tag, x, 0.0)
        ops.fix(tag, 1, 1, 1)
        ops.node(tag + 10, x, HEIGHT)
        ops.rigidLink("beam", 101, tag + 10)
        ops.element("Truss", tag, tag, tag + 10, BRB_AREA, 1)

    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for n in range(1, STORIES + 1):
        ops.load(200 + n, 0.0, -GRAVITY_LOAD, 0.0)
    _solver(ops)
    ops.integrator("LoadControl", 0.1)
    ops.analysis("Static")
    assert ops.analyze(10) == 0
    ops.loadConst("-time", 0.0)
    first, _, third = np.sqrt(ops.eigen(3))
    ops.rayleigh(0.1 * first * third / (first + third), 0.0, 0.0, 0.0)
    wall = range(102, 101 + STORIES)
    ops.region(1, "-eleOnly", *wall, "-rayleigh", 0.0, 0.0, 0.1 / (first + third), 0.0)
    ops.wipeAnalysis()


def _solver(ops):
    ops.constraints("Transformation")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-8, 20)
    ops.algorithm("Newton")


def peak_drifts(acceleration, dt):
    """Each story's peak drift ratio."""
    ops = opensees()
    build(ops)
    ops.timeSeries("Path", 2, "-dt", dt, "-values", *acceleration.tolist(), 0.0)
    ops.pattern("UniformExcitation", 2, 1, "-accel", 2)
    _solver(ops)
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    floors = []
    for _ in range(acceleration.size - 1):
        assert ops.analyze(1, dt) == 0
        floors.append([ops.nodeDisp(100 + n, 1) for n in range(STORIES + 1)])
    ops.wipe()
    return np.abs(np.diff(floors, axis=1)).max(axis=0) / HEIGHT


def _timed(motions, pga):
    opensees()
    start = time.process_time()
    for motion in motions:
        peak_drifts(motion.acceleration * pga / motion.pga, motion.dt)
    return sum(motion.acceleration.size - 1 for motion in motions) / (time.process_time() - start)


def steps_per_second(every=4, pga=2.2):
    """On one core, over one in `every` of the far-field components."""
    return isolated(_timed, p695_suite("p695-far-field")[::every], pga)
