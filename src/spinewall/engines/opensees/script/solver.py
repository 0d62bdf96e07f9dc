"""Chooses the solver for a script's model.

A trial numbers the equations, and the work of each solver is counted from that numbering. No clock
is read, so the choice, and with it the last digits of the results, are the same on every run.
"""

from typing import Any

import numpy as np

# Times in ns, fitted to frames of 30 to 800 equations. Only their ratios matter.
_PROFILE_OPERATION, _BAND_OPERATION, _SPARSE_OPERATION = 5.0, 0.55, 0.5
_SPARSE_ENTRY = 150.0  # for each entry of the elements' matrices


def quickest_solver(ops: Any, handler: tuple[Any, ...], symmetric: bool) -> str:
    """It leaves OpenSees without an analysis."""
    work = solver_work(ops, handler)
    if not symmetric:
        del work["ProfileSPD"]
    return min(work, key=work.__getitem__)


def solver_work(ops: Any, handler: tuple[Any, ...]) -> dict[str, float]:
    """About how many ns each solver needs for one factorization."""
    ops.wipeAnalysis()
    ops.constraints(*handler)
    ops.numberer("RCM")
    ops.system("Diagonal")  # it takes no memory
    ops.test("NormUnbalance", 1.0, 1)
    ops.algorithm("Linear")
    ops.integrator("LoadControl", 0.0)
    ops.analysis("Static")
    ops.initialize()
    equations = {tag: [n for n in ops.nodeDOFs(tag) if n >= 0] for tag in ops.getNodeTags()}
    size = max(ops.systemSize(), 1)
    groups = [ops.eleNodes(tag) for tag in ops.getEleTags()]
    if handler[0] in ("Penalty", "Lagrange"):  # each constraint is then an element
        groups += [[tag, *ops.getRetainedNodes(tag)] for tag in ops.getConstrainedNodes()]
    ops.wipeAnalysis()
    lowest, entries = np.arange(size), 0
    for nodes in groups:
        if own := [number for node in nodes for number in equations[node]]:
            np.minimum.at(lowest, own, min(own))
            entries += len(own) ** 2
    heights = (np.arange(size) - lowest).astype(float)
    # A column costs the overlap of its height with those of the columns that it spans.
    profile = sum(
        float(np.minimum(heights[first:column], np.arange(column - first)).sum())
        for column, first in enumerate(lowest.tolist())
    )
    return {
        "ProfileSPD": _PROFILE_OPERATION * profile,
        "BandGeneral": _BAND_OPERATION * 2 * size * float(heights.max()) ** 2,
        "SparseGeneral": _SPARSE_ENTRY * entries + _SPARSE_OPERATION * profile,
    }
