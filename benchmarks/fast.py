"""The fast engine against a plain script and the OpenSees engine, alone and as a whole command.

The engines take turns in one worker process and are timed in its CPU time. They run the records
at their own step and without free vibration, whose quiet steps would flatter the fast engine.
"""

import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil
import tomli_w

import spinewall
from benchmarks import plain_script
from spinewall.engines.batch import Batch, Settings
from spinewall.engines.engine import FAST, OPENSEES
from spinewall.engines.opensees.domain import modes_of
from spinewall.motions.motion import Excitation
from spinewall.motions.p695 import p695_suite
from spinewall.systems import load_building
from spinewall.workers.sandbox import isolated

ROOT = Path(__file__).parent.parent
MODEL, MAIN_JOB = ROOT / "models" / "hwbb-12.toml", ROOT / "runs" / "hwbb-12.toml"
PGAS = np.linspace(0.2, 6.4, 32)  # m/s²: from elastic to three times the rare earthquake
RARE = 2.2
TURNS = 4


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float  # with its workers'
    memory: float  # bytes: the largest sum over its processes


def batch_of(model, motions, pgas):
    shaking = tuple(Excitation(motion.name, (motion,)) for motion in motions)
    factors = np.outer([1 / motion.pga for motion in motions], pgas).ravel()
    records = np.repeat(np.arange(len(motions)), len(pgas))
    settings = Settings(free_vibration=0.0, max_step=1.0)
    return Batch(model, modes_of(model), shaking, records, factors, settings)


def timed(engine, batch):
    """CPU seconds, and the steps that were taken: a collapse ends its case early."""
    start = time.process_time()
    columns = engine(batch).table.columns
    seconds = time.process_time() - start
    return np.array([seconds, (columns["cases/end_time"] / columns["cases/time_step"]).sum()])


def compare(model, motions):
    """The seconds a step of the plain script, the OpenSees engine and the fast engine."""
    whole, totals = batch_of(model, motions, PGAS), np.zeros((3, 2))
    FAST.analyse(batch_of(model, motions[:1], PGAS))  # loads the kernel
    for motion in motions[:: -(-len(motions) // TURNS)]:
        start = time.process_time()
        plain_script.peak_drifts(motion.acceleration * RARE / motion.pga, motion.dt)
        totals[0] += time.process_time() - start, motion.acceleration.size - 1
        totals[1] += timed(OPENSEES.analyse, batch_of(model, [motion], [RARE]))
        totals[2] += timed(FAST.analyse, whole)
    return totals[:, 0] / totals[:, 1]


def write_study(path, pgas, duration=None):
    """The 12-story example under the far-field set, or under only its strongest `duration`."""
    scaling = {"measure": "pga", "levels": [f"{pga:.6g} m/s^2" for pga in pgas]}
    study = {"model": str(MODEL), "records": {"suite": "p695-far-field"}, "scaling": scaling}
    if duration:
        study["records"]["duration"] = duration
        study["analysis"] = {"free_vibration": "0 s"}
    path.write_text(tomli_w.dumps(study), encoding="utf-8")
    return path


def run_command(study, out, *flags):
    """`spinewall run`, from start-up to its table."""
    command = [sys.executable, "-m", "spinewall", "run", study, "--out", out, *flags]
    start, used, memory = time.perf_counter(), _children_time(), 0
    with tempfile.TemporaryFile() as log, psutil.Popen(command, stdout=log, stderr=log) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                memory = max(memory, sum(each.memory_info().rss for each in family))
            time.sleep(0.05)
        if process.returncode:
            log.seek(0)
            sys.exit(log.read().decode())
    return Run(time.perf_counter() - start, _children_time() - used, memory)


def _children_time():
    times = psutil.Process().cpu_times()
    return times.children_user + times.children_system


def steps_in(path):
    rows = spinewall.open_results(path).query(columns=["end_time", "time_step"])
    return (rows["end_time"] / rows["time_step"]).sum()


def main():
    from benchmarks.fast import compare  # by its name, so that a worker can import it

    motions = p695_suite("p695-far-field")
    plain, opensees, fast = isolated(compare, load_building(MODEL).model(), motions)

    def against_both(step):
        return (
            f"{step * 1e9:8,.0f} ns a step, {plain / step:5,.0f} times the plain script, "
            f"{opensees / step:3,.0f} times the OpenSees engine"
        )

    print(f"12 stories, {len(motions)} records at {PGAS.size} levels, every response, one core")
    print(f"plain script     {plain * 1e9:8,.0f} ns a step")
    print(f"OpenSees engine  {opensees * 1e9:8,.0f} ns a step")
    print(f"fast engine      {against_both(fast)}")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run_command(MAIN_JOB, folder / "warm.h5", "--engine=fast")
        study = write_study(folder / "levels.toml", PGAS)
        whole = run_command(study, folder / "levels.h5", "--engine=fast", "--jobs=1")
        print(
            f"whole command    {against_both(whole.cpu_seconds / steps_in(folder / 'levels.h5'))}"
        )
        print(f"                 {whole.cpu_seconds:.1f} CPU-s with start-up, storing and audit")

        print(f"\nThe main job as a command, on {psutil.cpu_count()} cores")
        runs = {
            engine: run_command(MAIN_JOB, folder / f"{engine}.h5", f"--engine={engine}")
            for engine in ("opensees", "fast")
        }
    for engine, run in runs.items():
        print(f"{engine:10} {run.seconds:5.1f} s, {run.cpu_seconds:5.1f} CPU-s")
    share, cpu_share, _ = np.divide(runs["fast"], runs["opensees"])
    print(
        f"the fast engine with its audit takes {share:.1%} of the time, {cpu_share:.1%} of the CPU"
    )


if __name__ == "__main__":
    main()
