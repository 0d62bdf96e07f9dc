"""Asks OpenSees itself about single members. Call these in a worker."""

from itertools import count

import numpy as np

from spinewall.engines.opensees.commands import element_commands, space_commands
from spinewall.engines.opensees.loader import clean_domain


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
