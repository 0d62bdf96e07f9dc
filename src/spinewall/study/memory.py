"""Refuses a study that cannot fit in memory, before any analysis starts."""

import sys
from contextlib import suppress
from pathlib import Path

import psutil

from spinewall.engines.modes import Modes
from spinewall.errors import InputError
from spinewall.study.plan import Plan

MOST_HISTORY_VALUES = 250_000_000  # in one analysis: 2 GB

# Estimates in bytes, from the copies that are held at once.
_PROCESS = 300e6
_STEP = 40  # of one component of a record, while it is cut into the analysis's steps
_HISTORY_VALUE = 32  # it is recorded, combined, sent to the client and stored
_CASE = 600  # its key and its labels
_RESULT_VALUE = 24  # of the widest column, which is written whole

_RECORDS_AT_ONCE = 8  # in the lanes of the fast engine
_GROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def check_memory(plan: Plan, cases: int, workers: int) -> None:
    """`workers` is the number on this machine, which is 0 with a cluster."""
    analysis, directions = plan.study.analysis, 2 - all(each.planar for each in plan.excitations)
    steps = {step: _most_steps(plan, building) for step, building in _by_step(plan).items()}
    values = analysis.histories * max(
        steps[plan.max_step(building)] * _columns(modes)
        for building, modes in enumerate(plan.modes)
    )
    longest = max(steps.values())
    shorter = "Set a longer analysis.max_step, or shorten the records with records.duration."
    if values > MOST_HISTORY_VALUES:
        raise InputError(
            f"{plan.path}: analysis.histories: one time history of up to {longest:,} steps would "
            f"need {_size(values * _HISTORY_VALUE)} of memory. It has {values:,} values, over the "
            f"limit of {MOST_HISTORY_VALUES:,}. {shorter} Or set histories = false."
        )
    records = min(len(plan.excitations), _RECORDS_AT_ONCE)
    worker = _PROCESS + longest * directions * _STEP * records**0.5 + values * _HISTORY_VALUE
    widest = max(max(len(modes.heights), len(modes.link_names)) for modes in plan.modes)
    client = _PROCESS + cases * (_CASE + widest * _RESULT_VALUE)
    machine, process = memory_limits()
    workers = min(workers, cases)
    if client > min(machine, process):
        raise InputError(
            f"{plan.path}: the results of {cases:,} analyses need about {_size(client)} of memory, "
            f"and there is {_size(min(machine, process))}. Split the study."
        )
    if workers and worker > (room := min(machine - client, process)):
        raise InputError(
            f"{plan.path}: one analysis of {longest:,} steps needs about {_size(worker)} of "
            f"memory, and there is {_size(room)}. {shorter}"
            + " Or set histories = false."
            * bool(values)
        )
    # Small jobs are left alone: much of a worker's own memory is libraries, which they share.
    if worker > 2 * _PROCESS and client + workers * worker > machine:
        raise InputError(
            f"{plan.path}: {workers} analyses at once need about {_size(workers * worker)} of "
            f"memory, and there is {_size(machine - client)}. Run it with --jobs "
            f"{int((machine - client) // worker)}."
        )


def memory_limits() -> tuple[float, float]:
    """The bytes that this machine or container has, and those that one process may take."""
    machine = process = float(psutil.virtual_memory().total)
    for file in _GROUP_LIMITS:
        with suppress(OSError, ValueError):  # without a limit it holds "max"
            machine = min(machine, int(Path(file).read_text(encoding="ascii")))
    if sys.platform != "win32":
        import resource

        limits = (
            resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)
        )
        process = min([process, *(limit for limit in limits if limit != resource.RLIM_INFINITY)])
    return machine, process


def _by_step(plan: Plan) -> dict[float, int]:
    """A building for each length of step."""
    return {plan.max_step(building): building for building in range(len(plan.variants))}


def _most_steps(plan: Plan, building: int) -> int:
    return max(map(plan.settings(building).steps, plan.longest_excitations))


def _columns(modes: Modes) -> int:
    """Of a time history, roughly: the responses of each story, and two for each link."""
    per_story = 7 if modes.twist_shapes is None else 18
    return 3 + per_story * len(modes.heights) + 2 * len(modes.link_names)


def _size(count: float) -> str:
    return f"{count / 1e9:,.1f} GB"
