"""Builds a user's script under gravity, ready for an analysis."""

from typing import Any

from spinewall.engines.modes import Modes
from spinewall.engines.opensees.script.run import Call, call_script, refusal
from spinewall.engines.opensees.script.stories import Layout, layout_of, stories_of
from spinewall.model.script import Script
from spinewall.model.stories import Stories

_GENERAL_SOLVERS = ("BandGeneral", "FullGeneral", "SparseGeneral", "SuperLU", "UmfPack", "Mumps")
RETIE = (
    'Tie each follower to one node that follows no other, or use ops.constraints("Penalty", ...).'
)


def build_script(ops: Any, script: Script, modes: Modes | None = None) -> Stories:
    """Run the function, and leave its model ready for an integrator."""
    layout, _ = build_under_gravity(ops, script)
    if modes and script.damping:
        apply_damping(ops, modes.mass_damping, modes.stiffness_damping)
    return stories_of(ops, script, layout)


def build_under_gravity(ops: Any, script: Script) -> tuple[Layout, Call]:
    call = call_script(ops, script)
    layout = layout_of(ops, script, call.returned)
    _check_loads(script, call)
    ops.loadConst("-time", 0.0)
    ops.wipeAnalysis()
    # The user has checked the model with this handler, and another may tie the nodes otherwise.
    handler = [("Transformation",), *call.arguments_of("constraints")][-1]
    chained = set(ops.getConstrainedNodes()) & set(ops.getRetainedNodes())
    if chained and handler[0] == "Transformation":
        raise refusal(
            script,
            f"node {min(chained)} both follows a node and is followed, and the Transformation "
            f"handler then drops mass or stiffness. {RETIE}",
        )
    ops.constraints(*handler)
    ops.numberer("RCM")
    # A solver for positive definite matrices would fail once the building softens.
    solvers = [each for each in call.arguments_of("system") if each[0] in _GENERAL_SOLVERS]
    ops.system(*[("BandGeneral",), *solvers][-1])
    # A pushover's `load` reads as many numbers as the last `model` command said, for any node.
    roof = layout.floors[-1]
    ops.model("basic", "-ndm", len(ops.nodeCoord(roof)), "-ndf", ops.getNDF(roof)[0])
    return layout, call


def _check_loads(script: Script, call: Call) -> None:
    if any(arguments[0] != "Plain" for arguments in call.arguments_of("pattern")):
        raise refusal(script, "shakes the ground itself. Remove that pattern: the study adds one.")
    steps = [(name, result) for name, _, result in call.commands if name in ("pattern", "analyze")]
    if steps and steps[-1][0] == "pattern":
        raise refusal(
            script,
            "defines a load pattern that it never applies. Run the gravity analysis in the "
            "function, after the last pattern.",
        )
    if steps and steps[-1][1] != 0:
        raise refusal(
            script, "its gravity analysis did not converge. Check the loads and supports."
        )


def apply_damping(ops: Any, of_mass: float, of_stiffness: float) -> None:
    # On the committed tangent: the initial stiffness would give a yielding member false forces.
    ops.rayleigh(of_mass, 0.0, 0.0, of_stiffness)
