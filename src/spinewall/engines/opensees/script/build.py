"""Builds a user's script under gravity, ready for an analysis."""

from typing import Any

from spinewall.engines.modes import Modes
from spinewall.engines.opensees.script.opensees_faults import check_materials
from spinewall.engines.opensees.script.run import run_script
from spinewall.engines.opensees.script.solver import quickest_solver
from spinewall.engines.opensees.script.stories import Layout, layout_of, stories_of
from spinewall.engines.opensees.script.watch import Watch, refusal
from spinewall.errors import InputError
from spinewall.model.script import Script
from spinewall.model.stories import Stories

RETIE = (
    'Tie each follower to one node that follows no other, or use ops.constraints("Penalty", ...).'
)


def build_script(ops: Any, script: Script, modes: Modes | None = None) -> Stories:
    """Run the script, and leave its model ready for an integrator."""
    layout, watch = build_under_gravity(ops, script)
    if modes and script.damping:
        apply_damping(ops, modes.mass_damping, modes.stiffness_damping)
    stories = stories_of(ops, script, layout)
    # A pushover, which has no modes, goes past the peak and has no other solver to fall back on.
    solver = quickest_solver(ops, handler_of(watch), symmetric=bool(modes) and _is_plain(watch))
    if solver == "SparseGeneral" and not modes:
        solver = "UmfPack"
    restart_analysis(ops, handler_of(watch), solver)
    return stories


def build_under_gravity(ops: Any, script: Script) -> tuple[Layout, Watch]:
    watch = run_script(script)
    check_materials(watch)
    layout = layout_of(ops, script, watch.returned)
    _check_loads(script, watch)
    ops.loadConst("-time", 0.0)
    chained = set(ops.getConstrainedNodes()) & set(ops.getRetainedNodes())
    if chained and handler_of(watch)[0] == "Transformation":
        raise refusal(
            script,
            f"node {min(chained)} both follows a node and is followed, and the Transformation "
            f"handler then drops mass or stiffness. {RETIE}",
        )
    # A pushover's `load` reads as many numbers as the last `model` command said, for any node.
    roof = layout.floors[-1]
    ops.model("basic", "-ndm", len(ops.nodeCoord(roof)), "-ndf", ops.getNDF(roof)[0])
    return layout, watch


def handler_of(watch: Watch) -> tuple[Any, ...]:
    """The user has checked the model with this handler, and another may tie the nodes otherwise."""
    return [("Transformation",), *watch.arguments_of("constraints")][-1]


def restart_analysis(ops: Any, handler: tuple[Any, ...], solver: str) -> None:
    ops.wipeAnalysis()
    ops.constraints(*handler)
    ops.numberer("RCM")
    ops.system(solver)


def _is_plain(watch: Watch) -> bool:
    """Whether its equations are fit for a symmetric solver that does not pivot."""
    return handler_of(watch)[0] != "Lagrange" and not watch.arguments_of("modalDamping")


def _check_loads(script: Script, watch: Watch) -> None:
    if any(arguments[0] != "Plain" for arguments in watch.arguments_of("pattern")):
        raise refusal(script, "shakes the ground itself. Remove that pattern: the study adds one.")
    for pattern in watch.patterns.values():
        if not pattern.applied:
            raise InputError(
                f"{pattern.place}: defines a load pattern that it never applies. Run the gravity "
                "analysis after the last pattern, and before any other analysis."
            )
    for last in [each for each in watch.commands if each.name == "analyze"][-1:]:
        if last.result != 0:
            raise InputError(
                f"{last.place}: the gravity analysis did not converge. Check the loads and "
                "supports."
            )


def apply_damping(ops: Any, of_mass: float, of_stiffness: float) -> None:
    # On the committed tangent: the initial stiffness would give a yielding member false forces.
    ops.rayleigh(of_mass, 0.0, 0.0, of_stiffness)
