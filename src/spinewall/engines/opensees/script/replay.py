"""Reads a script's commands, one after another, into a ModelBuilder."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from spinewall.engines.opensees.script.captured_elements import (
    Captured,
    ElementReader,
    flags,
    leading_numbers,
)
from spinewall.engines.opensees.script.captured_nodes import CapturedNodes
from spinewall.engines.opensees.script.opensees_faults import times_shaken
from spinewall.engines.opensees.script.rigid_springs import RigidSprings
from spinewall.engines.opensees.script.watch import Command, Watch
from spinewall.errors import InputError
from spinewall.model.elements import AS_GIVEN, Beam, Constraint, Diaphragm, Rayleigh, RigidLink, Tie
from spinewall.model.model import Model
from spinewall.model.responses import Signal, Source, acceleration
from spinewall.model.stories import Stories

# These read results, or steer the script's own gravity analysis, whose outcome is checked.
_NOT_OF_THE_MODEL = re.compile(
    r"get\w+|node[A-Z]\w+|ele(?!Load)[A-Z]\w+|(basic|section)[A-Z]\w+|print\w*|test(Iter|Norms?)?"
    r"|constraints|numberer|system(Size)?|algorithm|integrator|analysis|wipeAnalysis|initialize"
    r"|loadConst|setTime|domainChange|eigen|modalProperties|reactions|version|start|stop"
    r"|setPrecision|defaultUnits|model|mass"
)
# These matter only if an element or a load uses them.
_DEFINITIONS = (
    "uniaxialMaterial",
    "nDMaterial",
    "section",
    "patch",
    "layer",
    "fiber",
    "beamIntegration",
    "geomTransf",
    "timeSeries",
)
_SUPPORTS = ("fix", "fixX", "fixY", "fixZ")
_STRUCTURE = ("node", "element", "equalDOF", "rigidLink", "rigidDiaphragm", *_SUPPORTS)
_REGION = (
    "-ele",
    "-eleOnly",
    "-eleRange",
    "-eleOnlyRange",
    "-node",
    "-nodeOnly",
    "-nodeRange",
    "-nodeOnlyRange",
)


class Replay:
    def __init__(self, ops: Any, nodes: CapturedNodes, watch: Watch) -> None:
        self._ops, self._nodes, self._builder, self._watch = ops, nodes, nodes.builder, watch
        self._reader = ElementReader(nodes, watch.commands)
        self.elements: dict[int, Captured] = {}
        self._made: list[int] = []  # the nodes so far
        self._constraints: list[Constraint] = []
        self._regions: set[int] = set()
        self._of_nodes: dict[int, float] = {}  # their Rayleigh factors
        self._of_elements: dict[int, Sequence[float]] = {}
        self._factor: float | None = None  # of the current pattern; None if it was taken away
        self._loaded = self._patterned = False

    def read(self, command: Command) -> None:
        name, arguments = command.name, command.arguments
        if name in _STRUCTURE and self._loaded:
            raise InputError("it changes the structure after the gravity analysis")
        if name in _DEFINITIONS or name in _SUPPORTS or _NOT_OF_THE_MODEL.fullmatch(name):
            return
        if name in ("load", "eleLoad", "sp") and self._patterned and self._factor is None:
            return  # of the pushover that was not started
        reader = getattr(self, "_read_" + re.sub(r"[A-Z]+", r"_\g<0>", name).lower(), None)
        if not reader:
            raise InputError("it is not supported")
        reader(*arguments)

    def is_whole(self) -> bool:
        return {*self._made} == {*self._nodes.nodes} and {*self.elements} == {
            *self._ops.getEleTags()
        }

    def _read_node(self, tag: int, *rest: Any) -> None:
        flags(leading_numbers(rest)[1], {"-mass": None, "-ndf": 1})
        self._made.append(tag)

    def _read_element(self, kind: str, *arguments: Any) -> None:
        self.elements[arguments[0]] = self._reader.read(kind, arguments)

    def _read_equal_dof(self, retained: int, follower: int, *freedoms: int) -> None:
        if not freedoms:
            raise InputError("it names no freedom")
        self._tie(retained, follower, [each - 1 for each in freedoms])

    def _tie(self, retained: int, follower: int, freedoms: Iterable[int]) -> None:
        first, second = self._nodes.nodes[retained], self._nodes.nodes[follower]
        own = {self._nodes.freedom(each)[0] for each in freedoms}
        if moving := sorted(own - ({*first.fixed} & {*second.fixed})):
            self._constraints.append(Tie(first, second, tuple(moving)))

    def _read_rigid_link(self, kind: str, retained: int, follower: int) -> None:
        if kind.lstrip("-") == "bar":
            self._tie(retained, follower, range(self._nodes.given_dimensions))
        else:
            self._constraints.append(
                RigidLink(*(self._nodes.nodes[t] for t in (retained, follower)))
            )

    def _read_rigid_diaphragm(self, normal: int, retained: int, *followers: int) -> None:
        if self._nodes.dimensions != 3 or self._nodes.freedom(normal - 1)[0] != 2:
            raise InputError("only a level diaphragm in three dimensions is supported")
        for follower in followers:
            self._constraints.append(
                Diaphragm(*(self._nodes.nodes[t] for t in (retained, follower)))
            )

    def _read_pattern(self, _: str, tag: int, series: int, *rest: Any) -> None:
        self._factor, self._patterned = None, True
        if tag in self._watch.patterns:
            flags(rest, {"-fact": 1, "-factor": 1})
            kinds = {each[1]: each[0] for each in self._watch.arguments_of("timeSeries")}
            if (kind := kinds.get(series)) not in ("Linear", "Constant"):
                raise InputError(f"gravity that follows a {kind} series is not supported")
            self._factor = float(self._ops.getLoadFactor(tag))

    def _read_load(self, tag: int, *values: Any) -> None:
        values_given, rest = leading_numbers(values)
        flags(rest, {})
        if len(values_given) != self._nodes.sizes[tag]:
            raise InputError("it must have one value for each freedom of its node")
        for own, value in enumerate(values_given):
            freedom, sign = self._nodes.freedom(own)
            if load := value * sign * (self._factor or 0.0) * self._nodes.units(freedom)[0]:
                self._builder.load(self._nodes.nodes[tag], freedom, load)

    def _read_ele_load(self, *arguments: Any) -> None:
        given = flags(arguments, {"-ele": None, "-range": 2, "-type": 0, "-beamUniform": None})
        if self._nodes.dimensions != 2 or len(values := given.get("-beamUniform", [])) not in (
            1,
            2,
        ):
            raise InputError("only -beamUniform Wy <Wx> in two dimensions is supported")
        unit = (self._factor or 0.0) * self._nodes.force / self._nodes.length
        tags = given.get("-ele", []) + _within(self.elements, given.get("-range"))
        for parts in (self.elements[tag].parts for tag in tags if tag in self.elements):
            if len(parts) != 1 or not isinstance(beam := parts[0], Beam):
                raise InputError("it loads an element that is no beam")
            across, along = np.add(beam.load, np.multiply([*values, 0.0][:2], unit)).tolist()
            parts[0] = replace(beam, load=(across, along))

    def _read_analyze(self, *arguments: Any) -> None:
        if len(arguments) > 1 and isinstance(arguments[1], float):
            raise InputError("gravity in a transient analysis is not supported")
        self._loaded = self._patterned

    def _read_rayleigh(self, *factors: float) -> None:
        if len(factors) != 4:
            raise InputError("it must have four factors")
        self.damp(self._made, self.elements, factors)

    def _read_region(self, tag: int, *arguments: Any) -> None:
        given = flags(arguments, dict.fromkeys(_REGION) | {"-rayleigh": 4})
        factors = given.pop("-rayleigh", [])
        again = tag in self._regions
        self._regions.add(tag)
        if not any(factors):
            return  # OpenSees then leaves the damping as it was
        if len(given) != 1 or again:
            raise InputError("it must be a new region, with one list of elements or of nodes")
        ((flag, tags),) = given.items()
        known: Iterable[int] = self.elements if flag.startswith("-ele") else self._made
        chosen = set(_within(known, tags) if flag.endswith("Range") else {*tags} & {*known})
        # A region has the nodes of its elements too, and the elements between its nodes.
        if flag.startswith("-ele"):
            ends = [node for each in chosen for node in self.elements[each].ends]
            self.damp([] if "Only" in flag else ends, chosen, factors)
        else:
            between = [each for each, element in self.elements.items() if {*element.ends} <= chosen]
            self.damp(chosen, [] if "Only" in flag else between, factors)

    def damp(self, nodes: Iterable[int], elements: Iterable[int], factors: Sequence[float]) -> None:
        self._of_nodes |= dict.fromkeys(nodes, factors[0])
        self._of_elements |= dict.fromkeys(elements, factors)

    def model(self, stories: Stories) -> Model:
        nodes, builder = self._nodes, self._builder
        self._constrain(stories)
        for tag, node in nodes.nodes.items():
            for own, value in enumerate(self._ops.nodeMass(tag)):
                force, motion = nodes.units(freedom := nodes.freedom(own)[0])
                if value:
                    builder.mass(
                        node, freedom, value * force / motion, self._of_nodes.get(tag, 0.0)
                    )
        for tag, element in self.elements.items():
            factors = self._of_elements.get(tag) if element.takes_damping else None
            of_mass, current, initial, committed = map(float, factors or (0.0,) * 4)
            own_factors = Rayleigh(initial, committed, current)
            element.parts = [builder.add(replace(p, rayleigh=own_factors)) for p in element.parts]
            if element.mass:
                shaken = times_shaken() if isinstance(element.parts[0], Beam) else 1.0
                builder.member_mass(element.parts[0], element.mass, of_mass, shaken)
        # A shear that is unknown has a weight of NaN. Here it is zero, and is blanked afterwards.
        responses = [
            replace(each, signals=tuple(map(self._signal, each.signals)))
            for each in stories.responses
        ]
        floors = [nodes.nodes[floor.tag] for floor in stories.floors]
        directions = [nodes.freedom(each)[0] for each in stories.directions]
        return builder.build(floors, stories.heights, directions, AS_GIVEN, responses)

    def _constrain(self, stories: Stories) -> None:
        nodes = self._nodes
        mass = sum(self._ops.nodeMass(tag)[0] for tag in nodes.nodes) * nodes.force / nodes.length
        rigid = RigidSprings(self._constraints, mass or math.inf, max(stories.heights))
        signals = [s for response in stories.responses for s in response.signals if _is_known(s)]
        recorded = {tag for each in signals for (kind, tag, _), _ in each.terms if kind == "force"}
        for tag, element in self.elements.items():
            if tag not in recorded and not element.mass:  # a tie has no force to report
                element.parts = [part for part in element.parts if not rigid.takes(part)]
        for constraint in (*self._constraints, *rigid.ties):
            self._builder.constrain(constraint)

    def _signal(self, signal: Signal) -> Signal:
        known = _is_known(signal)
        return sum((self._source(s) * weight for s, weight in signal.terms if known), Signal())

    def _source(self, source: Source) -> Signal:
        """As the recorder scales it: every motion as a length, and every end force as a force."""
        nodes, (kind, tag, own) = self._nodes, source
        if kind != "force":
            freedom, sign = nodes.freedom(own)
            weight = sign * (nodes.length if nodes.turns(freedom) else 1.0)
            return Signal(((Source(kind, nodes.nodes[tag].tag, freedom), weight),))
        element = self.elements[tag]
        end, own = divmod(own, nodes.sizes[element.ends[0]])
        node, (freedom, sign) = nodes.nodes[element.ends[end]], nodes.freedom(own)
        force = sum((self._builder.end_force(p, node, freedom) for p in element.parts), Signal())
        if element.mass and not nodes.turns(freedom):
            # OpenSees counts the ground's push on the member's own mass in its end forces.
            length = math.dist(*(nodes.nodes[each].position for each in element.ends))
            for support in [each for each in nodes.nodes.values() if freedom in each.fixed][:1]:
                force += acceleration(support, freedom) * (element.mass * length / 2)
        return force * (sign / nodes.length if nodes.turns(freedom) else sign)


def _is_known(signal: Signal) -> bool:
    return not any(math.isnan(weight) for _, weight in signal.terms)


def _within(tags: Iterable[int], ends: Sequence[int] | None) -> list[int]:
    return [tag for tag in tags if ends and min(ends) <= tag <= max(ends)]
