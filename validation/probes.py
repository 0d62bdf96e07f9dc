"""Asks OpenSees itself about single members and laws. Call these in a worker."""

from itertools import count

import numpy as np

from spinewall.engines.opensees.commands import element_commands, space_commands
from spinewall.engines.opensees.loader import clean_domain
from spinewall.engines.opensees.materials import material_commands
from spinewall.model.laws.fatigue import Fatigue


def member_matrices(members):
    """The end forces of each member for a unit motion of each freedom."""
    found = []
    for member in members:
        dimensions = len(member.start.position)
        nodes = [("node", node.tag, *node.position) for node in (member.start, member.end)]
        with clean_domain() as ops:
            commands = (*space_commands(dimensions), *nodes, *element_commands(1, member, count(1)))
            for name, *arguments in commands:
                getattr(ops, name)(*arguments)
            columns = []
            for tag, freedom in np.ndindex(2, 3 if dimensions == 2 else 6):
                ops.setNodeDisp(tag + 1, freedom + 1, 1.0, "-commit")
                columns.append(ops.eleResponse(1, "force"))
                ops.setNodeDisp(tag + 1, freedom + 1, 0.0, "-commit")
        found.append(np.array(columns).T)
    return found


def law_responses(laws, histories):
    """The force, tangent and fatigue damage of each law in each history, as a spring gives them.

    `histories` has the axes step, trial and history. The last trial of a step is committed, and the
    others are discarded. The result has the axes law, step, quantity and history. Damage is read
    from a law that has Fatigue outermost; elsewhere it is zero. In place of a law there may be a
    tuple of the name of a material and its arguments after the tag.
    """
    steps, trials, width = histories.shape
    found = np.zeros((steps, len(laws) * width, 3))
    springs = range(1, len(laws) * width + 1)
    counting = np.flatnonzero(np.repeat([isinstance(law, Fatigue) for law in laws], width)).tolist()
    with clean_domain() as ops:
        _build_springs(ops, laws, width)
        for step, trial in np.ndindex(steps, trials):
            for node, deformation in enumerate(histories[step, trial].tolist(), 1):
                ops.setNodeDisp(node, 1, deformation)
            kept = trial == trials - 1
            ops.test("NormUnbalance", 1.0 if kept else -1.0, 1)  # a step that fails is discarded
            assert (ops.analyze(1) == 0) == kept
            if kept:
                for column, name in enumerate(("stress", "tangent")):
                    values = (ops.eleResponse(tag, "material", "1", name) for tag in springs)
                    found[step, :, column] = [value for (value,) in values]
                found[step, counting, 2] = [_damage(ops, i + 1, laws[i // width]) for i in counting]
    return found.reshape(steps, len(laws), width, 3).transpose(1, 0, 3, 2)


def _damage(ops, element, law):
    """With the cycles that are still open, which OpenSees reports apart."""
    (closed,) = ops.eleResponse(element, "material", "1", "damage")
    if ops.eleResponse(element, "material", "1", "failure")[0]:
        return closed
    cycles = np.reshape(ops.eleResponse(element, "material", "1", "cyclesAndRange"), (3, 2))
    return closed + sum(number * (span / law.e0) ** (-1 / law.m) for number, span in cycles[1:])


def _build_springs(ops, laws, width):
    """A spring of each law from the ground to each of the nodes 1 to `width`, which are held."""
    ground, free, tags, elements = width + 1, width + 2, count(2), count(1)
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    for node in range(1, free + 1):
        ops.node(node, 0.0)
        if node != free:
            ops.fix(node, 1)
    for law in laws:
        is_command = isinstance(law, tuple)
        commands = (
            [("", law[0], next(tags), *law[1:])] if is_command else material_commands(law, tags)
        )
        for _, name, tag, *arguments in commands:
            ops.uniaxialMaterial(name, tag, *arguments)
        for node in range(1, width + 1):
            ops.element("zeroLength", next(elements), ground, node, "-mat", tag, "-dir", 1)
    # Only an analysis commits the springs, and it needs one equation.
    ops.uniaxialMaterial("Elastic", 1, 1.0)
    ops.element("zeroLength", next(elements), ground, free, "-mat", 1, "-dir", 1)
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("Diagonal")
    ops.test("NormUnbalance", 1.0, 1)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 0.0)
    ops.analysis("Static")
