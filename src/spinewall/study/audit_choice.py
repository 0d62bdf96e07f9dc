"""Which cases the audit reruns: those that test the most, among those that cost little."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from spinewall.quantities import FINISHED
from spinewall.store.contents import Contents
from spinewall.study.batches import Rows
from spinewall.study.plan import Cases, Plan
from spinewall.units import Array

AT_RANDOM, MOST_NONLINEAR = "at random", "most nonlinear"
# How far down its list each try starts. The neighbours of a sensitive case are sensitive too.
TRIES = (0.0, 0.1, 0.3)

_CHEAP = 4e5  # steps times stories and links: a second or two in OpenSees
_CHEAP_SHARE = 1 / 3  # of the other cases, the shortest are preferred


def candidates(contents: Contents, plan: Plan, cases: Cases) -> dict[str, Rows]:
    """For each reason to rerun a case, the cases in order of preference."""
    status, drift = contents.column("cases/status"), contents.column("cases/max_idr")
    stood, fell = (np.flatnonzero(status == name.encode()) for name in FINISHED)
    finished = np.union1d(stood, fell)
    if not finished.size:
        return {}
    ends = contents.column("cases/end_time")
    sizes = np.array([len(modes.heights) + len(modes.link_names) for modes in plan.modes])
    costs = ends / contents.column("cases/time_step") * sizes[cases.buildings]
    allowed = max(_CHEAP, np.quantile(costs[stood if stood.size else fell], _CHEAP_SHARE))
    shares = [_largest(contents, name) for name in ("ductility", "plastic_rotation")]
    nonlinearity = np.sum([share / (share.max() or 1.0) for share in shares], axis=0)
    ranked = {
        MOST_NONLINEAR: stood[np.lexsort((-drift[stood], -nonlinearity[stood]))],
        "largest drift": stood[np.argsort(-drift[stood], kind="stable")],
        "slowest collapse": fell[np.argsort(-ends[fell], kind="stable")],
        # A key is a hash, so this choice is arbitrary and yet the same each time.
        AT_RANDOM: finished[np.argsort(contents.column("cases/key")[finished], kind="stable")],
    }
    # Where few cases are cheap, all of them count.
    return {
        reason: rows[costs[rows] <= allowed] if (costs[rows] <= allowed).sum() > 2 else rows
        for reason, rows in ranked.items()
    }


def yielded(contents: Contents) -> NDArray[np.bool_]:
    """Whether some link has yielded, in each case."""
    return (_largest(contents, "ductility") > 1) | (_largest(contents, "plastic_rotation") > 0)


def _largest(contents: Contents, name: str) -> Array:
    if f"links/{name}" not in contents.units:
        return np.zeros(len(contents.column("cases/status")))
    return np.asarray(np.fmax.reduce(contents.column(f"links/{name}"), axis=1, initial=0.0))


def choose(
    wanted: Mapping[str, Rows], cases: Cases, taken: Mapping[int, str], depth: float = 0.0
) -> dict[int, str]:
    """A case for each reason, other than those `taken`. `depth` is one of TRIES."""
    chosen: dict[int, str] = {}
    for reason, rows in wanted.items():
        used = np.array([*taken, *chosen], np.intp)
        left = rows[~np.isin(rows, used)]
        if reason == AT_RANDOM:  # from another building, if there is one
            seen = np.isin(cases.buildings[left], cases.buildings[used])
            left = left if seen.all() else left[~seen]
        if left.size:
            chosen[int(left[int(depth * left.size)])] = reason
    return chosen
