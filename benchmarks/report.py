"""`spinewall report`, start-up included, on the main job and on a study of 100,000 analyses.

Both are analysed first, by the fast engine. The large study's records are cut to one second, which
makes it quick to run and no easier to report. `python -m benchmarks.report FOLDER` keeps the files.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
import tomli_w

import spinewall

ROOT = Path(__file__).parent.parent
LARGE = {
    "model": str(ROOT / "models" / "hwbb-12.toml"),
    "records": {"suite": "p695-far-field", "duration": "1 s"},
    "scaling": {"measure": "pga", "levels": [f"{gal} gal" for gal in range(100, 1300, 100)]},
    "limits": {"max_idr": "4/550"},
    "analysis": {"engine": "fast", "free_vibration": "0 s"},
    "sweep": {
        "brb.area": [f"{area:.0f} mm^2" for area in np.linspace(15_000, 60_000, 16)],
        "wall.length": [f"{length:.1f} m" for length in np.linspace(6, 11.5, 12)],
    },
}


def measure(results):
    """Seconds on the clock and of the CPU, and the page's size in MB."""

    def spent():
        times = psutil.Process().cpu_times()
        return np.array([time.perf_counter(), times.children_user + times.children_system])

    start = spent()
    command = [sys.executable, "-m", "spinewall", "report", str(results.path)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return *(spent() - start), results.path.with_suffix(".html").stat().st_size / 1e6


def main(folder):
    (folder / "large.toml").write_text(tomli_w.dumps(LARGE), encoding="utf-8")
    found = []
    for study in (ROOT / "runs" / "hwbb-12.toml", folder / "large.toml"):
        results = spinewall.run_study(study, out=folder / f"{study.stem}.h5", engine="fast")
        count, (clock, cpu, size) = len(results.query(columns="case")), measure(results)
        print(f"{count:7,} analyses: {clock:4.1f} s, {cpu:4.1f} s of CPU, {size:.2f} MB")
        found.append(np.array([count, cpu, size]))
    count, cpu, size = found[1] / found[0]
    print(
        f"{count:.0f} times the analyses: {cpu:.1f} times the CPU time, {size:.1f} times the size"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if sys.argv[1:] else scratch))
