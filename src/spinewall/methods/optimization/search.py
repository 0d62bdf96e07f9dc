"""A global search for the least cost at which the utilization is at most 1.

SciPy's differential evolution proposes the points. A cost takes no time, and a utilization takes
many analyses, so a point is analysed only if it is cheaper than the best so far and might pass.
For the other points, the utilization is interpolated from those that were analysed.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
from scipy.interpolate import RBFInterpolator
from scipy.optimize import differential_evolution
from scipy.spatial.distance import cdist
from scipy.stats import qmc

from spinewall.units import Array

GAIN = 0.005  # the least share of the cost that is worth an analysis

_RUNS = 3  # of the evolution, each from a new population
_GENERATIONS, _IDLE_GENERATIONS = 40, 10  # for each key
_OVERSHOOT = 0.04  # of each range, past which a point lies on its bound
_BATCH = 4  # points at a time; each batch tells which points the next can leave out
_HIGHEST = math.log(3.0)  # a higher utilization says no more of its neighbours
_SMOOTH = 0.02  # the distance within which the utilization is nearly linear
_WIDEST_GAP = 0.1  # for each key
_MOST_POINTS = 40  # that one run analyses, for each key
_MOST_NEIGHBOURS = 300


@dataclass(eq=False)
class Point:
    """`place` is in the unit cube. A point with an infinite `cost` is no building."""

    place: Array
    identity: Hashable
    cost: float
    utilization: float = math.nan

    @property
    def passes(self) -> bool:
        return self.utilization <= 1


class Problem(Protocol):
    size: int

    def point(self, place: Array) -> Point:
        """With its cost."""

    def utilizations(self, points: Sequence[Point], best: Point | None) -> Sequence[float]:
        """Once there is a `best`, a value above 1 may be a lower bound."""


@dataclass
class Search:
    problem: Problem
    seed: int = 0
    on_progress: Callable[[float], None] = lambda share: None
    analysed: dict[Hashable, Point] = field(default_factory=dict)
    best: Point | None = None
    _predict: Callable[[Array], Array] | None = None
    _scale: float = 0.0
    _idle: int = 0
    _budget: int = 0

    def run(self) -> Point | None:
        """The cheapest point that passes, if any does."""
        size, random = self.problem.size, np.random.default_rng(self.seed)
        bounds = [(-_OVERSHOOT, 1 + _OVERSHOOT)] * size
        corners = [self.problem.point(np.full(size, share)) for share in (1.0, 0.0, 0.5)]
        self._analyse([each for each in corners if each.cost < math.inf])
        self._scale = max((abs(each.cost) for each in self.analysed.values()), default=0.0) or 1.0
        for run in range(_RUNS):
            self._idle, generations = 0, _GENERATIONS * size
            self._budget = len(self.analysed) + _MOST_POINTS * size

            def is_done(intermediate_result: object, run: int = run) -> bool:
                done = getattr(intermediate_result, "nit", 0) / (_GENERATIONS * size)
                self.on_progress((run + math.sqrt(done)) / _RUNS)
                return self._idle > _IDLE_GENERATIONS

            start = qmc.Sobol(size, seed=random).random(32 if size <= 3 else 64)
            evolve: Any = differential_evolution  # its stubs lack the vectorized form
            evolve(
                self._merits,
                bounds,
                strategy="currenttobest1bin",
                maxiter=generations,
                init=start * (1 + 2 * _OVERSHOOT) - _OVERSHOOT,
                recombination=0.9,
                tol=0,
                seed=random,
                callback=is_done,
                polish=False,
                updating="deferred",
                vectorized=True,
            )
        return self.best

    def _merits(self, places: Array) -> Array:
        """Under 1 for points that pass, in the order of their costs, and over 1 for the others."""
        points = [self.problem.point(place) for place in np.clip(places.T, 0, 1)]
        self._idle += 1
        while promising := self._promising(points):
            self._analyse(promising[:_BATCH])
            self._idle = 0
        excess = self._excess(points)[0]
        costs = np.array([each.cost for each in points]) / self._scale
        usable = np.isfinite(costs)
        merits = np.where(excess > 0, 1 + excess, np.arctan(costs) / 2)
        return np.where(usable, merits, 2 + _HIGHEST)

    def _promising(self, points: list[Point]) -> list[Point]:
        """Those that are worth their analyses, the likeliest first."""
        size = self.problem.size
        if len(self.analysed) >= self._budget:
            return []
        ceiling = self.best.cost - GAIN * abs(self.best.cost) if self.best else math.inf
        new = {
            p.identity: p for p in points if p.identity not in self.analysed and p.cost < ceiling
        }
        if not new or not self.analysed:
            return list(new.values())
        fresh = list(new.values())
        excess, distance = self._excess(fresh)
        hope = _doubt(size, distance) - excess
        if not self.best:  # the nearest miss is sought, and no large region is left unseen
            nearest = min(_clipped(each.utilization) for each in self.analysed.values())
            hope = np.max([hope, nearest - GAIN - excess, distance - _WIDEST_GAP * size], axis=0)
        return [fresh[n] for n in np.argsort(-hope, kind="stable") if hope[n] > 0]

    def _analyse(self, points: list[Point]) -> None:
        points = list({each.identity: each for each in points}.values())
        if not points:
            return
        for point, found in zip(points, self.problem.utilizations(points, self.best), strict=True):
            point.utilization = found
            self.analysed[point.identity] = point
            if point.passes and (self.best is None or point.cost < self.best.cost):
                self.best = point
        self._predict = None

    def _excess(self, points: list[Point]) -> tuple[Array, Array]:
        """The logarithm of each utilization, and the distance to the nearest analysed point."""
        known = list(self.analysed.values())
        if not known:
            return np.full(len(points), _HIGHEST), np.ones(len(points))
        places = np.array([each.place for each in known])
        values = np.array([_clipped(each.utilization) for each in known])
        if self._predict is None:
            neighbours = 60 if len(known) > _MOST_NEIGHBOURS else None
            # A linear kernel does not swing beside the jump that a collapse makes.
            self._predict = RBFInterpolator(places, values, neighbours, 1e-9, "linear")
        asked = np.array([each.place for each in points])
        excess = self._predict(asked)
        for number, point in enumerate(points):
            if same := self.analysed.get(point.identity):
                excess[number] = _clipped(same.utilization)
        return excess, cdist(asked, places).min(axis=1)


def _clipped(utilization: float) -> float:
    return min(math.log(max(utilization, 1 / 3)), _HIGHEST)


def _doubt(size: int, distance: Array) -> Array:
    """How far the logarithm of the utilization may lie under its interpolation.

    A line is cheap to search closely. With more keys the points are far apart, and it must be less.
    """
    slope = {1: 8.0, 2: 2.5}.get(size, 2 / size)
    return np.asarray(slope * distance * np.minimum(distance / _SMOOTH, 1))
