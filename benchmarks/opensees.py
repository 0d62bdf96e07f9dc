"""The OpenSees engine, recording every response, against a plain script that reads the drifts.

Both run the same records at 220 gal and at their own step, in turns, in one worker process.
"""

import time
from pathlib import Path

import numpy as np
import psutil

from benchmarks import plain_script
from spinewall.engines.batch import Batch, Settings
from spinewall.engines.opensees.domain import modes_of
from spinewall.engines.opensees.transient import analyse
from spinewall.motions.motion import Excitation
from spinewall.motions.p695 import p695_suite
from spinewall.systems import load_building
from spinewall.workers.sandbox import isolated

PGA = 2.2


def compare(model, motions):
    modes, settings = modes_of(model), Settings(free_vibration=0.0, max_step=1.0)
    plain = ours = worst = largest = 0.0
    for motion in motions:
        factor = PGA / motion.pga
        shaking = (Excitation(motion.name, (motion,)),)
        start = time.process_time()
        outcomes = analyse(
            Batch(model, modes, shaking, np.array([0]), np.array([factor]), settings)
        )
        turn = time.process_time()
        drifts = plain_script.peak_drifts(motion.acceleration * factor, motion.dt)
        ours, plain = ours + turn - start, plain + time.process_time() - turn
        worst = max(worst, np.abs(outcomes.table.columns["stories/idr"][0] / drifts - 1).max())
        largest = max(largest, psutil.Process().memory_info().rss)
    return plain, ours, worst, largest


def main():
    from benchmarks.opensees import compare  # by its name, so that a worker can import it

    model = load_building(Path(__file__).parent.parent / "models/hwbb-12.toml").model()
    motions = p695_suite("p695-far-field")
    plain, ours, worst, largest = isolated(compare, model, motions)
    steps = sum(motion.acceleration.size - 1 for motion in motions)
    print(f"{len(motions)} records, {steps:,} steps, one core")
    print(f"plain script      {plain / steps * 1e6:6.1f} µs a step")
    print(
        f"OpenSees engine   {ours / steps * 1e6:6.1f} µs a step, {plain / ours:.2f} times as fast"
    )
    print(f"largest difference in a story's drift: {worst:.3%}")
    print(f"largest size of the worker: {largest / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
