"""The runner and the store: two workers, memory, a rerun, and a file of a million analyses.

The building is models/hwbb-12.toml. A short analysis is of 0.2 s of noise, and the million rows
are copies of forty of those, which go through the writer as a run's results do.
Name parts to run only those: `python -m benchmarks.batch memory million`.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
import tomli_w

import spinewall
from spinewall.engines.outcomes import Outcomes
from spinewall.store import layout
from spinewall.store.writer import Writer
from spinewall.table import Table
from spinewall.workers.sandbox import stop_idle

MODEL = Path(__file__).resolve().parent.parent / "models/hwbb-12.toml"
RECORDS = 40
# A child's peak memory starts at its parent's, so the command is started by a small process.
MEASURED = """
import os, subprocess, sys
_, status, used = os.wait4(subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL).pid, 0)
print(used.ru_utime + used.ru_stime, used.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
sys.exit(bool(status))
"""


def short_records(folder):
    for number, values in enumerate(np.random.default_rng(0).normal(size=(RECORDS, 21))):
        rows = [
            f"{n / 100},{value * bool(n):.5f}" for n, value in enumerate(values - values.mean())
        ]
        (folder / f"{number}.csv").write_text("\n".join(["time (s),acceleration (m/s^2)", *rows]))
    return {"suite": "*.csv"}


def write_study(path, levels, records):
    study = {
        "model": str(MODEL),
        "records": records,
        "scaling": {"measure": "pga", "levels": [f"{level} gal" for level in levels]},
        "analysis": {"free_vibration": "0 s"},
    }
    path.write_text(tomli_w.dumps(study))
    return path


def timed(*commands):
    """Wall time of commands that run side by side, their own CPU time and their peak memory."""
    start, program = time.monotonic(), [sys.executable, "-m", "spinewall"]
    running = [
        subprocess.Popen(
            [sys.executable, "-c", MEASURED, *program, *map(str, words)],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        for words in commands
    ]
    said = [process.communicate() for process in running]
    if any(process.returncode for process in running):
        sys.exit("".join(errors for _, errors in said))
    cpu, memory = np.array([figures.split() for figures, _ in said], float).T
    return time.monotonic() - start, cpu.sum(), memory.max()


def workers(folder):
    names = [motion.name for motion in spinewall.load_suite("p695-far-field")]
    records = {"suite": "p695-far-field", "only": names[:RECORDS], "duration": "20 s"}
    halves = [write_study(folder / f"{level}.toml", [level], records) for level in (220, 221)]
    whole = write_study(folder / "whole.toml", [220, 221], records)
    timed(("run", whole, "--dry-run"))  # fills the caches
    apart, apart_cpu, _ = timed(*(("run", half, "--jobs", 1) for half in halves))
    together, together_cpu, _ = timed(("run", whole, "--jobs", 2))
    print(f"{2 * RECORDS} analyses of 20 s, start-up included")
    print(f"  two runs of one worker, side by side: {apart:.1f} s ({apart_cpu:.1f} s of CPU)")
    print(f"  one run of two workers: {together:.1f} s ({together_cpu:.1f} s of CPU)")
    print(f"  throughput: {apart / together:.0%} of theirs")
    rerun(whole)


def rerun(study):
    wall, cpu, _ = timed(("run", study))
    print(f"  the finished study again: {wall:.1f} s ({cpu:.1f} s of CPU)")


def memory(folder):
    study = write_study(folder / "short.toml", range(100, 225), short_records(folder))
    runner, sizes, processes = psutil.Process(), [], set()

    def note(done, *_):
        if done % 50 == 0:
            children = {child.pid: child.memory_info().rss for child in runner.children()}
            processes.update(children)
            sizes.append((runner.memory_info().rss, max(children.values())))

    count = len(spinewall.run_study(study, jobs=2, progress=note).query("status == 'ok'", "case"))
    stop_idle()
    print(f"{count:,} short analyses in {len(processes)} worker processes; peak MB in each fifth")
    fifths = np.reshape(sizes, (5, -1, 2)).max(axis=1).T / 1e6
    for name, row in zip(("runner", "worker"), fifths, strict=True):
        print(f"  {name}: {' '.join(f'{size:.0f}' for size in row)} ({row[-1] / row[0]:.2f} times)")
    rerun(study)


def million(folder):
    seed = spinewall.run_study(write_study(folder / "seed.toml", [220], short_records(folder)))
    stop_idle()
    costs = []
    for rows in (100_000, 1_000_000):
        path = folder / f"{rows}.h5"
        whole, single = fill(path, seed, rows)
        costs.append((whole / rows, single))
        print(f"{rows:,} rows, {path.stat().st_size / 1e6:.0f} MB")
        print(f"  writing all of it: {whole / rows * 1e6:.1f} µs of CPU a row")
        print(f"  storing its last rows one by one: {single * 1e6:.0f} µs of CPU each")
    whole, single = np.divide(costs[1], costs[0])
    print(f"  in ten times the file a row costs {whole:.2f} and {single:.2f} times as much")
    for flags in ("--by level", "--by record,level --stat p84 --columns max_idr,base_shear"):
        wall, cpu, peak = timed(("query", path, *flags.split(), "--format", "csv"))
        print(f"  query {flags}: {wall:.1f} s ({cpu:.1f} s of CPU), {peak / 1e6:.0f} MB")


def fill(path, seed, count, block=4000):
    """Store scattered copies of the seed's rows. Returns CPU times: in all, and for a late row."""
    with layout.open_file(seed.path) as file:
        stored = layout.loaded(layout.rows_in(file))
    numbers = np.arange(count)
    labels = {name: stored.columns[name][numbers % RECORDS] for name in layout.LABELS}
    labels["cases/case"], labels["cases/level"] = numbers, (numbers * 100 // count).astype("S3")
    labels["cases/key"] = keys = np.frombuffer(os.urandom(16 * count).hex().encode(), "S32")
    scatter, columns = np.random.default_rng(0).lognormal(0, 0.3, block), {}
    for name in stored.columns.keys() - {*layout.LABELS, "cases/model"}:
        column = stored.columns[name][numbers[:block] % RECORDS]
        columns[name] = (column.T * scatter).T.copy() if column.dtype.kind == "f" else column
    many = Outcomes(Table(columns, stored.units))
    one = Outcomes(Table({name: column[:1] for name, column in columns.items()}, stored.units))
    attributes = seed.attributes
    del attributes["run"], attributes["format_version"]  # the writer sets these

    start, writer = time.process_time(), Writer(path)
    writer.begin(attributes, {name: seed.table(name) for name in seed.table_names})
    writer.claim(Table(labels, stored.units))
    writer.checkpoint()
    for first in range(0, count - block, block):
        writer.add(keys[first : first + block], many)
    turn = time.thread_time()
    for row in range(count - block, count):
        writer.add(keys[row : row + 1], one)
    single = (time.thread_time() - turn) / block
    writer.complete()
    writer.close()
    whole = time.process_time() - start - single * block
    assert spinewall.open_results(path).query(stat="mean", columns="max_idr")["count"][0] == count
    return whole, single


def main():
    parts = {part.__name__: part for part in (workers, memory, million)}
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"No part is named {', '.join(unknown)}. Choose from: {', '.join(parts)}.")
    print(f"{os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}")
    for name in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](Path(folder))


if __name__ == "__main__":
    main()
