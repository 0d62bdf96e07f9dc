"""The stiffness matrices of elastic members in global axes, from closed forms."""

import math
from functools import lru_cache

import numpy as np

from spinewall.model.elements import Along, Beam, Link, Member, SpatialBeam, Spring
from spinewall.units import Array

_Terms = tuple[float, float, float]


def member_stiffness(member: Member) -> Array:
    """On the freedoms of its start, then those of its end."""
    span = tuple(b - a for a, b in zip(member.start.position, member.end.position, strict=True))
    match member:
        case Spring():
            axis = _between(member.freedom, 3 if len(span) == 2 else 6)
            return member.stiffness * np.outer(axis, axis)
        case Beam():
            axial, bending = member.modulus * member.area, member.modulus * member.inertia
            return _planar(span, axial, bending, member.shear_stiffness, member.bending_terms)
        case SpatialBeam():
            sections = (member.area, member.inertia_x, member.inertia_y)
            rigidities = (member.torsional_stiffness, *(member.modulus * s for s in sections))
            return _spatial(span, rigidities, member.terms_x, member.terms_y)


def chord_axes(beam: Beam) -> tuple[Array, Array]:
    """Its end's motion from its start, along and across its chord, per unit of each freedom."""
    cosine, sine = np.subtract(beam.end.position, beam.start.position) / beam.length
    along = np.array([-cosine, -sine, 0, cosine, sine, 0])
    return along, np.array([sine, -cosine, 0, -sine, cosine, 0])


def fixed_end_forces(beam: Beam) -> Array:
    """What its nodes exert on it under its uniform load, while they do not move."""
    (across, along), length = beam.load, beam.length
    cosine, sine = np.subtract(beam.end.position, beam.start.position) / length
    force = -length / 2 * np.array([along * cosine - across * sine, along * sine + across * cosine])
    moment = across * length**2 / 12
    return np.array([*force, -moment, *force, moment])


def link_axis(link: Link, freedoms: int) -> Array:
    """A link's deformation per unit motion of its ends, and its end forces per unit force."""
    if isinstance(link.action, Along):
        return _between(link.action.freedom, freedoms)
    direction = np.zeros(freedoms)
    span = np.subtract(link.end.position, link.start.position)
    direction[: span.size] = span / link.length
    return np.concatenate([-direction, direction])


def _between(freedom: int, freedoms: int) -> Array:
    axis = np.zeros((2, freedoms))
    axis[:, freedom] = -1, 1
    return axis.ravel()


@lru_cache(maxsize=4096)
def _planar(
    span: tuple[float, ...], axial: float, bending: float, shear: float | None, terms: _Terms
) -> Array:
    length = math.hypot(*span)
    cosine, sine = np.divide(span, length)
    if shear is not None:  # Timoshenko's beam
        share = 12 * bending / (shear * length**2)
        near, far = (4 + share) / (1 + share), (2 - share) / (1 + share)
        terms = (near, far, near)
    stretch = np.array([-cosine, -sine, 0, cosine, sine, 0])
    chord = np.array([sine, -cosine, 0, -sine, cosine, 0]) / length
    flexure = _flexure(np.eye(6)[[2, 5]] - chord, terms)
    return np.asarray((axial * np.outer(stretch, stretch) + bending * flexure) / length)


@lru_cache(maxsize=4096)
def _spatial(
    span: tuple[float, ...], rigidities: tuple[float, ...], terms_x: _Terms, terms_y: _Terms
) -> Array:
    torsion, axial, through_x, along_y = rigidities
    length, none = math.hypot(*span), np.zeros(3)
    x = np.divide(span, length)
    y = np.cross([0.0, 1.0, 0.0], x)
    y /= np.linalg.norm(y)
    z = np.cross(x, y)
    stretch, twist = np.concatenate([-x, none, x, none]), np.concatenate([none, -x, none, x])
    matrix = axial * np.outer(stretch, stretch) + torsion * np.outer(twist, twist)
    for bending, terms, about, across in ((through_x, terms_x, z, y), (along_y, terms_y, y, -z)):
        chord = np.concatenate([-across, none, across, none]) / length
        rotations = np.kron(np.eye(2), np.concatenate([none, about]))
        matrix += bending * _flexure(rotations - chord, terms)
    return np.asarray(matrix / length)


def _flexure(rotations: Array, terms: _Terms) -> Array:
    """`rotations` are those of the two ends from the chord, per unit motion of each freedom."""
    start, between, end = terms
    return np.asarray(rotations.T @ [[start, between], [between, end]] @ rotations)
