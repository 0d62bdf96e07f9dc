"""The whole far-field set. `pytest -m long -s` prints the figures that docs/ida.md quotes."""

import numpy as np
import pytest

import spinewall

pytestmark = pytest.mark.long

WHOLE = {"suite": "p695-far-field"}
SPACING, TOLERANCE = 1.005, 1.02


@pytest.fixture(scope="module")
def traced(write_study, tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    return {
        engine: spinewall.run_study(
            write_study(folder, engine, records=WHOLE, analysis={"engine": engine})
        )
        for engine in ("opensees", "fast")
    }


def test_both_engines_give_the_same_median(traced):
    slow, fast = (spinewall.evaluate_collapse(r)["median_collapse_sa"][0] for r in traced.values())
    print(f"medians: {slow:.6g} and {fast:.6g} m/s^2")
    assert fast == pytest.approx(slow, rel=0.01)


def test_the_search_finds_the_first_collapse_of_a_fine_grid(traced, run):
    """The grid knows the drift limit alone, and leaves a falling building the time to reach it."""
    levels = 0.5 * SPACING ** np.arange(-103, 380)  # from just below yield
    grid = run(
        jobs=None,
        records=WHOLE,
        ida=None,
        scaling={"measure": "sa_t1", "levels": [f"{level:.8g} m/s^2" for level in levels]},
        analysis={"engine": "fast", "free_vibration": "20 s"},
    ).query("status == 'collapsed'")
    first = grid.groupby("record")["intensity"].min()
    assert len(first) == 44
    found = spinewall.capacities(traced["opensees"]).set_index("record")
    ratios = found["collapse_intensity"] / first
    print(f"{found['analyses'].mean():.1f} analyses a record;", ratios.describe(), sep="\n")
    assert found["analyses"].mean() <= 15
    assert ratios[~ratios.between(1 / TOLERANCE, TOLERANCE)].to_dict() == {}
