"""Sizing the 12-story example's BRBs and tendons, against the analyses of `make run` in OpenSees.

Both have the 44 far-field components at three levels, and all cores. The search has no final check.
"""

import time
from collections.abc import Callable
from pathlib import Path

import psutil

import spinewall

ROOT = Path(__file__).parent.parent
SEARCH = {
    "vary": {"brb.area": ["5000 mm^2", "80000 mm^2"], "tendons.area": ["2000 mm^2", "40000 mm^2"]},
    "minimize": "2 * brb.area * brb.length + 2 * tendons.area * tendons.length",
}


def cpu_time() -> float:
    """Of this process and its workers, those that have ended included."""
    own = psutil.Process()
    return sum(sum(each.cpu_times()[:4]) for each in (own, *own.children(recursive=True)))


def timed(work: Callable[[], object]):
    start, used = time.perf_counter(), cpu_time()
    value = work()
    return value, time.perf_counter() - start, cpu_time() - used


def main() -> None:
    job = spinewall.load_study(ROOT / "runs" / "hwbb-12.toml")
    sized = job.changed({"model": ROOT / "models" / "hwbb-12-tendons.toml", "optimize": SEARCH})
    spinewall.run_study(sized.changed({"records.only": "NORTHR/MUL009"}), engine="fast")  # compiles
    found, *search = timed(lambda: spinewall.optimize(sized, verify=False))
    _, *plain = timed(lambda: spinewall.run_study(job, engine="opensees"))
    print(f"The search: {len(found.trials)} buildings, {found.analyses:,} analyses, {found.values}")
    for name, ours, theirs in zip(("Wall", "CPU"), search, plain, strict=True):
        print(f"{name} time: {ours:.1f} s against {theirs:.1f} s, a ratio of {ours / theirs:.2f}")


if __name__ == "__main__":
    main()
