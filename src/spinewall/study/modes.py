"""The modes and the fingerprints of a study's buildings, on all cores if they are many."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from spinewall.engines.modes import Modes
from spinewall.engines.opensees.domain import modes_of
from spinewall.errors import AnalysisError, InputError, Mistakes
from spinewall.model.script import Script
from spinewall.study.progress import planning
from spinewall.study.variants import Variant
from spinewall.systems.building import Building
from spinewall.workers.pool import Pool
from spinewall.workers.sandbox import Job

_TIME_LIMIT = 600.0  # s; only a script that hangs comes near it
_WORTH_WORKERS = 2.0  # s of work; less does not repay their start
_JOB_TIME = 0.3  # s
_TIMED = 0.1  # s of work, from which the rest is estimated

Value = TypeVar("Value")
Found = Modes | InputError  # the error says why the building cannot stand


def modes_of_variants(
    variants: Sequence[Variant], pool: Pool, known: Mapping[str, Modes]
) -> tuple[Modes, ...]:
    """`known` has modes by fingerprint. All the buildings that are unstable are named at once."""
    modes, mistakes = [], Mistakes()
    for variant, found in zip(variants, modes_or_errors(variants, pool, known), strict=True):
        if isinstance(found, InputError):
            mistakes.add(f"{variant.source}: {found}")
        else:
            modes.append(found)
    mistakes.check()
    return tuple(modes)


def modes_or_errors(
    variants: Sequence[Variant], pool: Pool, known: Mapping[str, Modes]
) -> list[Found]:
    # A script never takes stored modes, since finding them is also what checks it.
    found = _of_scripts([v for v in variants if v.building.system == "script"], pool)
    models = [variant for variant in variants if variant not in found]
    if known:
        find_fingerprints(models, pool)
        found |= {v: known[v.fingerprint] for v in models if v.fingerprint in known}
    new = [variant for variant in models if variant not in found]
    found |= dict(zip(new, _shared(_modes, new, pool, "buildings' modes"), strict=True))
    return [found[variant] for variant in variants]


def find_fingerprints(variants: Sequence[Variant], pool: Pool) -> None:
    """Fill in `Variant.fingerprint`, which would else be found on one core."""
    new = [v for v in variants if "fingerprint" not in vars(v) and v.building.system != "script"]
    for variant, mark in zip(new, _shared(_fingerprint, new, pool, "buildings' keys"), strict=True):
        vars(variant)["fingerprint"] = mark


def _modes(building: Building) -> Found:
    try:
        return modes_of(building.model())
    except InputError as error:
        return error


def _fingerprint(building: Building) -> str:
    return building.model().fingerprint


def _each(function: Callable[[Building], Value], buildings: list[Building]) -> list[Value]:
    return [function(building) for building in buildings]


def _shared(
    function: Callable[[Building], Value], variants: Sequence[Variant], pool: Pool, what: str
) -> list[Value]:
    """`function` of each building: in this process until it is clear that workers are quicker."""
    buildings = [variant.building for variant in variants]
    # A worker may not be able to import a class of the user's own.
    sendable = all(type(each).__module__.startswith("spinewall.") for each in buildings)
    values: list[Value] = []
    spent = 0.0
    with planning(what, len(buildings)) as advance:
        for building in buildings:
            start = time.monotonic()
            values.append(function(building))
            spent += (time.monotonic() - start) * (len(values) > 1)  # the first loads libraries
            advance(1)
            left = spent / len(values) * (len(buildings) - len(values))
            if sendable and pool.workers > 1 and spent > _TIMED and left > _WORTH_WORKERS:
                break
        else:
            return values
        size = math.ceil(_JOB_TIME * len(values) / spent)
        starts = range(len(values), len(buildings), size)
        jobs = ((at, Job(_each, (function, buildings[at : at + size]))) for at in starts)
        parts = {}
        for at, reply in pool.run(jobs):
            parts[at] = reply.result()
            advance(len(parts[at]))
    return values + [value for at in starts for value in parts[at]]


def _of_scripts(variants: Sequence[Variant], pool: Pool) -> dict[Variant, Found]:
    """The user's code runs only in workers."""
    alike: dict[str, list[Variant]] = {}
    for variant in variants:
        script = variant.structure
        assert isinstance(script, Script)
        alike.setdefault(script.modes_key, []).append(variant)
    jobs = ((group, Job(modes_of, (group[0].structure,), _TIME_LIMIT)) for group in alike.values())
    found: dict[Variant, Found] = {}
    with planning("scripts' modes", len(alike)) as advance:
        for group, reply in pool.run(jobs):
            try:
                found |= dict.fromkeys(group, reply.result())
            except InputError as error:
                found |= dict.fromkeys(group, error)
            except AnalysisError as error:
                raise AnalysisError(f"{group[0].source}: {error}") from None
            advance(1)
    return found
