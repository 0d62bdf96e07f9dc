"""A field that the hashed text leaves out would let a changed model reuse old results."""

from dataclasses import fields, replace

import pytest

from spinewall.model import key_text
from spinewall.model.elements import (
    Along,
    Axial,
    Beam,
    Group,
    Link,
    Node,
    Rayleigh,
    SpatialBeam,
    Spring,
)
from spinewall.model.laws.bilinear import Bilinear
from spinewall.model.laws.fracture import Fracture

LOW, HIGH, OTHER = (Node(tag, (0.0, float(tag))) for tag in (1, 2, 3))
STEEL = Bilinear(2e11, 2e8, 0.01)
ELEMENTS = [
    Beam(LOW, HIGH, 1.0, 2.0, 3.0),
    SpatialBeam(LOW, HIGH, 1.0, 2.0, 3.0, 4.0, 5.0),
    Spring(LOW, HIGH, 0, 1.0),
    Link(LOW, HIGH, Axial(1.0), STEEL, "brb left", Group("brb", "BRB")),
    Link(LOW, HIGH, Along(0), Fracture(STEEL, 0.1), "story 1", Group("story", "story")),
]
OTHERS = {
    "rayleigh": Rayleigh(0.0, 0.1),
    "p_delta": True,
    "load": (0.0, 1.0),
    "start": OTHER,
    "end": OTHER,
    "action": Along(2),
    "law": Fracture(STEEL, 0.1, -0.1),
    "name": "other",
    "group": Group("other", "other"),
    "bending_terms": (4.2, 2.4, 4.2),
}


@pytest.mark.parametrize("element", ELEMENTS, ids=lambda element: type(element).__name__)
def test_every_field_of_an_element_is_in_its_text(element):
    for field in fields(element):
        changed = replace(element, **{field.name: OTHERS.get(field.name, 7.5)})
        assert key_text.element(changed) != key_text.element(element), field.name
