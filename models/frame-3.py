"""A steel moment frame of three stories and two bays, in kN and m.

Its members are fibre sections that yield, and a leaning column bears the rest of the floors'
weight. The sizes are an example, not a design.
"""

import openseespy.opensees as ops

HEIGHTS = [4.5, 3.8, 3.8]
BAY, LINES = 7.0, 3
LEANING = LINES + 1  # the line of the leaning column
STEEL, ELASTIC = 1, 2
COLUMN, BEAM = 1, 2  # the tags of their sections, integration rules and transformations
MODULUS, GRAVITY = 200e6, 9.80665


def node(floor, line):
    return 10 * floor + line


def build(floor_mass, yield_stress):
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.uniaxialMaterial("Steel02", STEEL, yield_stress, MODULUS, 0.01, 18.0, 0.925, 0.15)
    ops.uniaxialMaterial("Elastic", ELASTIC, MODULUS)
    # Depth, web, flange width and flange thickness of an HE 360 B and an IPE 500.
    ops.section("WFSection2d", COLUMN, STEEL, 0.360, 0.0125, 0.300, 0.0225, 6, 1)
    ops.section("WFSection2d", BEAM, STEEL, 0.500, 0.0102, 0.200, 0.0160, 6, 1)
    for kind, geometry in ((COLUMN, "PDelta"), (BEAM, "Linear")):
        ops.beamIntegration("Lobatto", kind, kind, 4)
        ops.geomTransf(geometry, kind)

    for line in range(1, LEANING + 1):
        ops.node(node(0, line), BAY * line, 0.0)
        ops.fix(node(0, line), 1, 1, 1)
    for floor in range(1, len(HEIGHTS) + 1):
        add_story(floor, floor_mass)
    apply_gravity(floor_mass * GRAVITY)
    return [node(floor, 1) for floor in range(1, len(HEIGHTS) + 1)], HEIGHTS


def add_story(floor, mass):
    for line in range(1, LEANING + 1):
        ops.node(node(floor, line), BAY * line, sum(HEIGHTS[:floor]))
    for line in range(1, LINES + 1):
        top, foot = node(floor, line), node(floor - 1, line)
        ops.mass(top, mass / LINES, 0.0, 0.0)
        ops.element("forceBeamColumn", top, foot, top, COLUMN, COLUMN)
        if line > 1:
            ops.element("forceBeamColumn", 100 + top, top - 1, top, BEAM, BEAM)
    top, foot = node(floor, LEANING), node(floor - 1, LEANING)
    ops.fix(top, 0, 0, 1)
    ops.element("corotTruss", top, foot, top, 1.0, ELASTIC)
    ops.equalDOF(node(floor, LINES), top, 1)


def apply_gravity(weight):
    """The frame bears 30 % of each floor's weight, and the leaning column the rest."""
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for floor in range(1, len(HEIGHTS) + 1):
        for line in range(1, LINES + 1):
            ops.load(node(floor, line), 0.0, -0.3 * weight / LINES, 0.0)
        ops.load(node(floor, LEANING), 0.0, -0.7 * weight, 0.0)
    ops.constraints("Transformation")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-9, 20)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 0.2)
    ops.analysis("Static")
    ops.analyze(5)
