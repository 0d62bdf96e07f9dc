"""How the fast engine's time and memory grow with the stories and with the number of cases."""

import tempfile
import time
import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil

from benchmarks.fast import MODEL, PGAS, RARE, batch_of, run_command, timed, write_study
from spinewall.engines.agreement import largest_difference, row_of
from spinewall.engines.engine import FAST, OPENSEES
from spinewall.motions.p695 import p695_suite
from spinewall.systems import building_from
from spinewall.workers.sandbox import isolated

STORIES = (5, 12, 30, 60, 120)
CASES = (1_000, 10_000, 100_000)
DURATION = "5 s"  # of each record, so that the cost of a case apart from its steps shows


def model_of(stories):
    """The 12-story example, with its wall and BRBs in proportion to the height."""
    table, size = tomllib.loads(MODEL.read_text("utf-8")), stories / 12
    table["wall"]["length"] = f"{8.6 * size} m"
    table["brb"]["area"] = f"{40522.5 * size} mm^2"
    return building_from(table | {"stories": stories}, MODEL).model()


def measure(model, motions):
    """Seconds to set up, seconds a step in each engine, their difference, and the memory."""
    one = batch_of(model, motions[:1], [RARE])
    brief = batch_of(model, [replace(motions[0], acceleration=[0.0, 1.0])], [RARE])
    set_up, _ = timed(FAST.analyse, brief)
    fast = np.divide(*timed(FAST.analyse, batch_of(model, motions, PGAS)))
    start = time.process_time()
    theirs = OPENSEES.analyse(one).table
    opensees = (time.process_time() - start) / one.settings.steps(one.excitations[0])
    apart = largest_difference(row_of(FAST.analyse(one).table, 0), row_of(theirs, 0), theirs.units)
    return set_up, fast, opensees, apart.size, psutil.Process().memory_info().rss


def by_stories():
    from benchmarks.growth import measure  # by its name, so that a worker can import it

    motions = p695_suite("p695-far-field")[::11]
    isolated(measure, model_of(2), motions[:1])  # loads the kernel
    print(f"{len(motions)} records at {PGAS.size} levels, every response, CPU time of one worker")
    print("stories  set-up, s  ns a step  growth  times OpenSees  difference  worker, MB")
    first = None
    for stories in STORIES:
        set_up, fast, opensees, apart, memory = isolated(measure, model_of(stories), motions)
        first = first or fast
        print(
            f"{stories:7} {set_up:10.2f} {fast * 1e9:10,.0f} {fast / first:7.1f} "
            f"{opensees / fast:15,.0f} {apart:11.0e} {memory / 1e6:11.0f}"
        )


def by_cases():
    print(f"\nThe whole command on two workers: 12 stories, the strongest {DURATION} of 44 records")
    print("  cases  CPU-s  ms a case  growth  all processes, MB  file, MB")
    first = None
    with tempfile.TemporaryDirectory() as folder:
        for wanted in CASES:
            pgas = np.linspace(PGAS[0], PGAS[-1], -(-wanted // 44))
            study = write_study(Path(folder, f"{wanted}.toml"), pgas, DURATION)
            run = run_command(study, out := study.with_suffix(".h5"), "--engine=fast", "--jobs=2")
            cases, first = 44 * pgas.size, first or run.cpu_seconds
            print(
                f"{cases:7,} {run.cpu_seconds:6.1f} {run.cpu_seconds / cases * 1e3:10.2f} "
                f"{run.cpu_seconds / first:7.1f} {run.memory / 1e6:18.0f} "
                f"{out.stat().st_size / 1e6:9.1f}"
            )


if __name__ == "__main__":
    by_stories()
    by_cases()
