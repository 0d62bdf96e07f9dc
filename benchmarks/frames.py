"""The fast engine on an 8-story, three-bay steel frame with degrading hinges and panel zones.

It measures the first compile, a whole IDA, a step, its profile, the agreement with OpenSees, the
growth with the stories, and the hinged wall against the first release. Name some of those parts
to run only them: `python -m benchmarks.frames compile ida agreement growth wall`.
"""

import os
import subprocess
import sys
import tempfile
import threading
import time
import tomllib
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import psutil
import tomli_w

import spinewall
from benchmarks import frame_script
from benchmarks.fast import ROOT, run_command
from spinewall.engines.batch import Batch, Settings
from spinewall.engines.engine import FAST
from spinewall.engines.opensees.domain import modes_of
from spinewall.motions.motion import Excitation
from spinewall.motions.p695 import p695_suite
from spinewall.systems import building_from
from spinewall.units import GRAVITY
from spinewall.workers.pool import LocalPool
from spinewall.workers.sandbox import Job, Sandbox, isolated

MODEL = ROOT / "models" / "frame-8-steel.toml"
STORIES = (4, 8, 16, 40)
SAMPLE = 4  # analyses of the IDA that the script runs
FIRST_RELEASE = "c1c3601"
_PHASES = ("Newmark's loads and updates", "factorization", "solves", "laws", "peaks", "the rest")


def model_of(stories=8):
    """The example with each of its stories repeated or dropped, and the same weight in all."""
    table = tomllib.loads(MODEL.read_text("utf-8"))
    rows = np.arange(stories) * 8 // stories
    for part in (table, *table["frame"]["planes"]):
        for key, values in part.items():
            if isinstance(values, list) and len(values) == 8:
                part[key] = [values[row] for row in rows]
    for key in ("floor_mass", "floor_gravity"):
        pairs = (text.split() for text in table[key])
        table[key] = [f"{float(number) * 8 / stories} {unit}" for number, unit in pairs]
    return building_from(table | {"stories": stories}, MODEL).model()


def batch_of(model, motions, records, factors, settings):
    shaking = tuple(Excitation(motion.name, (motion,)) for motion in motions)
    return Batch(model, modes_of(model), shaking, np.array(records), np.array(factors), settings)


def profiled(batch):
    """In a worker: CPU seconds a step, each phase's share of them, and the peak memory."""
    from spinewall.engines.fast.transient import outcomes_of, sparse_solver

    integrate, done = sparse_solver(batch.structure, batch), threading.Event()
    phase, counts = integrate.args[0].system.parts.phase, np.zeros(len(_PHASES))

    def sample():
        while not done.wait(0.005):
            counts[phase[0]] += 1

    (sampler := threading.Thread(target=sample)).start()
    start = time.thread_time()
    columns = outcomes_of(batch.structure, integrate(batch)).table.columns
    seconds = time.thread_time() - start
    done.set()
    sampler.join()
    memory = psutil.Process().memory_info().rss
    steps = (columns["cases/end_time"] / columns["cases/time_step"]).sum()
    return seconds / steps, counts / counts.sum(), memory


def script_job(batch, case, solver, steps=None):
    excitation, settings = batch.excitations[batch.records[case]], batch.settings
    ground = settings.ground(excitation)[0] * batch.scale_factors[case]
    if steps:
        ground = np.append(ground, np.zeros(steps))[: steps + 1]
    arguments = (batch.structure, batch.modes, ground, settings.time_step(excitation), solver)
    return Job(frame_script.analyse, arguments)


@cache
def best_solver():
    model, motion = model_of(), p695_suite("p695-far-field")[0]
    trial = (model, modes_of(model), motion.acceleration[700:760], motion.dt)
    times = {}
    for solver in frame_script.SOLVERS:
        found = isolated(frame_script.analyse, *trial, solver)
        times[solver] = found.seconds / found.steps
    print(
        "The script, ms a step:", *(f"{s} with {h} {1e3 * t:.1f};" for (s, h), t in times.items())
    )
    return min(times, key=times.get)


def first_compile(folder):
    study = {
        "model": str(MODEL),
        "records": {"suite": "p695-far-field", "duration": "1 s"},
        "scaling": {"measure": "pga", "levels": ["0.1 g"]},
        "analysis": {"engine": "fast", "free_vibration": "0 s"},
    }
    (path := folder / "brief.toml").write_text(tomli_w.dumps(study), encoding="utf-8")
    environment, times, told = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}, [], []
    for name in ("cold", "warm"):
        command = [sys.executable, "-m", "spinewall", "run", path, "--out", folder / f"{name}.h5"]
        start = time.perf_counter()
        said = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
        times.append(time.perf_counter() - start)
        told.append(said.stderr.count("compiling"))
    print(
        f"The first compile adds {times[0] - times[1]:.0f} s. The first run says so {told[0]} "
        f"times, and the second {told[1]}."
    )
    if sys.platform == "linux":
        import resource

        largest = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
        print(f"The largest process so far took {largest / 1e3:.0f} MB.")


def whole_ida(folder):
    from benchmarks.frames import profiled  # by its name, so that a worker can import it

    model, motions = model_of(), p695_suite("p695-far-field")
    isolated(FAST.push, model, np.ones(8), np.array([0.001]))  # compiles, if need be
    study = {"model": str(MODEL), "records": {"suite": "p695-far-field"}}
    study |= {"ida": {"measure": "p695"}, "analysis": {"engine": "fast", "collapse_drift": "10 %"}}
    (path := folder / "ida.toml").write_text(tomli_w.dumps(study), encoding="utf-8")
    run = run_command(path, out := folder / "ida.h5")
    results = spinewall.open_results(out)
    rows, audit = results.query(), results.table("audit").columns
    steps = (rows["end_time"] / rows["time_step"]).round().astype(int).to_numpy()
    print(
        f"IDA: {len(rows)} analyses {rows['status'].value_counts().to_dict()}, {steps.sum():,} "
        f"steps, {run.seconds:.0f} s, {run.cpu_seconds:.0f} CPU-s with start-up, pushover and audit"
    )
    print("Its audit:", *zip(audit["verdict"].tolist(), audit["difference"].tolist(), strict=True))

    names = [motion.name for motion in motions]
    records, settings = [names.index(name) for name in rows["record"]], Settings(until_settled=True)
    batch = batch_of(model, motions, records, rows["scale_factor"], settings)
    # From elastic to collapse: the middle of each quarter of the steps, in the order of drift.
    order = np.argsort(rows["max_idr"].to_numpy())
    middles = (np.arange(SAMPLE) + 0.5) / SAMPLE * steps.sum()
    sample = order[np.searchsorted(steps[order].cumsum(), middles)]
    jobs = [(case, script_job(batch, case, best_solver(), steps[case])) for case in sample]
    mixed = np.random.default_rng(0).permutation(len(rows))[: len(rows) // 3]
    some = replace(batch, records=batch.records[mixed], scale_factors=batch.scale_factors[mixed])
    with LocalPool() as pool:
        found = {n: reply.result() for n, reply in pool.run([*jobs, (-1, Job(profiled, (some,)))])}
    fast, shares, _ = found.pop(-1)
    for case, each in found.items():
        print(
            f"  the script on case {case}: {each.status}, drift {each.drifts.max():.4%} (fast "
            f"{rows['max_idr'].iloc[case]:.4%}), {1e3 * each.seconds / each.steps:.2f} ms a step"
        )
    script = np.mean([each.seconds / each.steps for each in found.values()])
    print(
        f"Step: script {script * 1e6:,.0f} µs, fast {fast * 1e6:.2f} µs, ratio {script / fast:.0f}"
    )
    print(
        "Its profile:",
        *(f"{name} {share:.0%};" for name, share in zip(_PHASES, shares, strict=True)),
    )
    whole = script * steps.sum()
    print(
        f"The IDA: script {whole:,.0f} CPU-s, command {whole / run.cpu_seconds:.0f} times as fast"
    )


def growth(_):
    from benchmarks.frames import profiled

    motions, settings = p695_suite("p695-far-field")[:4], Settings(free_vibration=0.0)
    levels, records = np.tile(np.geomspace(0.2, 2.4, 8) * GRAVITY, 4), np.repeat(range(4), 8)
    factors, times = levels / np.repeat([motion.pga for motion in motions], 8), []
    isolated(FAST.push, model_of(), np.ones(8), np.array([0.001]))
    for stories in STORIES:
        model, worker = model_of(stories), Sandbox()
        worker.run(Job(modes_of, (model,))).result()
        batch = batch_of(model, motions, records, factors, settings)
        step, _, memory = worker.run(Job(profiled, (batch,))).result()
        worker.stop()
        times.append(step)
        print(
            f"{stories:3} stories, {len(model.links):4} links: {step * 1e6:6.2f} µs a step, "
            f"worker {memory / 1e6:.0f} MB"
        )
    power = np.log(times[-1] / times[0]) / np.log(STORIES[-1] / STORIES[0])
    print(f"A step grows with the stories to the power {power:.2f}")


_WALL = """
from dataclasses import replace
from spinewall.engines.batch import Settings
from benchmarks.fast import MODEL, PGAS, batch_of, timed
from spinewall.engines.fast.transient import analyse
from spinewall.motions.p695 import p695_suite
from spinewall.systems import load_building
batch = batch_of(load_building(MODEL).model(), p695_suite("p695-far-field")[::2], PGAS)
batch = replace(batch, settings=Settings())  # with the usual free vibration
print(min(seconds / steps for seconds, steps in (timed(analyse, batch) for _ in range(4))))
"""


def wall(folder):
    archive = ["git", "-C", ROOT, "archive", FIRST_RELEASE, "src", "benchmarks", "models"]
    if (files := subprocess.run(archive, capture_output=True, check=False)).returncode:
        print("The hinged wall is not compared: this copy lacks the first release's commit.")
        return
    subprocess.run(["tar", "-x", "-C", folder], input=files.stdout, check=True)
    times = []
    for root in (folder, ROOT):
        environment = os.environ | {"PYTHONPATH": str(root / "src"), "OPENBLAS_NUM_THREADS": "1"}
        found = subprocess.check_output([sys.executable, "-c", _WALL], cwd=root, env=environment)
        times.append(1e9 * float(found.split()[0]))
    print(
        f"The 12-story hinged wall: {times[1]:.0f} ns a step, {times[0]:.0f} in the first release"
    )


def agreement_with_opensees(_):
    from benchmarks.frame_agreement import compare

    compare(model_of(), best_solver())


PARTS = {
    "compile": first_compile,
    "ida": whole_ida,
    "agreement": agreement_with_opensees,
    "growth": growth,
    "wall": wall,
}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        with tempfile.TemporaryDirectory() as scratch:
            PARTS[part](Path(scratch))
        sys.stdout.flush()
