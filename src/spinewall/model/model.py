"""The engine-neutral description of a building."""

from dataclasses import dataclass
from functools import cached_property

from spinewall.model import key_text
from spinewall.model.elements import Beam, Constraint, Damping, Element, Link, Load, Mass, Node
from spinewall.model.script import Script
from spinewall.model.stories import Stories

GRAVITY_STEPS = 10  # equal steps in which the gravity loads are applied


@dataclass(frozen=True, eq=False, kw_only=True)
class Model(Stories):
    """A building under its gravity load, linear except for its links and for P-Δ in beams.

    An element's tag is its place in `elements`, counted from 1.
    """

    nodes: tuple[Node, ...]
    masses: tuple[Mass, ...]
    elements: tuple[Element, ...]
    constraints: tuple[Constraint, ...]
    damping: Damping
    loads: tuple[Load, ...] = ()

    @property
    def loaded(self) -> bool:
        """Whether it needs a gravity analysis. A leaning column of Springs needs none."""
        return bool(self.loads) or any(isinstance(e, Beam) and any(e.load) for e in self.elements)

    @cached_property
    def links(self) -> tuple[Link, ...]:
        return tuple(element for element in self.elements if isinstance(element, Link))

    @cached_property
    def fingerprint(self) -> str:
        """A hash of all that affects a result."""
        listed, responses = key_text.listed, [each for each in self.responses if each.keyed]
        loads = f", loads={listed(key_text.load, self.loads)}" if self.loads else ""
        return key_text.digest(
            f"Model(dimensions={self.dimensions}, nodes={listed(key_text.node, self.nodes)}, "
            f"masses={listed(key_text.mass, self.masses)}, "
            f"elements={listed(key_text.element, self.elements)}, "
            f"constraints={listed(key_text.constraint, self.constraints)}, "
            f"floors={listed(key_text.node, self.floors)}, heights={self.heights!r}, "
            f"directions={self.directions!r}, "
            f"responses={listed(key_text.response, responses)}, "
            f"damping={key_text.damping(self.damping)}, "
            f"collapse_quantity={self.collapse_quantity.name!r}, length_unit=1.0, force_unit=1.0"
            f"{loads})"
        )


Structure = Model | Script
