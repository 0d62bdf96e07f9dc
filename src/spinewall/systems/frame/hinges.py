"""The strength and backbone of steel hinges and panel zones, from published regressions."""

import math
from typing import NamedTuple

from spinewall.model.laws.envelope import Point
from spinewall.model.laws.hysteretic import Hysteretic
from spinewall.systems.backbone import Backbone
from spinewall.systems.frame.sections import Shape

_POISSON = 0.3
_MM, _MPA = 1e-3, 1e6


class Regression(NamedTuple):
    """What the tests of similar members predict for a hinge."""

    strength: float  # My, the effective yield moment
    backbone: Backbone
    outside: tuple[str, ...]  # each way in which the member is outside the range of those tests


class _BeamFit(NamedTuple):
    """Each of the first three is a constant, then the powers of the ratios in `_BEAM_RATIOS`."""

    plastic_rotation: tuple[float, ...]
    post_cap_rotation: tuple[float, ...]
    energy_capacity: tuple[float, ...]
    strength_ratio: float  # My/Mp
    ranges: tuple[tuple[float, float], ...]


_BEAM_RATIOS = ("h/tw", "bf/2tf", "Lb/ry", "L/d", "d in mm", "fy in MPa")
_BEAM_SCALES = (1, 1, 1, 1, 533, 355)
_RBS = _BeamFit(
    (0.19, -0.314, -0.100, -0.185, 0.113, -0.760, -0.070),
    (9.52, -0.513, -0.863, -0.108, 0, 0, -0.360),
    (585, -1.14, -0.632, -0.205, 0, 0, -0.391),
    1.06,
    ((21, 55), (4.5, 7.5), (20, 65), (2.3, 6.3), (533, 914), (262, 435)),
)
_SHALLOW = _BeamFit(
    (0.0865, -0.365, -0.140, 0, 0.340, -0.721, -0.230),
    (5.63, -0.565, -0.800, 0, 0, -0.280, -0.430),
    (495, -1.34, -0.595, 0, 0, 0, -0.360),
    1.17,
    ((20, 55), (4, 8), (20, 80), (2.5, 7), (102, 914), (240, 450)),
)
_DEEP = _SHALLOW._replace(
    plastic_rotation=(0.318, -0.550, -0.345, -0.023, 0.090, -0.330, -0.130),
    post_cap_rotation=(7.50, -0.610, -0.710, -0.110, 0, -0.161, -0.320),
    energy_capacity=(536, -1.26, -0.525, -0.130, 0, 0, -0.291),
)


def beam_plastic_moment(shape: Shape, yield_stress: float, flange_cut: float) -> float:
    """Z·fy, where `flange_cut` is the share of each flange's width that is cut away."""
    removed = flange_cut * shape.width * shape.flange * (shape.depth - shape.flange)
    return (shape.plastic_modulus - removed) * yield_stress


def beam_hinge(
    shape: Shape, yield_stress: float, flange_cut: float, shear_span: float, unbraced: float
) -> Regression:
    """A beam without a slab, by Lignos and Krawinkler (2011). With a cut it is an RBS beam."""
    fit = _RBS if flange_cut else _SHALLOW if shape.depth <= 533 * _MM else _DEEP
    ratios = (
        shape.web_slenderness,
        shape.flange_slenderness,
        unbraced / shape.weak_radius,
        shear_span / shape.depth,
        shape.depth / _MM,
        yield_stress / _MPA,
    )

    def predicted(constant: float, *powers: float) -> float:
        terms = zip(ratios, _BEAM_SCALES, powers, strict=True)
        return constant * math.prod(math.pow(ratio / scale, power) for ratio, scale, power in terms)

    backbone = Backbone(
        "imk-bilinear",
        cap_strength_ratio=1.1,
        plastic_rotation=predicted(*fit.plastic_rotation),
        post_cap_rotation=predicted(*fit.post_cap_rotation),
        residual_strength_ratio=0.4,
        ultimate_rotation=0.2,
        energy_capacity=predicted(*fit.energy_capacity),
    )
    outside = ("it is a box",) if shape.is_box else _outside(_BEAM_RATIOS, ratios, fit.ranges)
    strength = fit.strength_ratio * beam_plastic_moment(shape, yield_stress, flange_cut)
    return Regression(strength, backbone, outside)


def column_plastic_moment(shape: Shape, yield_stress: float, load_ratio: float) -> float:
    """Z·fy, reduced for an axial load of `load_ratio` times A·fy (AISC 360, Eq. H1-1)."""
    reduction = 1 - load_ratio / 2 if load_ratio <= 0.2 else 9 / 8 * (1 - load_ratio)
    return shape.plastic_modulus * yield_stress * reduction


def column_hinge(
    shape: Shape, yield_stress: float, load_ratio: float, unbraced: float
) -> Regression:
    """A wide-flange column under its gravity load, by Lignos et al. (2019)."""
    if shape.is_box:
        return _box_column_hinge(shape, yield_stress, load_ratio)
    web, lateral, spare = shape.web_slenderness, unbraced / shape.weak_radius, 1 - load_ratio
    if load_ratio <= 0.35:
        capacity = 25500 * web**-2.14 * lateral**-0.53 * spare**4.92
    else:
        capacity = 268000 * web**-2.30 * lateral**-1.30 * spare**1.19
    backbone = Backbone(
        "imk-bilinear",
        cap_strength_ratio=min(max(12.5 * web**-0.2 * lateral**-0.4 * spare**0.4, 1.0), 1.3),
        plastic_rotation=min(294 * web**-1.7 * lateral**-0.7 * spare**1.6, 0.20),
        post_cap_rotation=min(90 * web**-0.8 * lateral**-0.8 * spare**2.5, 0.30),
        residual_strength_ratio=0.5 - 0.4 * load_ratio,
        ultimate_rotation=0.15,
        energy_capacity=min(capacity, 3.0),
        post_cap_capacity_ratio=0.9,
    )
    outside = _outside(
        ("h/tw", "Lb/ry", "P/Py"),
        (web, lateral, load_ratio),
        ((3.71, 57.5), (38.4, 120), (0, 0.75)),
    )
    strength = 1.15 * column_plastic_moment(shape, yield_stress, load_ratio)
    return Regression(strength, backbone, outside)


def _box_column_hinge(shape: Shape, yield_stress: float, load_ratio: float) -> Regression:
    """The rotations and Λ of Lignos and Krawinkler (2010). The other values are assumed."""
    wall, spare = max(shape.depth, shape.width) / shape.web, 1 - load_ratio
    grade = yield_stress / (380 * _MPA)
    backbone = Backbone(
        "imk-bilinear",
        cap_strength_ratio=1.1,
        plastic_rotation=0.614 * wall**-1.05 * spare**1.18 * grade**-0.11,
        post_cap_rotation=13.82 * wall**-1.22 * spare**3.04 * grade**-0.15,
        residual_strength_ratio=0.25,
        ultimate_rotation=0.10,
        energy_capacity=3012 * wall**-2.49 * spare**3.51 * grade**-0.2,
    )
    outside = _outside(("D/t", "P/Py"), (wall, load_ratio), ((20, 40), (0, 0.4)))
    return Regression(column_plastic_moment(shape, yield_stress, load_ratio), backbone, outside)


def _outside(
    names: tuple[str, ...], values: tuple[float, ...], ranges: tuple[tuple[float, float], ...]
) -> tuple[str, ...]:
    return tuple(
        f"{name} is {value:.3g} (tested: {low:g} to {high:g})"
        for name, value, (low, high) in zip(names, values, ranges, strict=True)
        if not low * 0.995 <= value <= high * 1.005  # the ranges are rounded
    )


def panel_stiffness(column: Shape, beam: Shape, doubler: float, modulus: float) -> float:
    """The moment of a panel zone's shear forces, per unit of shear distortion."""
    shear_modulus = modulus / (2 * (1 + _POISSON))
    return 0.95 * column.depth * (column.webs + doubler) * shear_modulus * beam.depth


def panel_law(
    column: Shape, beam: Shape, doubler: float, stiffness: float, strength: float
) -> Hysteretic:
    """Krawinkler's three lines (Gupta and Krawinkler 1999), with 3 % hardening on the last."""
    panel = beam.depth * column.depth * (column.webs + doubler)
    full = strength * (1 + 3 * column.width * column.flange**2 / panel)
    at_yield = strength / stiffness
    points = (
        Point(strength, at_yield),
        Point(full, 4 * at_yield),
        Point(full + 0.03 * 96 * strength, 100 * at_yield),
    )
    return Hysteretic(points, tuple(Point(-force, -turn) for force, turn in points))


def panel_strength(column: Shape, beam: Shape, doubler: float, yield_stress: float) -> float:
    """The moment of a panel zone's shear forces at yield."""
    return 0.55 * yield_stress * column.depth * (column.webs + doubler) * beam.depth
