"""The table of sections against published properties."""

import pytest

from spinewall.systems.frame.sections import from_dimensions, read_shape, rolled_shapes


def test_the_dimensions_of_every_w_shape_give_its_tabulated_properties():
    """AISC rounds both to three digits, and computes its properties with its own fillets."""
    shapes = [shape for name, shape in rolled_shapes().items() if name.startswith("W")]
    assert len(shapes) > 280
    for shape in shapes:
        sizes = (shape.depth, shape.width, shape.web, shape.flange, shape.fillet)
        computed = from_dimensions(shape.name, *sizes)
        for key in ("area", "inertia", "plastic_modulus", "weak_inertia"):
            assert getattr(computed, key) == pytest.approx(getattr(shape, key), rel=0.025), shape


@pytest.mark.parametrize(
    ("name", "published"),
    [
        ("IPE 200", (28.5, 1943, 220.6, 142.4)),
        ("ipe400", (84.5, 23130, 1307, 1318)),
        ("HE 300 A", (112.5, 18260, 1383, 6310)),
        ("HEB 300", (149.1, 25170, 1869, 8563)),
        ("HEM-300", (303.1, 59200, 4078, 19400)),
    ],
)
def test_european_sections_have_the_properties_of_the_catalogues(name, published):
    """A, Iy, Wpl,y and Iz in centimetres, as the tables of EN 10365 sections give them."""
    shape = read_shape(name)
    ours = (shape.area * 1e4, shape.inertia * 1e8, shape.plastic_modulus * 1e6)
    assert (*ours, shape.weak_inertia * 1e8) == pytest.approx(published, rel=0.002)


@pytest.mark.parametrize(
    ("name", "web", "flange"), [("W24X103", 39.2, 4.59), ("w21×73", 41.2, 5.6)]
)
def test_slenderness_is_that_of_the_aisc_manual(name, web, flange):
    shape = read_shape(name)
    assert (shape.web_slenderness, shape.flange_slenderness) == pytest.approx((web, flange), 0.005)


def test_the_plastic_modulus_of_a_box_is_that_of_two_rectangles():
    exact = (0.4 * 0.6**2 - 0.35 * 0.55**2) / 4
    assert read_shape("box 600x400x25 mm").plastic_modulus == pytest.approx(exact)


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("W24x100", 'Did you mean "W24x103"'),
        ("W25x104", 'Did you mean "W24x104"'),
        ("HEB 410", 'Did you mean "HEB400"'),
        ("HE 400", 'Did you mean "HEA400"'),
        ("IPE 399", 'Did you mean "IPE400"'),
        ("W610x153", "inches and pounds"),
        ("UB 457x191x67", "not a section"),
    ],
)
def test_an_unknown_section_gets_the_nearest_one(name, said):
    with pytest.raises(ValueError, match=said):
        read_shape(name)
