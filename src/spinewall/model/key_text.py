"""The text that is hashed into the key of a stored case.

Users' finished analyses are found by that key, so the text of a model that can be made today must
never change, whatever is renamed. A new field adds text only when it is not at its default.
"""

import hashlib
import math
from collections.abc import Callable, Sequence
from typing import TypeVar

from spinewall.model.elements import (
    PRISMATIC,
    Along,
    Beam,
    Constraint,
    Damping,
    Element,
    Link,
    Load,
    Mass,
    Node,
    RigidLink,
    SpatialBeam,
    Spring,
    Tie,
)
from spinewall.model.laws.fracture import Fracture
from spinewall.model.responses import Response, Signal

Part = TypeVar("Part")


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def listed(text_of: Callable[[Part], str], parts: Sequence[Part]) -> str:
    return f"({', '.join(map(text_of, parts))}{',' * (len(parts) == 1)})"


def node(of: Node) -> str:
    return f"Node(tag={of.tag}, position={of.position!r}, fixed={of.fixed!r})"


def mass(of: Mass) -> str:
    own = f", rayleigh={of.rayleigh!r}" if of.rayleigh else ""
    own += f", shaken={of.shaken!r}" if of.shaken != 1 else ""
    return f"Mass(node={node(of.node)}, freedom={of.freedom}, value={of.value!r}{own})"


def load(of: Load) -> str:
    return f"Load(node={node(of.node)}, freedom={of.freedom}, value={of.value!r})"


def element(of: Element) -> str:
    ends = f"start={node(of.start)}, end={node(of.end)}"
    damped = f"damped={bool(of.damping) if of.damping in (0, 1) else of.damping!r}"
    if any(of.rayleigh):
        ends += f", rayleigh={tuple(of.rayleigh)!r}"
    match of:
        case Beam():
            terms = "" if of.bending_terms == PRISMATIC else f", terms={of.bending_terms!r}"
            terms += ", p_delta=True" * of.p_delta + (f", load={of.load!r}" if any(of.load) else "")
            return (
                f"Beam({ends}, modulus={of.modulus!r}, area={of.area!r}, inertia={of.inertia!r}, "
                f"shear_stiffness={of.shear_stiffness!r}, {damped}{terms})"
            )
        case SpatialBeam():
            terms = "" if of.prismatic else f", terms={(of.terms_x, of.terms_y)!r}"
            return (
                f"SpatialBeam({ends}, modulus={of.modulus!r}, area={of.area!r}, "
                f"inertia_x={of.inertia_x!r}, inertia_y={of.inertia_y!r}, "
                f"torsional_stiffness={of.torsional_stiffness!r}, {damped}{terms})"
            )
        case Spring():
            return f"Spring({ends}, freedom={of.freedom!r}, stiffness={of.stiffness!r}, {damped})"
        case Link():
            return f"Link({ends}, {_link(of)}{f', {damped}' if of.damping else ''})"


def _link(of: Link) -> str:
    law, strain = of.law, None
    if isinstance(law, Fracture) and law.negative == -math.inf:
        strain, law = law.positive, law.law
    action = (
        f"along={int(of.action.freedom)}" if isinstance(of.action, Along) else f"area={of.area!r}"
    )
    names = f"name={of.name!r}, kind={of.group.name!r}"
    return f"{names}, {action}, law={law.text()}, fracture_strain={strain!r}"


def constraint(of: Constraint) -> str:
    nodes = f"retained={node(of.retained)}, follower={node(of.follower)}"
    if isinstance(of, Tie):
        return f"Tie({nodes}, freedoms={of.freedoms!r})"
    return f"RigidLink({nodes})" if isinstance(of, RigidLink) else f"Diaphragm({nodes})"


def response(of: Response) -> str:
    return (
        f"Response(quantity={of.quantity.name!r}, unit={of.quantity.unit!r}, "
        f"stories={listed(_signal, of.signals)}, part={of.part!r})"
    )


def _signal(of: Signal) -> str:
    terms = [f"(Source(kind={k!r}, tag={t}, freedom={f}), {w!r})" for (k, t, f), w in of.terms]
    return f"Signal(terms={listed(str, terms)})"


def damping(of: Damping | None) -> str:
    return f"Damping(ratio={of.ratio!r}, modes={of.modes!r})" if of else "None"
