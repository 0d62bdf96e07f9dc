"""Choosing 40 records from 3,000 against computing their spectra, and the quality of the search.

The pool is the 100 components of FEMA P695, each at 30 time steps so that their spectra differ.
Times are CPU seconds on one core.
"""

import os
import tempfile
import time
from dataclasses import replace
from unittest import mock

import numpy as np

import spinewall
from spinewall.motions import subsets

TARGET = {"code": "eurocode8", "ag": "0.3 g", "ground": "C", "type": 1}


def speed(records):
    pool = [
        replace(motion, name=f"{motion.name} {stretch:.3f}", dt=motion.dt * stretch)
        for stretch in np.geomspace(0.7, 1.4, 30)
        for motion in records
    ]
    target = spinewall.design_spectrum(**TARGET)
    spinewall.select_records(records, target, 1.5, 2)  # loads the compiled code
    times = []
    for _ in ("spectra and choice", "choice, with the spectra in the cache"):
        start = time.process_time()
        spinewall.select_records(pool, target, 1.5, 40, per_event=5)
        times.append(time.process_time() - start)
    spectra = times[0] - times[1]
    print(f"40 of {len(pool):,}: spectra {spectra:.2f} s, choice {times[1]:.2f} s")
    print(f"The choice takes {times[1] / spectra:.2f} of the time of the spectra")


def quality(records):
    """The search by swaps, on pools so small that every set can be tried too."""
    random, target, ratios = np.random.default_rng(0), spinewall.design_spectrum(**TARGET), []
    for _ in range(20):
        pool = [records[place] for place in random.choice(len(records), 24, replace=False)]
        period, count, misfits = random.uniform(0.3, 2), int(random.integers(3, 8)), []
        for most in (0, 10**6):
            with mock.patch.object(subsets, "MOST_SETS_TRIED", most):
                misfits.append(
                    spinewall.select_records(pool, target, period, count).attrs["misfit"]
                )
        ratios.append(misfits[0] / misfits[1])
    best = sum(ratio < 1 + 1e-9 for ratio in ratios)
    print(f"3 to 7 of 24: the best set in {best} of 20 pools; worst ratio {max(ratios):.3f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["SPINEWALL_CACHE"] = folder
        every = spinewall.load_suite(["p695-far-field", "p695-near-field"])
        speed(every)
        quality(every)
