"""Small scripts, and the ways in which the tests run them."""

import numpy as np

import spinewall
from spinewall.engines.batch import Batch, Settings
from spinewall.engines.engine import OPENSEES
from spinewall.engines.opensees.domain import modes_of
from spinewall.motions.motion import Excitation, GroundMotion
from spinewall.workers.sandbox import isolated

MASS, STIFFNESS, HEIGHT = 2e5, 3e8, 3.0
TIME = np.arange(1000) * 0.002
PULSE = GroundMotion("pulse", 0.002, 3 * np.sin(12 * TIME) * np.sin(np.pi * TIME / 2) ** 2)
METRIC = 'units = { length = "m", force = "N" }\n'
DAMPED = "damping = { ratio = 0.05, modes = [1, 3] }\n"
SPRING_PARAMETERS = 'parameters = { mass = "200 t", stiffness = "300 kN/mm", height = "3 m" }\n'

SPRINGS = """
def build(mass=2e5, stiffness=3e8, height=3.0, stories=3):
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.uniaxialMaterial("Elastic", 1, stiffness)
    ops.node(0, 0.0)
    ops.fix(0, 1)
    for n in range(1, stories + 1):
        ops.node(n, 0.0)
        ops.mass(n, mass)
        ops.element("zeroLength", n, n - 1, n, "-mat", 1, "-dir", 1, "-doRayleigh", 1)
    # more
    return range(1, stories + 1), height
"""
COLUMN = """
def build(pieces=10, density=0.0, top=1e4, load=0.0):
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("PDelta", 1)
    for n in range(pieces + 1):
        ops.node(n, 0.0, 4.0 * n / pieces)
    ops.fix(0, 1, 1, 1)
    ops.mass(pieces, top, 0.0, 0.0)
    for n in range(1, pieces + 1):
        ops.element("elasticBeamColumn", n, n - 1, n, 1.0, 2e11, 1e-4, 1, "-mass", density)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(pieces, 0.0, -load, 0.0)
    ops.system("BandGeneral")
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")
    ops.analyze(1)
    # more
    return [pieces], [4.0]
"""


def with_lines(source, *lines):
    return source.replace("# more", "\n    ".join(lines))


def structure_of(path):
    return spinewall.load_building(path).model()


def modes_in(path):
    return isolated(modes_of, structure_of(path))


def outcomes_of(path, *components, engine=OPENSEES, **settings):
    excitation = Excitation("pulse", components or (PULSE,))
    settings = Settings(**{"free_vibration": 0.0, "histories": True} | settings)
    batch = Batch(
        structure_of(path), modes_in(path), (excitation,), np.array([0]), np.ones(1), settings
    )
    return isolated(engine.analyse, batch)


def shaken(path, *components, **options):
    outcomes = outcomes_of(path, *components, **options)
    return {name: c[0] for name, c in outcomes.table.columns.items()}, outcomes.histories[0].columns
