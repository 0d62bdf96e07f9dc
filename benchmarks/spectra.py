"""Response spectra against eqsig and pyrotd, the time to match a record, and to refuse a file.

The three programs take each record in turn, on one core, and are timed in CPU seconds.
"""

import contextlib
import importlib.metadata
import os
import sys
import tempfile
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from eqsig.sdof import pseudo_response_spectra

import spinewall
from spinewall.motions.editing import cut
from spinewall.motions.readers.decoding import SIZE_LIMIT

PERIODS = np.geomspace(0.05, 10, 200)


def seconds(function, *arguments):
    start = time.process_time()
    function(*arguments)
    return time.process_time() - start


def import_pyrotd():
    # It reads its own version through pkg_resources, which setuptools no longer ships.
    stand_in = SimpleNamespace(get_distribution=importlib.metadata.distribution)
    sys.modules["pkg_resources"] = stand_in
    try:
        import pyrotd
    finally:
        del sys.modules["pkg_resources"]  # others take its presence for the real one

    pyrotd.processes = 1
    return pyrotd


def spectra(motions):
    pyrotd = import_pyrotd()
    programs = {
        "spinewall": lambda m: spinewall.response_spectrum(m, PERIODS),
        "eqsig": lambda m: pseudo_response_spectra(m.acceleration, m.dt, PERIODS, 0.05),
        "pyrotd": lambda m: pyrotd.calc_spec_accels(m.dt, m.acceleration, 1 / PERIODS, 0.05),
    }
    first = [seconds(program, motions[0]) for program in programs.values()]
    totals = np.sum([[seconds(each, m) for each in programs.values()] for m in motions], axis=0)
    print(f"{len(motions)} records at {PERIODS.size} periods, one core")
    print(f"spinewall {totals[0]:7.3f} s, and {first[0]:.1f} s once to load its compiled code")
    for name, total in zip(list(programs)[1:], totals[1:], strict=True):
        print(f"{name:9} {total:7.3f} s: spinewall is {total / totals[0]:.0f} times as fast")


def matching(motions):
    target = spinewall.design_spectrum("japan", level=2, soil=2)
    spinewall.match_spectrum(motions[0], target)  # loads the compiled code
    long = [cut(motion, 0, 60) for motion in motions if motion.duration >= 60]
    times = [seconds(spinewall.match_spectrum, motion, target) for motion in long]
    print(
        f"matching 60 s of each of the {len(long)} longest records: "
        f"median {np.median(times):.2f} s, slowest {max(times):.2f} s"
    )


def refusal(path):
    with path.open("wb") as file:
        file.truncate(20 * SIZE_LIMIT)
    start = time.process_time()
    with contextlib.suppress(spinewall.InputError):
        spinewall.read_record(path)
    print(f"refusing a file of 1 GB: {1000 * (time.process_time() - start):.1f} ms")


def main():
    with tempfile.TemporaryDirectory() as folder:
        os.environ["SPINEWALL_CACHE"] = folder  # so that no match is found ready
        motions = spinewall.load_suite("p695-far-field")
        spectra(motions)
        matching(motions)
        refusal(Path(folder, "huge.AT2"))


if __name__ == "__main__":
    main()
